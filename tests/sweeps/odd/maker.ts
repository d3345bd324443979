/** Makes objects by raw REST, and keeps of the drawn oddities what the engine takes. */
import { Dice } from "../../model/dice";
import type { Rest, Xml } from "../../support/rest";
import { xmlOf, type Members, type Oddity } from "./members";
import { names } from "./values";

export interface Thing {
  /** The engine's own id. */
  id: string;
  path: string;
  name: string;
}

export interface Found {
  resource: string;
  /** As a resource has it. */
  id: string;
}

export interface Made extends Found {
  path: string;
  element: string;
}

export interface Recipe {
  /** Absent for a part of another object, such as a NIC. */
  resource?: string;
  collection: string;
  element: string;
  /** What the engine needs at the least. */
  plain: Members;
  oddities?: Oddity[];
  count?: number;
  /** The member that holds the name, which is drawn too; false keeps the plain one. */
  naming?: string | false;
  /** No oddity is tried by a later PUT. */
  isFixed?: boolean;
}

export class Harvest {
  readonly made: Made[] = [];
  /** Each write with its answer. */
  readonly requests: string[] = [];
  drawn = 0;
  taken = 0;
}

const AT_CREATION = 4;
const NESTED = /^\/(?:datacenters|clusters|vms)\/([^/]+)\/(?!.*permissions)/;

export class Maker {
  private readonly dice: Dice;

  /** `start` begins each name that is unique across the engine, so that a lab passes it on at its own length. */
  constructor(
    readonly rest: Rest,
    private readonly harvest: Harvest,
    private readonly seed: number,
    private readonly start: string,
    private readonly topic = "",
  ) {
    this.dice = new Dice([...topic].reduce((hash, it) => (hash * 31 + it.charCodeAt(0)) % 2 ** 31, seed));
  }

  /** One with dice of its own, so that what runs beside it does not change its draws. */
  about(topic: string) {
    return new Maker(this.rest, this.harvest, this.seed, this.start, topic);
  }

  name(stem: string) {
    return this.start + this.dice.unique(stem);
  }

  one<Item>(items: readonly Item[]): Item {
    return this.dice.pick(items) as Item;
  }

  chance(share: number) {
    return this.dice.chance(share);
  }

  some<Item>(items: readonly Item[], count: number): Item[] {
    const left = [...items];
    return Array.from({ length: Math.min(count, left.length) }, () => left.splice(this.one([...left.keys()]), 1)[0]);
  }

  /** Undefined if the engine refuses. */
  async send(method: string, path: string, element: string, members: Members = {}): Promise<Xml> {
    const xml = method === "DELETE" ? "" : xmlOf(element, members);
    const { status, body, text } = await this.rest.request(method, path, xml);
    if (status === 501) throw new Error(`${method} ${path} answered ${text}`);
    const refusal = status < 300 ? "" : (body?.detail ?? body?.fault?.detail ?? "");
    this.harvest.requests.push([this.topic, `${method} ${path} ${xml}`, status, refusal.split("\n")[0]].join("\t"));
    return status < 300 ? body || {} : undefined;
  }

  async add(recipe: Recipe): Promise<Thing | undefined> {
    const { resource, collection, element, plain, oddities = [], count = 6, naming = "name", isFixed } = recipe;
    const oddName = naming && plain[naming] !== undefined ? [{ [naming]: this.one(names(plain[naming])) }] : [];
    const drawn = this.some(oddities, count).map((it) => this.one(it));
    // Most odd names are refused, so the name is the first to be dropped.
    drawn.splice(isFixed ? drawn.length : AT_CREATION - 1, 0, ...oddName);
    let first = drawn.slice(0, isFixed ? undefined : AT_CREATION);
    const post = () => this.send("POST", collection, element, Object.assign({}, plain, ...first));
    let body = await post();
    while (!body && first.length > 0) {
      first = first.slice(0, -1);
      body = await post();
    }
    this.harvest.drawn += isFixed || !body ? drawn.length : first.length;
    this.harvest.taken += first.length;
    if (!body) return undefined;

    const thing = { id: body.id, path: `${collection}/${body.id}`, name: body.name };
    if (JSON.stringify(body).includes('locked"')) await this.atRest(thing);
    if (!isFixed)
      await this.alter(
        thing,
        element,
        drawn.slice(first.length).map((it) => [it]),
      );
    const id = [NESTED.exec(collection)?.[1], thing.id].filter(Boolean).join("/");
    if (resource) this.harvest.made.push({ resource, id, path: thing.path, element });
    return thing;
  }

  /** Tries each oddity by a PUT of its own. */
  async alter(thing: Thing, element: string, oddities: Oddity[]) {
    for (const oddity of oddities) {
      const changed = await this.send("PUT", thing.path, element, oddity.length > 1 ? this.one(oddity) : oddity[0]);
      this.harvest.drawn++;
      if (!changed) continue;
      this.harvest.taken++;
      thing.name = changed.name;
    }
  }

  /** For an object that others need. */
  async need(recipe: Recipe): Promise<Thing> {
    const thing = await this.add(recipe);
    if (!thing) throw new Error(`The engine refused even this: ${this.harvest.requests.at(-1)}`);
    return thing;
  }

  async several(count: number, recipe: (index: number) => Recipe): Promise<Thing[]> {
    const things = [];
    for (let index = 0; index < count; index++) things.push(await this.add(recipe(index)));
    return things.filter((it) => it !== undefined);
  }

  atRest({ path }: Pick<Thing, "path">) {
    const busy = /locked|powering|launch|saving|installing|initializing|unassigned|preparing|activating|connecting/;
    return this.rest.waitFor(path, (it) => !busy.test(it?.status ?? it?.snapshot_status));
  }
}
