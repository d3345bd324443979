import type { Context, Resource } from "../definition";
import { isDenied, NOWHERE, type Located } from "../directory";
import { PropertyError } from "../errors";
import { scopeOf } from "../references";
import type { Values } from "../values";
import type { Operation } from "./context";

/** The objects that have this name where the resource's object would need it. */
export async function holdersOfName(resource: Resource, context: Context, values: Values): Promise<Located[]> {
  const { kind } = resource;
  if (!kind || typeof values.name !== "string") return [];
  const within = kind.scope ? await scopeOf(resource, context, values) : NOWHERE;
  return within ? context.directory.all(kind, within, values.name) : [];
}

export async function checkNameIsFree(
  resource: Resource,
  operation: Operation,
  context: Context,
  values: Values,
  { preview, ownId }: { preview: boolean; ownId?: string },
): Promise<void> {
  if (!resource.kind?.unique) return;
  const holders = await holdersOfName(resource, context, values).catch((error: unknown) =>
    isDenied(error) ? [] : Promise.reject(error),
  );
  const holder = holders.find(({ id }) => id !== ownId && !(preview && operation.run.yieldingNames.has(id)));
  if (!holder) return;
  const advice = ownId
    ? "Choose another name."
    : `Choose another name, or adopt it with: ${operation.importCommand(holder.id)}`;
  throw new PropertyError(
    "name",
    `The ${resource.kind.noun} "${holder.entity.name}" already exists (${holder.id}). ${advice}`,
  );
}
