/** One resource on its way through a case: create, each change and its drift, import, loss and destroy. */
import { pathOf } from "../../provider/lifecycle";
import { isWithin, parsePath, valueAt } from "../../provider/lifecycle/values/paths";
import { isFixed } from "../../provider/lifecycle/schema/shape";
import { Driver, expectSettled, UNKNOWN, type Json, type Managed } from "../support/driver";
import { definitionOf, edited, propertyAt } from "./inputs";
import { tracesOfTheWay } from "./portrait";
import { brokenPromises, sweepUnknowns, type Promised } from "./previews";
import type { Case, Seen, Site, Step, Subject } from "./table";

/** Every expected path is reported, and nothing else. */
function expectPaths(what: string, reported: string[], expected: string[]) {
  const overlap = (a: string, b: string) =>
    isWithin(parsePath(a), parsePath(b)) || isWithin(parsePath(b), parsePath(a));
  const missing = expected.filter((path) => !reported.some((other) => overlap(path, other)));
  const unexpected = reported.filter((path) => !expected.some((other) => overlap(path, other)));
  expect({ what, missing, unexpected }).toEqual({ what, missing: [], unexpected: [] });
}

export interface TrialOptions {
  isOldEngine?: boolean;
  /** Each preview is also made with parts of the inputs unknown. */
  sweepsUnknowns?: boolean;
}

export class Trial {
  readonly managed: Managed;
  /** The programs that were applied since the object was made. */
  private way: Json[] = [];

  constructor(
    private readonly subjectCase: Case,
    readonly site: Site,
    public inputs: Json,
    private readonly options: TrialOptions,
  ) {
    this.managed = site.stack.resource(subjectCase.resource, "subject");
  }

  get subject(): Subject {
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
      if (this.options.isOldEngine && /needs engine \d/.test(plan.message)) return;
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

  /** An update that keeps its preview's promises, and settles. */
  async apply(inputs: Json) {
    const plan = await this.managed.preview(inputs);
    this.inputs = inputs;
    await this.upAsPromised([plan]);
    await this.expectSettled();
  }

  /** Why the preview refuses these inputs, or warns that the engine will. */
  async refusalOf(inputs: Json): Promise<Error | undefined> {
    const { logs } = this.site.stack;
    const [writes, logged] = [this.writes(), logs.length];
    const refusal = await this.managed.preview(inputs).then(
      () => logs.slice(logged).flatMap((it) => (it.includes("The engine refuses that") ? new Error(it) : []))[0],
      (error: Error) => error,
    );
    expect(this.writes()).toBe(writes);
    return refusal;
  }

  /** A drawn program may key its entries otherwise than an import does, so it is not compared with it. */
  async import({ isDrawn = false } = {}) {
    if (definitionOf(this.subjectCase.resource).importForms === false) return;
    const writes = this.writes();
    const names = isDrawn ? [] : (this.subjectCase.importAs?.(this.subject) ?? []);
    for (const text of [this.managed.id, ...names]) {
      const imported = await new Driver(this.site.stack.env).resource(this.subjectCase.resource).import(text);
      expect(imported.id).toBe(this.managed.id);
      await expectSettled(imported, imported.inputs);
      // The program that made it differs from the import only in what the engine does not show.
      const { op, paths } = await imported.preview(this.inputs);
      expect(op).not.toBe("replace");
      if (isDrawn) continue;
      expect(
        paths.filter((path) => !propertyAt(this.subjectCase.resource, parsePath(path)).property.writeOnly),
      ).toEqual([]);
    }
    expect(this.writes()).toBe(writes);
  }

  /** The new object must be like the one that came by all the changes. A drawn program may make none. */
  async loseAndRemake({ isDrawn = false } = {}) {
    if (this.subjectCase.isRemovable?.(this.subject) === false) return;
    const [way, changed] = [this.way, await this.portrait()];
    await (this.subjectCase.remove ? this.subjectCase.remove(this.subject) : this.site.rest.delete(this.subject.path));
    this.site.simulator.settle();
    expect(await this.managed.refresh()).toEqual(["(deleted)"]);
    if (isDrawn && (await this.refusalOf(this.inputs))) return;
    expect((await this.managed.up(this.inputs)).op).toBe("create");
    expect(await this.exists(this.subject)).toBe(true);
    await expectSettled(this.managed, this.inputs);
    this.way = [this.inputs];
    if (changed) expect(tracesOfTheWay(this.subjectCase.resource, way, changed, await this.portrait())).toEqual([]);
  }

  async destroy() {
    const { subject } = this;
    await this.managed.destroy();
    expect(await this.exists(subject)).toBe(false);
  }

  private async portrait() {
    if (this.options.isOldEngine || definitionOf(this.subjectCase.resource).importForms === false) return undefined;
    return (await new Driver(this.site.stack.env).resource(this.subjectCase.resource).import(this.managed.id)).inputs;
  }

  private async previewsWithUnknowns(inputs: Json, updated?: string[]) {
    if (!this.options.sweepsUnknowns) return [];
    const sweep = { resource: definitionOf(this.subjectCase.resource), managed: this.managed, inputs, updated };
    const { promises, failures } = await this.site.stack.together(() => sweepUnknowns(sweep));
    expect(failures).toEqual([]);
    return promises;
  }

  private async upAsPromised(promises: Promised[]) {
    const done = await this.managed.up(this.inputs);
    this.way = [...(/create|replace/.test(done.op) ? [] : this.way), this.inputs];
    // Only a saved plan gives the preview and the update one seed for a generated name.
    const drawn = done.op !== "update" && this.managed.state?.inputs.__autoNamed ? { name: UNKNOWN } : {};
    const broken = promises.flatMap(({ about = "", outputs }) =>
      brokenPromises({ ...outputs, ...drawn }, done.outputs).map((it) => about + it),
    );
    expect(broken).toEqual([]);
    return done;
  }

  /** The outputs of what is declared also stay as they are through the refresh. */
  async expectSettled() {
    // Writing out the default of a setting is no update, so its output comes only with the next refresh.
    const isDue = (name: string) =>
      this.managed.outputs[name] !== undefined || !propertyAt(this.subjectCase.resource, [name]).property.writeOnly;
    const names = Object.keys(this.inputs).filter((name) => this.inputs[name] !== undefined && isDue(name));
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

  async expectSeen(seen: Seen | undefined) {
    if (!seen) throw new Error("The step does not say how raw REST shows it.");
    if (typeof seen === "function") return seen(this.subject);
    const { body } = await this.site.rest.request("GET", `${this.subject.path}?all_content=true`);
    expect(
      Object.fromEntries(Object.keys(seen).map((path) => [path, valueAt(body, parsePath(path)) || undefined])),
    ).toEqual(seen);
  }
}
