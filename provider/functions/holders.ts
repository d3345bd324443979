/** The arguments that narrow a look-up down to what a data center, a cluster or the like holds. */
import type { z } from "zod";
import {
  PropertyError,
  propertiesOf,
  reference,
  type Context,
  type Kind,
  type Lineage,
  type Located,
  type Values,
} from "../lifecycle";

const { optional } = propertiesOf();

function argumentName({ type }: Kind): string {
  return type.charAt(0).toLowerCase() + type.slice(1);
}

/** Outermost first. */
function holdersOf({ owner }: Kind): Kind[] {
  return owner ? [...holdersOf(owner), owner] : [];
}

export function holderArguments(kind: Kind): Record<string, z.ZodOptional<z.ZodType<string>>> {
  return Object.fromEntries(
    holdersOf(kind).map((holder) => [
      argumentName(holder),
      optional(reference(holder), { description: `Looks only in this ${holder.noun}.` }),
    ]),
  );
}

/** The holders that the arguments name. An empty or unknown one is an error: it must not read as "none found". */
export async function givenHolders({ directory }: Context, kind: Kind, args: Values): Promise<Lineage> {
  const given = new Map<Kind, string[]>();
  for (const holder of holdersOf(kind)) {
    const id = args[argumentName(holder)];
    if (typeof id !== "string") continue;
    if (id === "" || !(await directory.known(holder, id)))
      throw new PropertyError(argumentName(holder), `There is no ${holder.noun} "${id}" that this user can see.`);
    given.set(holder, [id]);
  }
  return given;
}

export async function heldBy(context: Context, kind: Kind, given: Lineage, objects: Located[]): Promise<Located[]> {
  const { owner } = kind;
  if (!owner || given.size === 0) return objects;
  const isHeld = async ({ id, entity }: Located): Promise<boolean> => {
    const ownerIds = kind.nested ? id.split("/", 1) : (kind.ownersOf?.(entity) ?? []).flatMap((it) => it?.id ?? []);
    const lineages = await Promise.all(ownerIds.map((ownerId) => context.directory.lineage(owner, ownerId)));
    return lineages.some((lineage) =>
      [...given].every(([holder, ids]) => ids.every((it) => lineage.get(holder)?.includes(it))),
    );
  };
  const held = await Promise.all(objects.map(isHeld));
  return objects.filter((_, index) => held[index]);
}
