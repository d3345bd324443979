import { frontEnd } from "../../front-end";
import type { Context, Resource } from "../definitions/definition";
import { isDenied, NOWHERE, type Located } from "../references/directory";
import { PropertyError } from "../errors";
import { needsUniqueName } from "../references/naming";
import { scopeOf } from "../references/references";
import type { Values } from "../values/values";
import type { Operation } from "./context";

export class NameTaken extends PropertyError {
  constructor(
    readonly holderId: string,
    reason: string,
  ) {
    super("name", reason);
  }
}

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
  if (!resource.kind || !needsUniqueName(resource, values)) return;
  const holders = await holdersOfName(resource, context, values).catch((error: unknown) =>
    isDenied(error) ? [] : Promise.reject(error),
  );
  // Several objects can hold one name together, as the versions of a template do.
  const [holder] = holders;
  if (!holder || holders.some(({ id }) => id === ownId || (preview && operation.run.yieldingNames.has(id)))) return;
  const advice = ownId
    ? "Choose another name."
    : `${frontEnd().advice.nameIsOwn} Choose another name, or adopt it with: ${operation.importCommand(holder.id)}`;
  throw new NameTaken(
    holder.id,
    `The ${resource.kind.noun} "${holder.entity.name}" already exists (${holder.id}). ${advice}`,
  );
}
