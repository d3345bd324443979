/** `getX` and `getXs` for every resource that is an engine object. */
import type { Identified } from "../../model";
import {
  integer,
  isId,
  listed,
  LookupError,
  propertiesOf,
  PropertyError,
  text,
  type Context,
  type Kind,
  type Lineage,
  type Located,
  type Lookup,
  type Resource,
  type Values,
} from "../lifecycle";
import { nameOf } from "../lifecycle/references/directory";
import { locate } from "../lifecycle/operations";
import { compileBlock } from "../lifecycle/schema/shape";
import { givenHolders, heldBy, holderArguments } from "./holders";
import { listResult, listShape, objectShape, resultOf } from "./results";
import { isSearchable, nameMatcher, searchAll } from "./search";

const { required, optional } = propertiesOf();

const filled = text({ pattern: /./s, accepts: "text that is not empty" });

export function pluralOf(name: string): string {
  return name.endsWith("s") ? `${name}es` : `${name}s`;
}

function hasName({ shape }: Resource, kind: Kind): boolean {
  return shape.properties.has("name") || kind.nameOf !== undefined;
}

async function idByName(context: Context, kind: Kind, name: string, holders: Lineage): Promise<string> {
  const { directory } = context;
  const named = await heldBy(context, kind, holders, await directory.all(kind, holders, name));
  const preferred = kind.prefer?.(named.map(({ entity }) => entity));
  const [first, ...others] = named.filter(({ entity }) => preferred?.includes(entity) ?? true);
  if (!first) {
    const where = holders.size > 0 ? ` in that ${[...holders.keys()].at(-1)?.noun}` : "";
    throw new LookupError(`There is no ${kind.noun} named "${name}"${where} that this user can see.`);
  }
  if (others.length === 0) return first.id;
  const choices = await Promise.all(
    [first, ...others].map(async (it) => `${await directory.qualifiedName(kind, it)} (${it.id})`),
  );
  const narrowing = Object.keys(holderArguments(kind)).map((argument) => `${argument} or `);
  throw new LookupError(
    `"${name}" matches ${choices.length} ${kind.noun}s: ${listed(choices)}. Give ${narrowing.join("")}the id.`,
  );
}

export function singleLookup(resource: Resource, kind: Kind): Lookup {
  const name = `get${resource.name}`;
  const holders = hasName(resource, kind) ? holderArguments(kind) : {};
  const args = hasName(resource, kind)
    ? {
        id: optional(filled, { description: "The id. Give either this or the name." }),
        name: optional(filled, { description: "The exact name, as a reference to it would give it." }),
        ...holders,
      }
    : { id: required(filled, { description: "The id, or any other form that an import takes." }) };

  async function idOf(values: Values, context: Context): Promise<string> {
    const { id, name: wanted } = values;
    if ((id === undefined) === (wanted === undefined)) throw new PropertyError("name", "Give either a name or an id.");
    if (typeof wanted === "string") return idByName(context, kind, wanted, await givenHolders(context, kind, values));
    if (hasName(resource, kind) && !isId(String(id))) throw new PropertyError("id", `"${String(id)}" is not an id.`);
    const narrowing = Object.keys(holders).find((holder) => values[holder] !== undefined);
    if (narrowing) throw new PropertyError(narrowing, "It goes with a name. An id needs nothing else.");
    return locate(resource, context, String(id));
  }

  return {
    name,
    description: `Reads one ${kind.noun}. It fails unless exactly one matches.`,
    scope: Object.keys(holders),
    shape: compileBlock(args, name),
    result: objectShape(resource),
    async call(values, context) {
      const id = await idOf(values, context);
      const result = await resultOf(resource, context, id);
      if (!result) throw new LookupError(`There is no ${kind.noun} with the id ${id} that this user can see.`);
      return result;
    },
  };
}

async function candidates(context: Context, kind: Kind, holders: Lineage, search?: string): Promise<Located[]> {
  if (isSearchable(kind.collection)) {
    const found = (await searchAll(context, kind.type, kind.collection, { search })) as Identified[];
    return found.map((entity) => ({ id: String(entity.id), entity }));
  }
  const matches = search ? nameMatcher(search, `${kind.noun}s`) : undefined;
  return (await context.directory.all(kind, holders)).filter((it) => matches?.(nameOf(kind, it) ?? "") ?? true);
}

export function listLookup(resource: Resource, kind: Kind): Lookup {
  const name = `get${pluralOf(resource.name)}`;
  const holders = holderArguments(kind);
  const search = optional(filled, {
    description: isSearchable(kind.collection)
      ? "A search in the engine's own syntax, as in the portal's search bar. It ignores case."
      : "`name=PATTERN`, with `*` for any text. It ignores case. The engine has no other search for these.",
  });
  const max = optional(integer({ min: 1 }), { description: "The most to return. Without it, all." });
  return {
    name,
    description: `Lists every ${kind.noun} that matches.`,
    scope: Object.keys(holders),
    shape: compileBlock({ ...(hasName(resource, kind) && { search }), ...holders, max }, name),
    result: listShape(resource),
    async call(args, context) {
      const given = await givenHolders(context, kind, args);
      const found = await candidates(context, kind, given, typeof args.search === "string" ? args.search : undefined);
      const held = await heldBy(context, kind, given, found);
      return listResult(resource, context, held.slice(0, typeof args.max === "number" ? args.max : undefined));
    },
  };
}
