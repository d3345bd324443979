import { sparedEntries, withoutEntries } from "../custody/ownership";
import type { Context, DeleteStep, ObjectStep, Resource } from "../definitions/definition";
import { listed } from "../errors";
import { nameOf, type Located } from "../references/directory";
import { pathOf } from "../references/kinds";
import { rememberedBy, resolveReferences } from "../references/references";
import { withoutWriteOnly } from "../schema/shape";
import { bookkeepingOf } from "../values/stored";
import type { Values } from "../values/values";
import { layeredBlock } from "../values/wanted";
import {
  activityOf,
  apiPath,
  canonical,
  contextOf,
  findEntity,
  identityOf,
  labelOf,
  observe,
  type Operation,
  type Stored,
} from "./context";
import { requireOwnEngine, requireOwnSite } from "./own-engine";

/** The inputs that a delete goes by. */
export async function declaredAtDelete(
  resource: Resource,
  operation: Operation,
  context: Context,
  stored: Stored,
): Promise<Values> {
  const { values } = await resolveReferences(resource, context, canonical(resource, stored.inputs), {
    remembered: rememberedBy(resource, stored),
    lenient: true,
  });
  const { unfinished } = bookkeepingOf(stored.state);
  // What a failed update added is the resource's own too, and a leave to lose data that it took back is void.
  const declared = unfinished
    ? layeredBlock(resource.shape, unfinished.declared, withoutWriteOnly(resource.shape, values))
    : values;
  const holder = await operation.run.custody.holder({ resource: resource.name, id: stored.id }, identityOf(operation));
  return withoutEntries(resource, declared, sparedEntries(resource, stored, holder?.isImportedByProgram ?? false));
}

/** The engine deletes some objects along with others. `isKept` says which of them the program still wants. */
export async function refuseLossOfParts(
  resource: Resource,
  { run, engine }: Operation,
  step: ObjectStep<object, Values>,
  isKept: (part: { resource: string; id: string }) => Promise<boolean>,
): Promise<void> {
  const parts = resource.takesAlong;
  if (!parts) return;
  const { kind } = parts;
  const known = await run.custody.idsOf(kind.type);
  const lost: string[] = [];
  for (const id of known.length > 0 ? await parts.among(known, step) : []) {
    const entity = (await isKept({ resource: kind.type, id })) && (await engine.find(kind.type, pathOf(kind, id)));
    if (entity) lost.push(`${kind.noun} "${nameOf(kind, { id, entity: entity as Located["entity"] })}"`);
  }
  if (lost.length === 0) return;
  throw new Error(
    `Removing ${step.label} would destroy what the program still has as a resource: ${listed(lost)}. ` +
      "Remove that in an update first, or let it refer to this resource by its id and update both together.",
  );
}

/** Succeeds if the object is already gone, and leaves it if anything else still wants it. */
export async function remove(resource: Resource, operation: Operation, stored: Stored): Promise<void> {
  const { id, state } = stored;
  const { run, engine } = operation;
  const identity = identityOf(operation);
  const activity = activityOf(resource, "delete", id);
  const context = contextOf(operation, bookkeepingOf(state).notes, activity);
  await run.during(activity, async () => {
    await requireOwnEngine(resource, operation, stored);
    const keeper = await run.custody.release({ resource: resource.name, id }, identity);
    if (keeper) {
      const reason = keeper.identity === identity ? "the program still has it" : `it is also ${keeper.identity}`;
      return operation.warn(`The ${labelOf(resource, state, id)} stays on the engine, because ${reason}.`);
    }
    const declared = (activity.values = await declaredAtDelete(resource, operation, context, stored));
    const seen = await observe(resource, context, id, declared);
    if (!seen) return requireOwnSite(resource, operation, stored);
    const [path, label] = [apiPath(resource, id), labelOf(resource, seen.actual, id)];
    const step: DeleteStep<object, Values> = {
      ...context,
      ...{ id, path, label, declared, ...seen },
      goesFirst: (kind, other) => run.custody.goesFirst({ resource: kind.type, id: other }),
      remove: async (options) => {
        const after = await engine.remove(path, { doing: `removing ${label}`, ...options });
        await engine.waitFor(async () => !(await findEntity(resource, context, id, {})), {
          doing: `waiting for ${label} to go`,
          after,
        });
      },
    };
    await refuseLossOfParts(resource, operation, step, async (part) => {
      const isLetGo = async (): Promise<boolean> => !(await run.custody.keeperOfPart(part, identity));
      return !(await context.waitForOthers(isLetGo, `waiting for the parts of ${label} to go`));
    });
    try {
      const precedent = await resource.deletesAfter?.(step);
      if (precedent) await context.after(precedent);
      await (resource.delete ? resource.delete(step) : step.remove());
    } finally {
      if (resource.kind) run.memo.forget(resource.kind.type);
    }
  });
}
