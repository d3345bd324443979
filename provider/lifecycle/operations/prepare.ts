/** The checks that a create and an update share, in a preview and again before the change. */
import type { Context, Resource } from "../definitions/definition";
import { PropertyError } from "../errors";
import { resolveReferences, type Resolution, type Resolved } from "../references/references";
import { repeatedEntries } from "../schema/parse";
import { inputsOf, without } from "../schema/shape";
import type { Values } from "../values/values";
import { checkVersions, isSupported } from "../definitions/versions";
import type { Goal } from "./converge";

export interface Prepared extends Resolved {
  supported: Goal["supported"];
}

export async function prepare(
  resource: Resource,
  context: Context,
  declared: Values,
  resolution: Resolution,
): Promise<Prepared> {
  const version = await context.engine.version();
  checkVersions(resource, declared, version);
  const resolved = await resolveReferences(resource, context, declared, resolution);
  // Two spellings of one object show only now.
  const [repeat] = inputsOf(resource.shape).flatMap((property) =>
    repeatedEntries(property, resolved.values[property.name], [property.name]),
  );
  if (repeat) throw new PropertyError(repeat.path, repeat.reason);
  return {
    ...resolved,
    supported: (values) => without(resource.shape, values, (property, value) => !isSupported(property, value, version)),
  };
}
