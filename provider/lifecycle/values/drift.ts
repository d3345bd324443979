/** Turns what the engine holds into inputs: for a refresh, the declared ones; for an import, all of them. */
import { matches } from "./changes";
import { spell, spellScalar } from "../schema/parse";
import {
  collectionOf,
  entriesOf,
  entryLike,
  inputsOf,
  without,
  type BlockShape,
  type Property,
  type Shape,
} from "../schema/shape";
import { asValues, isEmpty, type Value, type Values } from "./values";

interface Views {
  /** As the user wrote it. */
  spelt: Value | undefined;
  /** The same in canonical form. */
  declared: Value | undefined;
  actual: Value | undefined;
}

function asInput(property: Property, shape: Shape, value: Value): Value {
  if (shape.form === "scalar") return spellScalar(shape, value);
  if (shape.form === "block")
    return spell(
      shape,
      without(shape, asValues(value), (inner, held) => inner.role === "output" || isEmpty(held)),
    );
  const entries = entriesOf({ ...property, shape }, value);
  return collectionOf(
    shape,
    entries.map((entry) => ({ ...entry, value: asInput(property, shape.item, entry.value) })),
  );
}

function refreshed(property: Property, shape: Shape, { spelt, declared, actual }: Views): Value | undefined {
  if (spelt === undefined || declared === undefined || property.writeOnly) return spelt;
  if (matches(shape === property.shape ? property : { ...property, shape, same: undefined }, declared, actual))
    return spelt;
  if (shape.form === "block") return refreshInputs(shape, asValues(spelt), asValues(declared), asValues(actual));
  if (shape.form === "scalar") return actual === undefined ? undefined : spellScalar(shape, actual);

  const collection = { ...property, shape };
  const [mine, held] = [entriesOf(collection, declared), entriesOf(collection, actual)];
  const spelling = entriesOf(collection, spelt);
  const kept = mine.flatMap((entry, index) => {
    const existing = entryLike(entry, held);
    const value =
      existing &&
      refreshed(property, shape.item, { spelt: spelling[index]?.value, declared: entry.value, actual: existing.value });
    return value === undefined ? [] : [{ step: entry.step, value }];
  });
  const extra = property.shared ? [] : held.filter((entry) => !entryLike(entry, mine));
  return collectionOf(shape, [
    ...kept,
    ...extra.map(({ step, value }) => ({ step, value: asInput(property, shape.item, value) })),
  ]);
}

/** The declared inputs with the engine's value wherever it differs, and the user's own spelling wherever it does not. */
export function refreshInputs(block: BlockShape, spelt: Values, declared: Values, actual: Values): Values {
  const inputs: Values = {};
  for (const property of inputsOf(block)) {
    const { name, shape } = property;
    const value = refreshed(property, shape, { spelt: spelt[name], declared: declared[name], actual: actual[name] });
    if (value !== undefined) inputs[name] = value;
  }
  return inputs;
}

function isNoise(property: Property, value: Value): boolean {
  if (property.role !== "optional") return property.role === "output";
  const usual = property.default ?? property.engineDefault;
  return usual === undefined ? isEmpty(value) : matches(property, usual, value) && matches(property, value, usual);
}

/** The value without the parts that a program would not be allowed to declare. */
function legalPart(property: Property, shape: Shape, value: Value): Value | undefined {
  if (shape.form === "scalar") return shape.schema.safeParse(value).success ? value : undefined;
  if (shape.form === "block") {
    const legal = legalInputs(shape, asValues(value));
    return inputsOf(shape).every(({ role, name }) => role !== "required" || !isEmpty(legal[name])) ? legal : undefined;
  }
  const entries = entriesOf({ ...property, shape }, value).flatMap(({ step, value: item }) => {
    const hasLegalKey = shape.form === "list" || (shape.key?.schema.safeParse(step).success ?? true);
    const legal = hasLegalKey ? legalPart(property, shape.item, item) : undefined;
    return legal === undefined ? [] : [{ step, value: legal }];
  });
  // Part of a collection that the program owns whole would declare that the rest must go.
  return property.shared || entries.length === entriesOf({ ...property, shape }, value).length
    ? collectionOf(shape, entries)
    : undefined;
}

function legalInputs(block: BlockShape, spelt: Values): Values {
  const legal: Values = {};
  for (const property of inputsOf(block)) {
    const value = spelt[property.name];
    const part = value === undefined ? undefined : legalPart(property, property.shape, value);
    if (part !== undefined) legal[property.name] = part;
  }
  return legal;
}

/** Inputs that describe the object, without its defaults. */
export function importInputs(block: BlockShape, actual: Values): Values {
  const spelt = spell(block, without(block, actual, isNoise));
  // A program cannot do without these: it would lack a required input, or have a name generated.
  const essential = inputsOf(block).filter(
    ({ role, name }) => name in spelt && (role === "required" || name === "name"),
  );
  return { ...legalInputs(block, spelt), ...Object.fromEntries(essential.map(({ name }) => [name, spelt[name]])) };
}
