import { isDeepStrictEqual } from "node:util";
import { Changes, compare, type Change } from "../changes";
import type { Context, Resource } from "../definition";
import { needsUniqueName } from "../naming";
import { isWithin, type Path } from "../paths";
import { resolveReferences } from "../references";
import { inputsOf, isFixed, without } from "../schema/shape";
import { bookkeepingOf, marksOf } from "../stored";
import type { Values } from "../values";
import { layeredBlock, wantedOf } from "../wanted";
import { apiPath, canonical, contextOf, type Operation, type Stored } from "./context";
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
  deleteBeforeReplace: boolean;
}

function contentChanges(resource: Resource, earlier: Values, later: Values): Change[] {
  const [before = {}, after = {}] = [marksOf(earlier).fingerprints, marksOf(later).fingerprints];
  return inputsOf(resource.shape)
    .filter(({ name }) => before[name] !== undefined && after[name] !== undefined && before[name] !== after[name])
    .map((property) => ({ path: [property.name], property, kind: "update" }));
}

/** How the program changed since the stored inputs. It asks the engine only about names that were respelt. */
export async function declaredChanges(
  resource: Resource,
  context: Context | undefined,
  request: DiffRequest,
): Promise<Changes> {
  const { stored, inputs, ignored, fromProgram } = request;
  const { shape } = resource;
  const { imported } = marksOf(stored.inputs);
  let [before, after] = [canonical(resource, stored.inputs), canonical(resource, inputs)];
  const edited = new Set([...shape.properties.keys()].filter((name) => !isDeepStrictEqual(before[name], after[name])));
  const editedOnly = (values: Values): Values =>
    Object.fromEntries(Object.entries(values).filter(([name]) => edited.has(name)));
  if (context && edited.size > 0) {
    const options = { remembered: bookkeepingOf(stored.state).references, only: edited, lenient: true };
    const spelt = before;
    before = (await resolveReferences(resource, context, spelt, options)).values;
    after = (await resolveReferences(resource, context, after, { ...options, before: spelt })).values;
  }
  [before, after] = [editedOnly(before), editedOnly(after)];

  // The outputs stand in for what was not declared before, so that declaring a value as it is changes nothing.
  const held = layeredBlock(
    shape,
    without(shape, editedOnly(stored.state), ({ writeOnly }) => writeOnly === true),
    before,
  );
  const wanted = wantedOf(shape, { after, before: imported && fromProgram ? {} : before, actual: held }, false);
  const changes = [...compare(shape, wanted, before, held).all, ...contentChanges(resource, stored.inputs, inputs)];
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

export async function diff(
  resource: Resource,
  operation: Operation | undefined,
  request: DiffRequest,
): Promise<Difference> {
  const { stored, inputs, fromProgram } = request;
  let changes = await declaredChanges(resource, operation && contextOf(operation), request);
  // A refusal wins over a replacement: the update then fails with its reason, and the object stays.
  const refused = changes.where(({ property }) => property.cost === "refuse");
  if (fromProgram && refused.has()) changes = changes.where(({ property }) => property.cost !== "replace");

  const replaces = changes.all.some(({ property }) => property.cost === "replace");
  const keepsName = needsUniqueName(resource, inputs) && !marksOf(inputs).autoNamed && !changes.has("name");
  const deleteBeforeReplace = replaces && (resource.deleteBeforeReplace ?? keepsName);
  if (fromProgram && changes.has()) operation?.run.yieldingNames.add(stored.id);
  if (fromProgram && deleteBeforeReplace && operation) {
    // Without a preview, the old object would be gone before anything showed that the new one cannot be made.
    await previewCreate(resource, { ...operation, warn: () => undefined, inform: () => undefined }, inputs);
  }
  return { changes, deleteBeforeReplace, unfinished: fromProgram && (await isUnfinished(resource, operation, stored)) };
}
