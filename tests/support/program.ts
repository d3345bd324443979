/** A whole program on the in-process `Driver`, ordered by its references alone, as the Pulumi CLI orders it. */
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../simulator/core/random";
import { type Driver, type Json, type Managed, secret } from "./driver";

class Output {
  constructor(
    readonly of: Declared,
    readonly name: string,
  ) {}
}

interface Declared {
  managed: Managed;
  inputs: Json;
}

function mapOutputs(value: Json, map: (output: Output) => Json): Json {
  if (value instanceof Output) return map(value);
  if (Array.isArray(value)) return value.map((item) => mapOutputs(item, map));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, mapOutputs(inner, map)]));
}

function needs({ inputs }: Declared): Declared[] {
  const found: Declared[] = [];
  mapOutputs(inputs, ({ of }) => found.push(of));
  return found;
}

const resolved = ({ inputs }: Declared): Json =>
  mapOutputs(inputs, ({ of, name }) => (name === "id" ? of.managed.id : of.managed.outputs[name]));

const depth = (declared: Declared): number => Math.max(-1, ...needs(declared).map(depth)) + 1;

export class Program {
  private readonly declared = new Map<string, Declared>();
  private readonly random: () => number;

  /** Each step starts after a seeded pause, so that seeds differ in their interleaving. */
  constructor(
    private readonly stack: Driver,
    seed = 1,
  ) {
    this.random = seededRandom(seed);
  }

  /** Declares a resource, or changes its inputs. The result's members stand for its outputs. */
  declare(type: string, name: string, inputs: Json): Json {
    const declared = this.declared.get(`${type} ${name}`) ?? { managed: this.stack.resource(type, name), inputs };
    this.declared.set(`${type} ${name}`, Object.assign(declared, { inputs }));
    return new Proxy({}, { get: (_, output) => new Output(declared, String(output)) });
  }

  /** Declares what an example's entry file does. */
  load(entryFile: string, secrets: Record<string, string>) {
    const declare = this.declare.bind(this);
    const classOf = (type: string) =>
      function (name: string, inputs: Json) {
        return declare(type, name, inputs);
      };
    const sdk = new Proxy({}, { get: (_, type) => type === "__esModule" || classOf(String(type)) });
    class Config {
      requireSecret = (key: string) => secret(secrets[key]);
    }
    jest.isolateModules(() => {
      jest.doMock("pulumi-ovirt", () => sdk);
      jest.doMock("@pulumi/pulumi", () => ({ __esModule: true, Config }));
      jest.requireActual(entryFile);
      jest.dontMock("pulumi-ovirt").dontMock("@pulumi/pulumi");
    });
    return this;
  }

  up() {
    return this.inOrder(needs, (one) => one.managed.up(resolved(one)));
  }

  /** What a refresh or a preview reports, by resource. */
  async changes() {
    const changes: Record<string, string[]> = {};
    const inspect = async ([name, one]: [string, Declared]) => {
      const drift = await one.managed.refresh();
      const { op, paths } = await one.managed.preview(resolved(one));
      if (drift.length > 0 || op !== "same") changes[name] = [...new Set([...drift, ...paths])];
    };
    await this.stack.together(() => Promise.all([...this.declared].map(inspect)));
    return changes;
  }

  /** In waves, deepest first; or `eagerly`, each as soon as nothing refers to it. */
  destroy({ eagerly = false } = {}) {
    const all = [...this.declared.values()];
    const precedes = (one: Declared) =>
      all.filter((other) => (eagerly ? needs(other).includes(one) : depth(other) > depth(one)));
    return this.inOrder(precedes, (one) => one.managed.destroy());
  }

  private inOrder(before: (one: Declared) => Declared[], step: (one: Declared) => Promise<unknown>) {
    return this.stack.together(async () => {
      const all = [...this.declared.values()];
      const pauses = new Map(all.map((one) => [one, this.random() ** 3 * 150]));
      const steps = new Map<Declared, Promise<unknown>>();
      const start = (one: Declared): Promise<unknown> => {
        const started =
          steps.get(one) ??
          Promise.all(before(one).map(start))
            .then(() => sleep(pauses.get(one)))
            .then(() => step(one));
        steps.set(one, started);
        return started;
      };
      const failure = (await Promise.allSettled(all.map(start))).find(({ status }) => status === "rejected");
      if (failure?.status === "rejected") throw failure.reason;
    });
  }
}
