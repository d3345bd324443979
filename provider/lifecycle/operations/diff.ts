import { isDeepStrictEqual } from "node:util";
import { Changes, compare, type Change } from "../values/changes";
import type { Context, ReplaceStep, Resource } from "../definitions/definition";
import { needsUniqueName } from "../references/naming";
import { isWithin, type Path } from "../values/paths";
import { rememberedBy, resolveReferences } from "../references/references";
import { inputsOf, isFixed, withoutWriteOnly } from "../schema/shape";
import { bookkeepingOf, marksOf } from "../values/stored";
import { hasUnknown, type Values } from "../values/values";
import { layeredBlock, wantedOf } from "../values/wanted";
import { apiPath, canonical, contextOf, draftOf, labelOf, observe, type Operation, type Stored } from "./context";
import { previewCreate } from "./create";

export interface DiffRequest {
  stored: Stored;
  inputs: Values;
  ignored: readonly Path[];
  /** The inputs come from a program. Otherwise this only describes a refresh, and must not fail. */
  fromProgram: boolean;
}

export interface Difference {
  changes: Changes;
  /** The last create or update failed half way or put work off, so an update is due whatever the changes. */
  unfinished: boolean;
  /** It holds for a replacement that the program forces, too. */
  deletesFirst: boolean;
}

/** Where the content behind an input is known on both sides, that decides, and not where it is found. */
function byContent(resource: Resource, earlier: Values, later: Values, changes: readonly Change[]): Change[] {
  const [before = {}, after = {}] = [marksOf(earlier).fingerprints, marksOf(later).fingerprints];
  const known = inputsOf(resource.shape).filter(({ name }) => before[name] !== undefined && after[name] !== undefined);
  return [
    ...changes.filter(({ property }) => !known.includes(property)),
    ...known
      .filter(({ name }) => before[name] !== after[name])
      .map((property): Change => ({ path: [property.name], property, kind: "update" })),
  ];
}

/** How the program changed since the stored inputs. It asks the engine only about names that were respelt. */
export async function declaredChanges(
  resource: Resource,
  context: Context | undefined,
  request: DiffRequest,
): Promise<Changes> {
  const { stored, inputs, ignored, fromProgram } = request;
  if (isDeepStrictEqual(stored.inputs, inputs)) return new Changes([]);
  const { shape } = resource;
  const { imported } = marksOf(stored.inputs);
  let [before, after] = [canonical(resource, stored.inputs), canonical(resource, inputs)];
  const edited = new Set([...shape.properties.keys()].filter((name) => !isDeepStrictEqual(before[name], after[name])));
  const editedOnly = (values: Values): Values =>
    Object.fromEntries(Object.entries(values).filter(([name]) => edited.has(name)));
  if (context && edited.size > 0) {
    const options = { remembered: rememberedBy(resource, stored), only: edited, lenient: true };
    const spelt = before;
    before = (await resolveReferences(resource, context, spelt, options)).values;
    after = (await resolveReferences(resource, context, after, { ...options, before: spelt })).values;
  }
  [before, after] = [editedOnly(before), editedOnly(after)];

  // The outputs stand in for what was not declared before, so that declaring a value as it is changes nothing.
  const held = layeredBlock(shape, withoutWriteOnly(shape, editedOnly(stored.state)), before);
  const wanted = wantedOf(shape, { after, before: imported && fromProgram ? {} : before, actual: held }, false);
  const changes = byContent(resource, stored.inputs, inputs, compare(shape, wanted, before, held).all);
  return new Changes(changes).where(({ path, property, from, to }) => {
    if (ignored.some((prefix) => isWithin(path, prefix))) return false;
    if (!isFixed(property) || to === undefined) return true;
    // The engine cannot tell what an imported object was made from, so saying so is no reason to make it again.
    if (imported && property.writeOnly) return false;
    return from !== undefined || to !== (property.default ?? property.engineDefault);
  });
}

async function isUnfinished(
  resource: Resource,
  operation: Operation | undefined,
  { id, state }: Stored,
): Promise<boolean> {
  const { unfinished, notes } = bookkeepingOf(state);
  if (unfinished) return true;
  return operation && resource.isDue
    ? resource.isDue({ ...contextOf(operation, notes), id, path: apiPath(resource, id) })
    : false;
}

function replaces({ property }: Change): boolean {
  return property.cost === "replace";
}

/** The changes that remain once the resource has had its say on being replaced. */
async function planReplacement(
  resource: Resource,
  operation: Operation,
  { stored, inputs }: DiffRequest,
  changes: Changes,
  deletesFirst: boolean,
): Promise<Changes> {
  if (!resource.alreadyHolds && !resource.planReplace) return changes;
  const { id } = stored;
  const context = contextOf(operation, bookkeepingOf(stored.state).notes);
  const options = { remembered: rememberedBy(resource, stored), lenient: true };
  const resolved = async (spelt: Values): Promise<Values> =>
    (await resolveReferences(resource, context, canonical(resource, spelt), options)).values;
  const declared = await resolved(stored.inputs);
  const seen = await observe(resource, context, id, declared);
  if (!seen) return changes;
  const step: ReplaceStep<object, Values> = {
    ...context,
    ...seen,
    ...draftOf(await resolved(inputs)),
    ...{ id, path: apiPath(resource, id), label: labelOf(resource, seen.actual, id), declared, deletesFirst },
  };
  const held = (await resource.alreadyHolds?.(step)) ?? [];
  const remaining = changes.where(({ path }) => !held.includes(String(path[0])));
  if (remaining.all.some(replaces)) await resource.planReplace?.(step);
  return remaining;
}

export async function diff(
  resource: Resource,
  operation: Operation | undefined,
  request: DiffRequest,
): Promise<Difference> {
  const { stored, inputs, fromProgram } = request;
  // Before a replacement that deletes first, each dependent is asked about with its references unknown.
  const isPlanned = fromProgram || hasUnknown(inputs);
  let changes = await declaredChanges(resource, operation && contextOf(operation), request);
  // A refusal wins over a replacement: the update then fails with its reason, and the object stays.
  const refused = changes.where(({ property, to }) => property.cost === "refuse" && !hasUnknown(to));
  if (fromProgram && refused.has()) changes = changes.where((change) => !replaces(change));

  const keepsName = needsUniqueName(resource, inputs) && !marksOf(inputs).autoNamed && !changes.has("name");
  const deletesFirst = resource.deletesFirst ?? keepsName;
  if (operation && isPlanned) {
    if (changes.all.some(replaces))
      changes = await planReplacement(resource, operation, request, changes, deletesFirst);
    if (changes.has()) operation.run.yieldingNames.add(stored.id);
    const isReplaced = changes.all.some(replaces);
    if (fromProgram && isReplaced && deletesFirst) {
      // Without a preview, the old object would be gone before anything showed that the new one cannot be made.
      await previewCreate(resource, { ...operation, warn: () => undefined, inform: () => undefined }, inputs);
    }
    if (fromProgram && !isReplaced && operation.origin)
      operation.run.keep(resource.name, stored.id, operation.origin.identity);
  }
  return { changes, deletesFirst, unfinished: fromProgram && (await isUnfinished(resource, operation, stored)) };
}
