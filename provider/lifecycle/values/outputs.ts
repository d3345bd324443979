import type { Changes } from "./changes";
import {
  collectionOf,
  entriesOf,
  entryLike,
  without,
  type BlockShape,
  type Property,
  type Shape,
} from "../schema/shape";
import { asValues, isValues, UNKNOWN, type Value, type Values } from "./values";
import { layeredBlock } from "./wanted";

/** Write-only secrets live in the inputs alone. */
export function isOutput(property: Property): boolean {
  return !(property.secret && property.writeOnly);
}

/** Whether the output is never undefined. */
export function isAlwaysSet(property: Property): boolean {
  if (property.always !== undefined) return property.always;
  if (property.writeOnly) return false;
  return (
    property.role !== "optional" ||
    (property.name === "name" && property.shape.form === "scalar" && !!property.shape.info.naming)
  );
}

function emptyOf(shape: Shape): Value | undefined {
  if (shape.form === "scalar") return (shape.info.outputType ?? shape.info.type) === "string" ? "" : undefined;
  return shape.form === "list" ? [] : {};
}

/** What the engine holds, with the declared values that it never shows. */
export function outputsOf(block: BlockShape, actual: Values, declared: Values = {}): Values {
  const hasNoEcho = (property: Property, value: Value): boolean =>
    !isOutput(property) ||
    (!property.writeOnly && (!isValues(value) || property.shape.form !== "block" || Object.keys(value).length === 0));
  const outputs = without(
    block,
    layeredBlock(block, without(block, declared, hasNoEcho), actual),
    (property) => !isOutput(property),
  );
  for (const [name, property] of block.properties) {
    const empty = isAlwaysSet(property) ? emptyOf(property.shape) : undefined;
    if (empty !== undefined) outputs[name] ??= empty;
  }
  return outputs;
}

function predictValue(
  property: Property,
  shape: Shape,
  wanted: Value,
  actual: Value | undefined,
  changes: Changes,
): Value {
  if (typeof wanted !== "object" || shape.form === "scalar") return wanted;
  if (shape.form === "block")
    return predictOutputs(shape, asValues(wanted), actual === undefined ? undefined : asValues(actual), changes);
  const collection = { ...property, shape };
  const [declared, held] = [entriesOf(collection, wanted), entriesOf(collection, actual)];
  const entries = declared.map((entry) => ({
    ...entry,
    value: predictValue(property, shape.item, entry.value, entryLike(entry, held)?.value, changes),
  }));
  const removed = changes.removedFrom([property.name]);
  const foreign = property.shared
    ? held.filter((entry) => !entryLike(entry, declared) && !removed.includes(String(entry.identity)))
    : [];
  return collectionOf(shape, [...entries, ...foreign]);
}

/** The outputs as a preview can know them. `actual` is undefined for an object that is still to be made. */
export function predictOutputs(
  block: BlockShape,
  wanted: Values,
  actual: Values | undefined,
  changes: Changes,
): Values {
  const outputs: Values = {};
  for (const [name, property] of block.properties) {
    const { changesWith } = property;
    const value = wanted[name];
    if (!isOutput(property)) continue;
    if (value !== undefined) {
      outputs[name] = predictValue(property, property.shape, value, actual?.[name], changes);
    } else if (!property.writeOnly && !changes.clears([name])) {
      const isMoving = changesWith === "any" || (changesWith !== undefined && changes.has(...changesWith));
      outputs[name] = actual === undefined || isMoving ? UNKNOWN : actual[name];
    }
  }
  return outputs;
}
