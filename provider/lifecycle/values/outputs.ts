/** Outputs hold what the engine holds, in the order and the spelling that the program gave it, which a preview knows. */
import {
  collectionOf,
  entriesOf,
  entryLike,
  without,
  withoutWriteOnly,
  type BlockShape,
  type Property,
  type Shape,
} from "../schema/shape";
import { asValues, hasUnknown, isEmpty, UNKNOWN, type Value, type Values } from "./values";
import { layered, layeredBlock } from "./wanted";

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

/** Whether the engine's value is the declared one in another spelling. A rounded number is another number. */
function isRespelt({ same }: Property, declared: Value, actual: Value): boolean {
  return !!same && typeof actual !== "number" && !hasUnknown([declared, actual]) && same(declared, actual);
}

function shown(property: Property, actual: Value | undefined, declared: Value | undefined): Value | undefined {
  if (property.writeOnly) return layered(property, declared, actual);
  if (declared === undefined || declared === UNKNOWN || actual === UNKNOWN) return actual;
  const { shape } = property;
  if (shape.form === "block") {
    const members = shownBlock(shape, asValues(actual), asValues(declared));
    return actual === undefined && Object.keys(members).length === 0 && !isEmpty(declared) ? undefined : members;
  }
  if (actual === undefined) return isEmpty(declared) ? declared : undefined;
  if (isRespelt(property, declared, actual)) return layered(property, actual, declared);
  if (shape.form === "scalar") return actual;

  const item = { ...property, shape: shape.item, same: undefined };
  const [mine, held] = [entriesOf(property, declared), entriesOf(property, actual)];
  // An entry that is not known yet has no identity, so a prediction stays as it was put together.
  if (mine.some(({ identity }) => identity === UNKNOWN)) return actual;
  const first = mine.flatMap((entry) => {
    const value = entryLike(entry, held)?.value;
    return value === undefined ? [] : [{ ...entry, value: shown(item, value, entry.value) ?? value }];
  });
  const rest = held.filter((entry) => !entryLike(entry, mine));
  // The engine's order of the others can change with any write.
  if (property.shared) rest.sort((a, b) => String(a.identity).localeCompare(String(b.identity), "en"));
  return collectionOf(shape, [...first, ...rest]);
}

function shownBlock(block: BlockShape, actual: Values, declared: Values): Values {
  const values: Values = {};
  for (const [name, property] of block.properties) {
    const value = shown(property, actual[name], declared[name]);
    if (value !== undefined) values[name] = value;
  }
  return values;
}

/** What the engine holds, with the declared values that it never shows. */
export function outputsOf(block: BlockShape, actual: Values, declared: Values = {}): Values {
  const outputs = without(block, shownBlock(block, actual, declared), (property) => !isOutput(property));
  for (const [name, property] of block.properties) {
    const empty = isAlwaysSet(property) ? emptyOf(property.shape) : undefined;
    if (empty !== undefined) outputs[name] ??= empty;
  }
  return outputs;
}

/** The same for a refresh, which keeps the order and spelling of the stored outputs: others may refer to them. */
export function refreshedOutputs(block: BlockShape, actual: Values, declared: Values, stored: Values): Values {
  const kept = Object.entries(withoutWriteOnly(block, stored)).filter(([name]) => declared[name] !== undefined);
  return outputsOf(block, actual, layeredBlock(block, declared, Object.fromEntries(kept)));
}
