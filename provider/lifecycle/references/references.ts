/** Turns the names in a resource's inputs into ids. */
import type { Context, Resource } from "../definitions/definition";
import { isDenied, NOWHERE, type Lineage } from "./directory";
import { LookupError, PropertyError } from "../errors";
import { isId, type Kind, engineIdOf } from "./kinds";
import { formatPath } from "../values/paths";
import { isFixed, leavesOf, mapLeaves, type Leaf } from "../schema/shape";
import { bookkeepingOf } from "../values/stored";
import { UNKNOWN, type Value, type Values } from "../values/values";

/** Whatever has inputs that name objects: a resource, or a look-up. */
export type Referrer = Pick<Resource, "shape" | "scope">;

/** Ids by the name that stood for them. */
export type ReferenceIds = Record<string, string>;

export interface Resolution {
  /** What these names meant at the last change. A name keeps its meaning while the object stays in its scope. */
  remembered?: ReferenceIds;
  /** The inputs at the last change, as spelt. */
  before?: Values;
  /** A name that cannot be resolved stays as it is. */
  lenient?: boolean;
  /** Names that earlier steps of this preview will create. With it, ids are also checked to exist. */
  planned?: ReadonlySet<string>;
  /** The top-level inputs to resolve; by default, all. */
  only?: ReadonlySet<string>;
}

export interface Resolved {
  values: Values;
  references: ReferenceIds;
}

interface Reference extends Leaf {
  value: string;
  kind: Kind;
}

function referencesIn(resource: Referrer, values: Values): Reference[] {
  return leavesOf(resource.shape, values).flatMap((leaf) => {
    const { kind } = leaf.shape.info;
    return kind && typeof leaf.value === "string" && leaf.value !== "" ? [{ ...leaf, value: leaf.value, kind }] : [];
  });
}

function keyOf({ path, kind, value }: Reference): string {
  return `${path[0]} ${kind.type} ${value}`;
}

/** Where a resource's names are looked up, given its resolved scope inputs. Undefined while one of them is unknown. */
export async function scopeOf(
  resource: Referrer,
  { directory }: Context,
  resolved: Values,
): Promise<Lineage | undefined> {
  let lineage = NOWHERE;
  for (const name of resource.scope ?? []) {
    const id = resolved[name];
    const shape = resource.shape.properties.get(name)?.shape;
    if (id === UNKNOWN) return undefined;
    if (typeof id !== "string" || !isId(id) || shape?.form !== "scalar" || !shape.info.kind) continue;
    lineage = new Map([...(await directory.lineage(shape.info.kind, id)), ...lineage]);
  }
  return lineage;
}

class Resolver {
  readonly references: ReferenceIds = {};
  private readonly scopeIds: Values = {};
  private readonly earlier: Set<string>;
  private hasMoved = false;

  constructor(
    private readonly resource: Referrer,
    private readonly context: Context,
    private readonly options: Resolution,
  ) {
    this.earlier = new Set(referencesIn(resource, options.before ?? {}).map(keyOf));
  }

  async resolve(values: Values): Promise<Values> {
    const { scope = [], shape } = this.resource;
    const { only, before } = this.options;
    const isWanted = ({ path }: Reference): boolean => only?.has(String(path[0])) ?? true;
    const all = referencesIn(this.resource, values);
    const results = new Map<string, Value>();
    for (const name of all.some(isWanted) ? scope : []) {
      const reference = all.find(({ path }) => path[0] === name);
      this.scopeIds[name] = reference ? await this.one(reference) : values[name];
      this.hasMoved ||= before !== undefined && before[name] !== values[name];
      if (reference && isWanted(reference)) results.set(name, this.scopeIds[name] ?? reference.value);
    }
    const others = all.filter((reference) => isWanted(reference) && !scope.includes(String(reference.path[0])));
    await Promise.all(
      others.map(async (reference) => results.set(formatPath(reference.path), await this.one(reference))),
    );
    return mapLeaves(shape, values, ({ path, value, shape: { info } }) =>
      info.kind ? (results.get(formatPath(path)) ?? value) : value,
    );
  }

