import { isDeepStrictEqual } from "node:util";
import { unownedUnder } from "../custody/ownership";
import type { Context, Resource } from "../definitions/definition";
import { needsUniqueName } from "../references/naming";
import { rememberedBy, resolveReferences } from "../references/references";
import { inputsOf, isFixed, withoutWriteOnly } from "../schema/shape";
import { Changes, compare, type Change } from "../values/changes";
import { isWithin, valueAt, type Path } from "../values/paths";
import { bookkeepingOf, marksOf } from "../values/stored";
import { hasUnknown, type Values } from "../values/values";
import { layeredBlock, wantedOf } from "../values/wanted";
import { apiPath, canonical, contextOf, identityOf, type Operation, type Stored } from "./context";
import { requireOwnAddress } from "./own-engine";
import { refuseToStay, replaceStep } from "./replace";

export interface DiffRequest {
  stored: Stored;
  inputs: Values;
  ignored: readonly Path[];
  /** The inputs come from a program. Otherwise this only describes a refresh, and must not fail. */
  fromProgram: boolean;
}

export interface Difference {
  changes: Changes;
  isReplaced: boolean;
  /** An update is due whatever the changes: the last one failed half way or put work off, or ownership has changed. */
  isDue: boolean;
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
    // What a create made can differ from what it declared, and saying so must not count as a change.
    if (fromProgram && property.cost === "refuse" && !property.writeOnly && to === valueAt(stored.state, path))
      return false;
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

/** Without the changes that describe the object as it is, and so are no reason to replace it. */
async function notYetHeld(
  resource: Resource,
  operation: Operation,
  request: DiffRequest,
  changes: Changes,
): Promise<Changes> {
  if (!resource.alreadyHolds || !changes.all.some(replaces)) return changes;
  const replacement = { identity: identityOf(operation), deletesFirst: false, root: undefined };
  const step = await replaceStep(resource, operation, request, replacement);
  const held = step ? await resource.alreadyHolds(step) : [];
  return changes.where(({ path }) => !held.includes(String(path[0])));
}

function noteKept(resource: Resource, operation: Operation, stored: Stored, changes: Changes): void {
  const { id } = stored;
  const { custody, yieldingNames } = operation.run;
  const held = { resource: resource.name, id };
  // With any change, the front end may still decide to replace it.
  if (!changes.has()) refuseToStay(resource, operation, stored);
  if (changes.has("name")) yieldingNames.add(id);
  custody.note({ ...held, identity: identityOf(operation), verb: "keep" });
}

/** Says what changes. A replacement, this one or one that the front end decides on, goes through `planReplacement`. */
export async function diff(
  resource: Resource,
  operation: Operation | undefined,
  request: DiffRequest,
): Promise<Difference> {
  const { stored, inputs, ignored, fromProgram } = request;
  if (operation && fromProgram) await requireOwnAddress(resource, operation, stored);
  let changes = await declaredChanges(resource, operation && contextOf(operation), request);
  // A refusal wins over a replacement: the update then fails with its reason, and the object stays.
  const refused = changes.where(({ property, to }) => property.cost === "refuse" && !hasUnknown(to));
  if (fromProgram && refused.has()) changes = changes.where((change) => !replaces(change));
  if (operation && (fromProgram || hasUnknown(inputs)))
    changes = await notYetHeld(resource, operation, request, changes);
  const isReplaced = changes.all.some(replaces);
  if (operation && fromProgram && !isReplaced) noteKept(resource, operation, stored, changes);

  const keepsName = needsUniqueName(resource, inputs) && !marksOf(inputs).autoNamed && !changes.has("name");
  const isOwnershipNew = (): boolean =>
    !isDeepStrictEqual(unownedUnder(resource, stored, ignored), bookkeepingOf(stored.state).unowned ?? []);
  const isDue = fromProgram && (isOwnershipNew() || (await isUnfinished(resource, operation, stored)));
  return { changes, isReplaced, isDue, deletesFirst: resource.deletesFirst ?? keepsName };
}
