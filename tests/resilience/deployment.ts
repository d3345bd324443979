/** Applies whole programs through the `Driver` as the CLI does: in parallel, in the order of the references. */
import type { Driver, Json, Managed } from "../support/driver";

export class Ref {
  constructor(
    readonly name: string,
    readonly output = "id",
  ) {}
}

export interface Declared {
  type: string;
  inputs: Json;
}

/** Resources by their names in the program. */
export type Program = Record<string, Declared>;

interface Entry {
  name: string;
  managed: Managed;
  needs: string[];
}

function mapRefs(value: Json, map: (ref: Ref) => Json): Json {
  if (value instanceof Ref) return map(value);
  if (Array.isArray(value)) return value.map((item) => mapRefs(item, map));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, mapRefs(inner, map)]));
}

function namesIn(inputs: Json) {
  const names: string[] = [];
  mapRefs(inputs, ({ name }) => names.push(name));
  return names;
}

/** After a failure, the steps under way finish and no other starts. */
async function inOrder<Step>(
  parallel: number,
  steps: Step[],
  follows: (a: Step, b: Step) => boolean,
  run: (step: Step) => Promise<void>,
) {
  const unfinished = new Set(steps);
  const running = new Map<Step, Promise<void>>();
  const errors: Error[] = [];
  do {
    for (const step of errors.length > 0 ? [] : unfinished) {
      if (running.size >= parallel || running.has(step) || [...unfinished].some((it) => follows(step, it))) continue;
      const work = run(step).then(
        () => void unfinished.delete(step),
        (error) => void errors.push(error),
      );
      running.set(
        step,
        work.finally(() => running.delete(step)),
      );
    }
    if (running.size > 0) await Promise.race(running.values());
  } while (running.size > 0 || (errors.length === 0 && unfinished.size > 0));
  if (errors.length > 0) throw new AggregateError(errors, errors.map(({ message }) => message).join("\n"));
}

export class Deployment {
  private readonly live = new Map<string, Entry>();
  /** Replaced objects whose deletion failed. */
  private replaced: Entry[] = [];

  private killed = false;

  constructor(
    readonly driver: Driver,
    private readonly parallel = 8,
  ) {}

  get(name: string) {
    return this.live.get(name)!.managed;
  }

  /** The ids in the state. */
  get ids() {
    return this.entries().map(({ managed }) => managed.id);
  }

  resolved(inputs: Json) {
    return mapRefs(inputs, ({ name, output }) =>
      output === "id" ? this.get(name).id : this.get(name).outputs[output],
    );
  }

  /** Ends the run as the death of the plugin does: what the steps under way would have returned is lost. */
  kill() {
    this.killed = true;
    this.driver.cancel();
  }

  /** Does what the errors of a run advise. */
  async followAdvice(errors: string) {
    if (/Refresh, and/.test(errors)) await this.refresh();
    for (const [, type, name, id, mustGo] of errors.matchAll(/pulumi import \S+:(\w+) (\S+) (\S+)( .*remove it)?/g)) {
      if (mustGo) await (await this.driver.resource(type!, "leftover").import(id!)).destroy();
      else if (!this.get(name!).state) await this.get(name!).import(id!);
    }
  }

  up(program: Program) {
    this.killed = false;
    return this.driver.together(async () => {
      await inOrder(
        this.parallel,
        Object.keys(program),
        (name, other) => namesIn(program[name]!.inputs).includes(other),
        (name) => this.register(name, program[name]!),
      );
      const leaving = this.entries().filter((it) => this.replaced.includes(it) || !(it.name in program));
      await inOrder(
        this.parallel,
        leaving,
        (entry, other) => other.needs.includes(entry.name),
        ({ name, managed }) => managed.destroy().catch(blame(`deleting ${name}`)),
      );
      this.replaced = [];
    });
  }

  destroy() {
    return this.up({});
  }

  /** What drifted, as `name: path`. */
  refresh() {
    return this.driver.together(async () => {
      const drift: string[] = [];
      await inOrder(
        this.parallel,
        this.entries(),
        () => false,
        async ({ name, managed }) => void drift.push(...(await managed.refresh()).map((path) => `${name}: ${path}`)),
      );
      return drift;
    });
  }

  /** The steps that an `up` of a program which has been applied would take. */
  preview(program: Program) {
    return this.driver.together(async () => {
      const plans = Object.entries(program).map(async ([name, { inputs }]) => {
        const { op, paths } = await this.get(name).preview(this.resolved(inputs));
        return op === "same" ? [] : [`${op} ${name} ${paths.join(" ")}`];
      });
      return (await Promise.all(plans)).flat();
    });
  }

  private entries() {
    return [...this.live.values(), ...this.replaced].filter(({ managed }) => managed.state);
  }

  private async register(name: string, { type, inputs }: Declared) {
    const entry = this.live.get(name) ?? { name, managed: this.driver.resource(type, name), needs: [] };
    this.live.set(name, entry);
    const { managed, needs } = entry;
    const old = managed.state;
    entry.needs = [...needs, ...namesIn(inputs)];
    try {
      await managed.up(this.resolved(inputs));
      entry.needs = namesIn(inputs);
    } catch (error) {
      if (this.killed && managed.state?.failed) managed.state = old;
      if (old && managed.state && managed.id !== old.id)
        this.replaced.push({ name, needs, managed: Object.assign(this.driver.resource(type, name), { state: old }) });
      blame(`${old ? "updating" : "creating"} ${name}`)(error);
    }
  }
}

const blame = (step: string) => (cause: unknown) => {
  throw new Error(`${step}: ${(cause as Error).message}`, { cause });
};
