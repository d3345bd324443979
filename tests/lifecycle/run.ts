/** Takes a case through create, each change and its drift, import, loss and destroy, checking by raw REST. */
import { compareVersions } from "../../provider/api";
import { pathOf } from "../../provider/lifecycle";
import { isWithin, parsePath, valueAt, type Path } from "../../provider/lifecycle/values/paths";
import { allProperties, isFixed } from "../../provider/lifecycle/schema/shape";
import { resources } from "../../provider/resources";
import type { SimulatorOptions } from "../../simulator";
import { Driver, expectSettled, UNKNOWN, type Json, type Managed } from "../support/driver";
import { startTestSimulator } from "../support/simulator";
import { brokenPromises, sweepUnknowns, type Promised } from "./previews";
import type { Case, Seen, Site, Step, Subject } from "./table";

export function definitionOf(name: string) {
  const resource = resources.find((it) => it.name === name);
  if (!resource) throw new Error(`There is no resource ${name}.`);
  return resource;
}

/** The innermost property at or above an input's path. */
export function propertyAt(resource: string, path: Path) {
  const found = allProperties(definitionOf(resource).shape).findLast((it) => isWithin(path, it.path));
  if (!found) throw new Error(`${resource} has no input ${path.join(".")}.`);
  return found;
}

export function edited(inputs: Json, set: Step["set"]): Json {
  const copy = structuredClone(inputs);
  for (const [text, value] of Object.entries(set)) {
    const path = parsePath(text);
    const holder = path
      .slice(0, -1)
      .reduce((outer, step, at) => (outer[step] ??= typeof path[at + 1] === "number" ? [] : {}), copy);
    if (value === undefined && Array.isArray(holder)) holder.splice(Number(path.at(-1)), 1);
    else holder[path.at(-1)!] = structuredClone(value);
  }
  return copy;
}

/** Every expected path is reported, and nothing else. */
function expectPaths(what: string, reported: string[], expected: string[]) {
  const overlap = (a: string, b: string) =>
    isWithin(parsePath(a), parsePath(b)) || isWithin(parsePath(b), parsePath(a));
  const missing = expected.filter((path) => !reported.some((other) => overlap(path, other)));
  const unexpected = reported.filter((path) => !expected.some((other) => overlap(path, other)));
  expect({ what, missing, unexpected }).toEqual({ what, missing: [], unexpected: [] });
}

class Trial {
  private readonly managed: Managed;

  constructor(
    private readonly subjectCase: Case,
    private readonly site: Site,
    private inputs: Json,
    private readonly isOldEngine: boolean,
  ) {
    this.managed = site.stack.resource(subjectCase.resource, "subject");
  }

  private get subject(): Subject {
    const { kind } = definitionOf(this.subjectCase.resource);
    const { id, outputs } = this.managed;
    return { ...this.site, id, outputs, path: kind ? `/${pathOf(kind, id)}` : id };
  }

  async create() {
    const writes = this.writes();
    const plan = await this.managed.preview(this.inputs);
    expect(plan.op).toBe("create");
    const promises = [plan, ...(await this.previewsWithUnknowns(this.inputs))];
    expect(this.writes()).toBe(writes);
    await this.upAsPromised(promises);
    expect(await this.exists(this.subject)).toBe(true);
    await this.expectSettled();
  }

  async change({ set, expect: outcome, seen, drift, drifts }: Step) {
    const next = edited(this.inputs, set);
    const before = this.subject;
    const writes = this.writes();
    const plan = await this.managed.preview(next).catch((error: Error) => error);
    expect(this.writes()).toBe(writes);
    if (plan instanceof Error) {
      if (this.isOldEngine && /needs engine \d/.test(plan.message)) return;
      if (outcome !== "refuse") throw plan;
      expect(plan.message).toContain(String(parsePath(Object.keys(set)[0]!)[0]));
      await expect(this.managed.up(next)).rejects.toThrow();
      expect(this.writes()).toBe(writes);
      return expectSettled(this.managed, this.inputs);
    }
    expect(plan.op).toBe(outcome ?? "update");
    // Removing what an object was made from is no change.
    const isChange = (path: string) => {
      const { property } = propertyAt(this.subjectCase.resource, parsePath(path));
      return set[path] !== undefined || !isFixed(property) || property.clear !== undefined;
    };
    expectPaths("preview", plan.paths, Object.keys(set).filter(isChange));
    const promises = [plan, ...(await this.previewsWithUnknowns(next, outcome ? undefined : Object.keys(set)))];
    expect(this.writes()).toBe(writes);

    this.inputs = next;
    await this.upAsPromised(promises);
    expect(this.managed.id === before.id).toBe(outcome !== "replace");
    if (outcome === "replace") expect(await this.exists(before)).toBe(false);
    await this.expectSeen(seen);
    await this.expectSettled();
    if (drift === undefined) return;

    const { id } = this.managed;
    await (typeof drift === "string" ? this.site.rest.put(this.subject.path, drift) : drift(this.subject));
    this.site.simulator.settle();
    const readable = Object.keys(set).filter(
      (path) => !propertyAt(this.subjectCase.resource, parsePath(path)).property.writeOnly,
    );
    expectPaths("refresh", await this.managed.refresh(), drifts ?? readable);
    const repair = await this.managed.preview(next);
    expect((await this.upAsPromised([{ about: "Repairing: ", ...repair }])).op).toBe("update");
    expect(this.managed.id).toBe(id);
    await this.expectSeen(seen);
    await this.expectSettled();
  }

