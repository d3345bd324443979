/**
 * Checks a replacement before any of it is done, whoever decided on it. A front end deletes an object's dependents
 * before the object, so a refusal that came only with the delete would be too late for them.
 */
import type { Replacement } from "../custody/custody";
import type { ReplaceStep, Resource } from "../definitions/definition";
import { needsUniqueName } from "../references/naming";
import { rememberedBy, resolveReferences } from "../references/references";
import { bookkeepingOf, marksOf } from "../values/stored";
import type { Values } from "../values/values";
import {
  apiPath,
  canonical,
  contextOf,
  draftOf,
  identityOf,
  labelOf,
  observe,
  type Operation,
  type Stored,
} from "./context";
import { previewCreate } from "./create";
import { declaredAtDelete, refuseLossOfParts } from "./delete";
import { NameTaken } from "./name-check";
import { requireOwnEngine } from "./own-engine";

export interface ReplaceRequest {
  stored: Stored;
  /** Those of the new object. For a dependent, the old ones with its references unknown. */
  inputs: Values;
  /** The old object is known to go before the new one is made. */
  deletesFirst: boolean;
  /** It goes because something that it depends on goes first. */
  isDependent?: boolean;
}

/** Whether the new object cannot stand beside the old one. */
export function needsOldGone(resource: Resource, { stored, inputs, isDependent }: ReplaceRequest): boolean {
  if (resource.deletesFirst !== undefined) return resource.deletesFirst;
  const getsNewName = isDependent && marksOf(inputs).autoNamed;
  return !getsNewName && needsUniqueName(resource, inputs) && inputs.name === stored.state.name;
}

/** The old object with the new inputs, or undefined if it is gone. */
export async function replaceStep(
  resource: Resource,
  operation: Operation,
  { stored, inputs }: Pick<ReplaceRequest, "stored" | "inputs">,
  replacement: Replacement,
): Promise<ReplaceStep<object, Values> | undefined> {
  const { id } = stored;
  const context = contextOf(operation, bookkeepingOf(stored.state).notes);
  const declared = await declaredAtDelete(resource, operation, context, stored);
  const seen = await observe(resource, context, id, declared);
  if (!seen) return undefined;
  const options = { remembered: rememberedBy(resource, stored), lenient: true };
  const { values } = await resolveReferences(resource, context, canonical(resource, inputs), options);
  return {
    ...context,
    ...seen,
    ...draftOf(values),
    ...{ id, path: apiPath(resource, id), label: labelOf(resource, seen.actual, id), declared },
    deletesFirst: replacement.deletesFirst,
    outlasts: (type, other) => operation.run.custody.outlasts({ resource: type, id: other }, replacement),
  };
}

/** Why the front end's delete will leave the old object, if it will. */
async function reasonToStay(resource: Resource, operation: Operation, { id }: Stored): Promise<string | undefined> {
  const { custody } = operation.run;
  const [held, identity] = [{ resource: resource.name, id }, identityOf(operation)];
  if ((await custody.holder(held, identity))?.isRetained) return "the state says to retain it";
  const keeper = await custody.keeperBesides(held, identity);
  return keeper && `it is also ${keeper.identity}`;
}

/**
 * Throws if the old object cannot go or the new one cannot be made, and warns of what goes with the old one.
 * False if the old object is gone already.
 */
export async function planReplacement(
  resource: Resource,
  operation: Operation,
  request: ReplaceRequest,
): Promise<boolean> {
  const { stored, isDependent } = request;
  const { custody, yieldingNames } = operation.run;
  const [held, identity] = [{ resource: resource.name, id: stored.id }, identityOf(operation)];
  await requireOwnEngine(resource, operation, stored);
  const cause = isDependent ? await custody.rootOf(held, identity) : { ...held, identity };
  const root = cause && (await custody.holder(cause, cause.identity))?.identity;
  // In any other order such a replacement fails at its create, with nothing lost.
  const deletesFirst = request.deletesFirst || needsOldGone(resource, request);
  const replacement = { identity, deletesFirst, root };
  custody.note({ ...held, identity, verb: "replace", deletesFirst, isDependent });

  const reason = await reasonToStay(resource, operation, stored);
  const step = await replaceStep(resource, operation, request, replacement);
  if (step && !reason) {
    if (deletesFirst) yieldingNames.add(stored.id);
    await resource.planReplace?.(step);
    await refuseLossOfParts(resource, operation, step, (part) => custody.keepsThrough(part, replacement));
  }
  // Of a dependent's new inputs nothing is known yet, but for a name that stays taken.
  if (!isDependent || (reason && cause && needsOldGone(resource, request)))
    await planSuccessor(resource, operation, request, reason);
  return step !== undefined;
}

/** `reason` is why the old object stays, if it does. */
async function planSuccessor(
  resource: Resource,
  operation: Operation,
  { stored, inputs }: ReplaceRequest,
  reason: string | undefined,
): Promise<void> {
  try {
    await previewCreate(resource, { ...operation, warn: () => undefined, inform: () => undefined }, inputs);
  } catch (error) {
    if (!reason || !(error instanceof NameTaken) || error.holderId !== stored.id) throw error;
    throw new Error(
      `The old ${labelOf(resource, stored.state, stored.id)} stays on the engine, because ${reason}, and so its ` +
        "replacement cannot have its name. Give the replacement another name.",
      { cause: error },
    );
  }
}

/** For a resource that turns out to stay as it is. Throws if a replacement was let through in the belief that it goes. */
export function refuseToStay(resource: Resource, { run }: Operation, { id, state }: Stored): void {
  const replaced = run.custody.countsOn({ resource: resource.name, id });
  if (!replaced) return;
  throw new Error(
    `Replacing ${replaced} takes the removal of the ${labelOf(resource, state, id)}, which the program keeps. ` +
      "Remove it, or have it replaced along: let it refer to that resource by its id, and do not ignore that input.",
  );
}
