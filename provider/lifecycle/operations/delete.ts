import type { DeleteStep, Resource } from "../definitions/definition";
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
  labelOf,
  observe,
  type Operation,
  type Stored,
} from "./context";

/** Succeeds if the object is already gone. */
export async function remove(resource: Resource, operation: Operation, { id, inputs, state }: Stored): Promise<void> {
  const { notes, unfinished } = bookkeepingOf(state);
  // Importing an object under a second name, and dropping the first, is a rename.
  const keeper = operation.origin && operation.run.otherKeeper(resource.name, id, operation.origin.identity);
  if (keeper)
    return operation.warn(`The ${labelOf(resource, state, id)} stays on the engine, because it is also ${keeper}.`);
  const activity = activityOf(resource, "delete", id);
  const context = contextOf(operation, notes, activity);
  const { engine } = context;
  await operation.run.during(activity, async () => {
    const { values } = await resolveReferences(resource, context, canonical(resource, inputs), {
      remembered: rememberedBy(resource, { inputs, state }),
      lenient: true,
    });
    // What a failed update added is the resource's own too, and a leave to lose data that it took back is void.
    const declared = (activity.values = unfinished
      ? layeredBlock(resource.shape, unfinished.declared, withoutWriteOnly(resource.shape, values))
      : values);
    const seen = await observe(resource, context, id, declared);
    if (!seen) return;
    const [path, label] = [apiPath(resource, id), labelOf(resource, seen.actual, id)];
    const step: DeleteStep<object, Values> = {
      ...context,
      ...{ id, path, label, declared, ...seen },
      remove: async (options) => {
        const after = await engine.remove(path, { doing: `removing ${label}`, ...options });
        await engine.waitFor(async () => !(await findEntity(resource, context, id, {})), {
          doing: `waiting for ${label} to go`,
          after,
        });
      },
    };
    try {
      const precedent = await resource.deletesAfter?.(step);
      if (precedent) await context.after(precedent);
      await (resource.delete ? resource.delete(step) : step.remove());
    } finally {
      if (resource.kind) operation.run.memo.forget(resource.kind.type);
    }
  });
}
