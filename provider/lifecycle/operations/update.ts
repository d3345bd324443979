import { unownedUnder, withoutEntries } from "../custody/ownership";
import type { Context, Resource } from "../definitions/definition";
import { PropertyError } from "../errors";
import { rememberedBy, resolveReferences, stillThere, unresolved } from "../references/references";
import { isFixed, withoutWriteOnly } from "../schema/shape";
import type { Changes } from "../values/changes";
import { predictOutputs } from "../values/prediction";
import { parsePath, type Path } from "../values/paths";
import { bookkeepingOf, marksOf } from "../values/stored";
import { hasUnknown, type Values } from "../values/values";
import { layeredBlock } from "../values/wanted";
import {
  activityOf,
  apiPath,
  canonical,
  contextOf,
  draftOf,
  labelOf,
  observe,
  type Observation,
  type Operation,
  type Stored,
} from "./context";
import { changesTowards, Convergence, inputsToRead, type Goal } from "./converge";
import { declaredChanges } from "./diff";
import { checkNameIsFree } from "./name-check";
import { requireOwnEngine } from "./own-engine";
import { prepare } from "./prepare";

export interface UpdateRequest {
  stored: Stored;
  inputs: Values;
  ignored: readonly Path[];
}

interface Planned {
  goal: Goal;
  seen: Observation;
  wanted: Values;
  changes: Changes;
  /** The outputs that the plan said may change. */
  unsettled: Path[];
}

async function refuseWhatCannotChange(
  resource: Resource,
  context: Context | undefined,
  request: UpdateRequest,
): Promise<Changes> {
  const changes = await declaredChanges(resource, context, { ...request, fromProgram: true });
  const refused = changes.all.find(({ property, to }) => property.cost === "refuse" && !hasUnknown(to));
  if (refused) throw new PropertyError(refused.path, `It cannot be changed. ${refused.property.because ?? ""}`.trim());
  return changes;
}

async function goalOf(
  resource: Resource,
  operation: Operation,
  context: Context,
  request: UpdateRequest,
  preview: boolean,
): Promise<Goal> {
  const { stored, inputs } = request;
  const { unfinished, unowned = [] } = bookkeepingOf(stored.state);
  const engine = await requireOwnEngine(resource, operation, stored);
  const remembered = rememberedBy(resource, stored);
  const earlier = canonical(resource, stored.inputs);
  const planned = preview ? operation.run.plannedNames : undefined;
  const { values, references, supported } = await prepare(resource, context, canonical(resource, inputs), {
    remembered: await stillThere(resource, context, remembered, inputs),
    before: earlier,
    planned,
  });
  const succeeded = marksOf(stored.inputs).imported
    ? {}
    : (await resolveReferences(resource, context, earlier, { remembered, lenient: true })).values;
  // A generated name was never declared, so a rename on the engine stands.
  const notOurs = [...(marksOf(inputs).autoNamed ? ["name"] : []), ...(resource.dictated?.(values) ?? [])];
  const ignored = [...request.ignored, ...notOurs.map(parsePath)];
  // No read shows whether a failed update got as far as sending a write-only input.
  const before = layeredBlock(resource.shape, withoutWriteOnly(resource.shape, unfinished?.declared ?? {}), succeeded);
  return {
    id: stored.id,
    declared: values,
    before: withoutEntries(resource, before, unowned),
    records: { engine, unowned: unownedUnder(resource, stored, request.ignored) },
    references,
    supported,
    ignored,
    creating: unfinished?.creating ?? false,
  };
}

async function plan(
  resource: Resource,
  operation: Operation,
  context: Context,
  request: UpdateRequest,
  preview: boolean,
): Promise<Planned> {
  const goal = await goalOf(resource, operation, context, request, preview);
  const edits = await refuseWhatCannotChange(resource, context, request);
  const { id, before, declared } = goal;
  const seen = await observe(resource, context, id, inputsToRead(resource, goal));
  if (!seen)
    throw new Error(
      `The ${labelOf(resource, declared, id)} is no longer on the engine. Refresh, and the next update makes it again.`,
    );
  const towards = changesTowards(resource, goal, seen.actual);
  const changes = towards.changes.where(({ property, path }) => !isFixed(property) || edits.has(path));
  const { wanted } = towards;
  if (changes.has("name")) {
    if (preview && typeof wanted.name === "string") {
      operation.run.plannedNames.add(wanted.name);
      if (resource.kind) await context.directory.planRename(resource.kind, id, wanted.name);
    }
    await checkNameIsFree(resource, operation, context, wanted, { preview, ownId: id });
  }
  const current = { id, path: apiPath(resource, id), before, ...seen };
  const unsettled: Path[] = [];
  await resource.plan?.({
    ...context,
    ...draftOf(wanted),
    declares: draftOf(declared).declares,
    preview,
    changes,
    current,
    unsettle: (...outputs) => void unsettled.push(...outputs.map(parsePath)),
  });
  return { goal, seen, wanted, changes, unsettled };
}

/** The outputs as far as they can be known. Without an operation, the engine itself is not known yet. */
export async function previewUpdate(
  resource: Resource,
  operation: Operation | undefined,
  request: UpdateRequest,
): Promise<Values> {
  const { shape } = resource;
  if (!operation) {
    const changes = await refuseWhatCannotChange(resource, undefined, request);
    const declared = unresolved(resource, canonical(resource, request.inputs));
    return predictOutputs(shape, { declared, wanted: declared, actual: request.stored.state, changes });
  }
  const context = contextOf(operation, bookkeepingOf(request.stored.state).notes);
  const { goal, seen, wanted, changes, unsettled } = await plan(resource, operation, context, request, true);
  if (changes.has()) operation.run.plannedUpdates.add(goal.id);
  // What a failed create never made has no outputs yet.
  const actual = goal.creating ? undefined : seen.actual;
  return predictOutputs(shape, { declared: goal.declared, wanted, actual, changes, unsettled });
}

/** The new state. Throws `PartialFailure` once the engine may have changed. */
export async function update(resource: Resource, operation: Operation, request: UpdateRequest): Promise<Values> {
  const { stored } = request;
  const { notes, references } = bookkeepingOf(stored.state);
  const activity = activityOf(resource, "update", stored.id);
  const context = contextOf(operation, notes, activity);
  return operation.run.during(activity, async () => {
    const { goal, seen } = await plan(resource, operation, context, request, false);
    activity.values = goal.declared;
    const convergence = new Convergence(resource, context, goal, seen);
    try {
      return await convergence.run(false);
    } catch (error) {
      throw await convergence.failure(error, references);
    } finally {
      if (resource.kind) operation.run.memo.forget(resource.kind.type);
    }
  });
}