  async import() {
    if (definitionOf(this.subjectCase.resource).importForms === false) return;
    const writes = this.writes();
    for (const text of [this.managed.id, ...(this.subjectCase.importAs?.(this.subject) ?? [])]) {
      const imported = await new Driver(this.site.stack.env).resource(this.subjectCase.resource).import(text);
      expect(imported.id).toBe(this.managed.id);
      await expectSettled(imported, imported.inputs);
      // The program that made it differs from the import only in what the engine does not show.
      const { op, paths } = await imported.preview(this.inputs);
      expect(op).not.toBe("replace");
      expect(
        paths.filter((path) => !propertyAt(this.subjectCase.resource, parsePath(path)).property.writeOnly),
      ).toEqual([]);
    }
    expect(this.writes()).toBe(writes);
  }

  async loseAndRemake() {
    await (this.subjectCase.remove ? this.subjectCase.remove(this.subject) : this.site.rest.delete(this.subject.path));
    this.site.simulator.settle();
    expect(await this.managed.refresh()).toEqual(["(deleted)"]);
    expect((await this.managed.up(this.inputs)).op).toBe("create");
    expect(await this.exists(this.subject)).toBe(true);
    await expectSettled(this.managed, this.inputs);
  }

  async destroy() {
    const { subject } = this;
    await this.managed.destroy();
    expect(await this.exists(subject)).toBe(false);
  }

  private async previewsWithUnknowns(inputs: Json, updated?: string[]) {
    if (this.isOldEngine || (this.subjectCase.isTwin && !process.env.FULL_SWEEP)) return [];
    const sweep = { resource: definitionOf(this.subjectCase.resource), managed: this.managed, inputs, updated };
    const { promises, failures } = await this.site.stack.together(() => sweepUnknowns(sweep));
    expect(failures).toEqual([]);
    return promises;
  }

  private async upAsPromised(promises: Promised[]) {
    const done = await this.managed.up(this.inputs);
    // Only a saved plan gives the preview and the update one seed for a generated name.
    const drawn = done.op !== "update" && this.managed.state?.inputs.__autoNamed ? { name: UNKNOWN } : {};
    const broken = promises.flatMap(({ about = "", outputs }) =>
      brokenPromises({ ...outputs, ...drawn }, done.outputs).map((it) => about + it),
    );
    expect(broken).toEqual([]);
    return done;
  }

  /** The outputs of what is declared also stay as they are through the refresh. */
  private async expectSettled() {
    const names = Object.keys(this.inputs).filter((name) => this.inputs[name] !== undefined);
    const declared = () => Object.fromEntries(names.map((name) => [name, this.managed.outputs[name]]));
    const before = declared();
    await expectSettled(this.managed, this.inputs);
    // An entry that the program let go may show again, as the engine's own.
    expect(declared()).toMatchObject(before);
  }

  private writes() {
    return this.site.simulator.requests.filter(
      ({ method, path }) => method !== "GET" && !/sso|iscsidiscover|discoveriscsi/.test(path),
    ).length;
  }

  private async exists(subject: Subject) {
    return this.subjectCase.exists?.(subject) ?? (await this.site.rest.request("GET", subject.path)).status === 200;
  }

  private async expectSeen(seen: Seen | undefined) {
    if (!seen) throw new Error("The step does not say how raw REST shows it.");
    if (typeof seen === "function") return seen(this.subject);
    const { body } = await this.site.rest.request("GET", `${this.subject.path}?all_content=true`);
    expect(
      Object.fromEntries(Object.keys(seen).map((path) => [path, valueAt(body, parsePath(path)) || undefined])),
    ).toEqual(seen);
  }
}

async function phase(name: string, work: () => Promise<unknown>) {
  try {
    await work();
  } catch (error) {
    // Jest prints the stack, which holds the message as it first was.
    throw new Error(`In "${name}": ${(error as Error).message}`, { cause: error });
  }
}

/** With `engineVersion`, cases and steps that need a newer engine are left out. */
export function runLifecycle(cases: Case[], options: SimulatorOptions & { engineVersion?: string } = {}) {
  const { engineVersion } = options;
  const fits = ({ since }: { since?: string }) =>
    !engineVersion || !since || compareVersions(since, engineVersion) <= 0;
  for (const subjectCase of cases.filter(fits)) {
    test(
      [subjectCase.resource, subjectCase.title, engineVersion && `on ${engineVersion}`].filter(Boolean).join(" "),
      async () => {
        const simulator = await startTestSimulator({ ...subjectCase.simulator, ...options });
        try {
          const site = { simulator, rest: simulator.rest, stack: new Driver(simulator.env) };
          const given = (await subjectCase.given?.(site)) ?? {};
          const trial = new Trial(subjectCase, site, subjectCase.inputs(given), engineVersion !== undefined);
          await phase("create", () => trial.create());
          for (const step of subjectCase.steps(given).filter(fits))
            await phase(`set ${Object.keys(step.set)}`, () => trial.change(step));
          await phase("import", () => trial.import());
          await phase("lose and remake", () => trial.loseAndRemake());
          await phase("destroy", () => trial.destroy());
        } finally {
          await simulator.close();
        }
      },
      600_000,
    );
  }
}