  private async one(reference: Reference): Promise<Value> {
    const { value, path, property } = reference;
    const isOld = this.earlier.has(keyOf(reference));
    try {
      return isId(value) ? await this.byId(reference, isOld) : await this.byName(reference);
    } catch (error) {
      if (!(error instanceof LookupError) && !isDenied(error)) throw error;
      if (this.options.planned?.has(value) || this.options.planned?.has(value.slice(value.lastIndexOf("/") + 1)))
        return UNKNOWN;
      // What an object was made from may be long gone.
      if (this.options.lenient || (isOld && isFixed(property))) return value;
      const reason =
        error instanceof LookupError
          ? error.message
          : `This user may not list ${reference.kind.noun}s; give the id instead of "${value}".`;
      throw new PropertyError(path, reason);
    }
  }

  private async byId({ kind, value }: Reference, isOld: boolean): Promise<string> {
    if (this.options.planned && !isOld && (!kind.nested || value.includes("/"))) {
      if (await this.context.directory.isGone(kind, value))
        throw new LookupError(`There is no ${kind.noun} with the id ${value} that this user can see.`);
    }
    return this.context.directory.shorten(kind, value);
  }

  private async byName(reference: Reference): Promise<Value> {
    const { kind, value, property } = reference;
    const key = keyOf(reference);
    let id = this.hasMoved && !isFixed(property) ? undefined : this.options.remembered?.[key];
    if (id === undefined) {
      const within = kind.scope ? await scopeOf(this.resource, this.context, this.scopeIds) : NOWHERE;
      if (!within) return UNKNOWN;
      id = await this.context.directory.shorten(kind, await this.context.directory.resolve(kind, value, within));
    }
    this.references[key] = id;
    return id;
  }
}

export async function resolveReferences(
  resource: Referrer,
  context: Context,
  values: Values,
  options: Resolution = {},
): Promise<Resolved> {
  const resolver = new Resolver(resource, context, options);
  return { values: await resolver.resolve(values), references: resolver.references };
}

/**
 * What the names in the stored inputs stand for. Respelling an id as a name calls no update and so leaves no record,
 * but the outputs still hold the id.
 */
export function rememberedBy(resource: Referrer, { inputs, state }: { inputs: Values; state: Values }): ReferenceIds {
  const shown = referencesIn(resource, inputs).flatMap((reference) => {
    const id = reference.path.length === 1 && !isId(reference.value) && state[String(reference.path[0])];
    return typeof id === "string" && isId(id) ? [[keyOf(reference), id]] : [];
  });
  return { ...Object.fromEntries(shown), ...bookkeepingOf(state).references };
}

/** Without the names whose objects are gone, so that an update finds their successors. */
export async function stillThere(
  resource: Referrer,
  { directory }: Context,
  remembered: ReferenceIds,
  values: Values,
): Promise<ReferenceIds> {
  const kept = { ...remembered };
  const check = async (reference: Reference): Promise<void> => {
    const { kind, property } = reference;
    const id = remembered[keyOf(reference)];
    if (!id || kind.nested || isFixed(property) || property.writeOnly) return;
    if (await directory.isGone(kind, id)) delete kept[keyOf(reference)];
  };
  await Promise.all(referencesIn(resource, values).map(check));
  return kept;
}

/** The remembered names that the inputs still use. A name that drifted is looked up afresh by the next change. */
export function stillUsed(resource: Referrer, references: ReferenceIds, inputs: Values): ReferenceIds {
  const used = new Set(referencesIn(resource, inputs).map(keyOf));
  return Object.fromEntries(Object.entries(references).filter(([key]) => used.has(key)));
}

/** Without an engine, a name has no id yet. */
export function unresolved(resource: Referrer, values: Values): Values {
  return mapLeaves(resource.shape, values, ({ value, shape }) => {
    if (!shape.info.kind || typeof value !== "string" || value === "") return value;
    return isId(value) ? engineIdOf(value) : UNKNOWN;
  });
}
