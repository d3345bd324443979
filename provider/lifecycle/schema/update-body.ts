import type { Changes } from "../values/changes";
import { nestAt, writeProperty } from "./mapping";
import type { Path } from "../values/paths";
import { collectionOf, entriesOf, inputsOf, isFixed, type BlockShape, type Property } from "./shape";
import { asValues, overlay, type Value, type Values } from "../values/values";
import { layered } from "../values/wanted";

/** The engine replaces a list as a whole, so what the program does not declare is sent back as it is. */
function wholeValue(property: Property, wanted: Value, actual: Value | undefined, removed: string[]): Value {
  const { shape } = property;
  const whole = layered(property, actual, wanted) ?? wanted;
  if (shape.form !== "list" && shape.form !== "map") return whole;
  return collectionOf(
    shape,
    entriesOf(property, whole).filter(({ identity }) => !property.shared || !removed.includes(String(identity))),
  );
}

/** The body of a PUT that makes the mapped changes and touches nothing else. */
export function updateBody(
  block: BlockShape,
  wanted: Values,
  actual: Values,
  changes: Changes,
  path: Path = [],
): object {
  const parts = inputsOf(block).map((property): object => {
    const { name, shape } = property;
    const at = [...path, name];
    const value = wanted[name];
    if (!changes.has(at)) return {};
    if (value === undefined) return changes.clears(at) ? (property.clear ?? {}) : {};
    if (shape.form === "block" && !property.write && !property.sendWhole) {
      const inner = updateBody(shape, asValues(value), asValues(actual[name]), changes, at);
      return Object.keys(inner).length > 0 ? nestAt(property, inner) : {};
    }
    return isFixed(property)
      ? {}
      : writeProperty(property, wholeValue(property, value, actual[name], changes.removedFrom(at)));
  });
  return parts.reduce(overlay, {});
}
