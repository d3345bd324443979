/** A program generator may write a letter with its accent as one character, where the engine holds them as two. */
import { collectionOf, entriesOf, type BlockShape, type Property, type Shape } from "../schema/shape";
import { isValues, type Value, type Values } from "./values";

function isComposed(typed: unknown, held: unknown): boolean {
  return typeof held === "string" && typed === held.normalize("NFC");
}

function restored(property: Property, shape: Shape, typed: Value, held: Value | undefined): Value {
  if (held === undefined || property.writeOnly) return typed;
  if (shape.form === "scalar") return isComposed(typed, held) ? held : typed;
  if (shape.form === "block") return isValues(typed) && isValues(held) ? withHeldAccents(shape, typed, held) : typed;
  if (shape.form === "list" ? !Array.isArray(typed) : !isValues(typed)) return typed;
  const collection = { ...property, shape };
  const [mine, earlier] = [entriesOf(collection, typed), entriesOf(collection, held)];
  const left = earlier.filter(({ step }) => !mine.some((it) => it.step === step));
  const entries = mine.map(({ step, value }) => {
    const former = earlier.find((it) => it.step === step) ?? left.find((it) => isComposed(step, it.step));
    return { step: former?.step ?? step, value: restored(property, shape.item, value, former?.value) };
  });
  return collectionOf(shape, entries);
}

/** The inputs, with the stored spelling of each text and key that differs from it only by composed characters. */
export function withHeldAccents(block: BlockShape, typed: Values, held: Values): Values {
  const members = Object.entries(typed).map(([name, value]) => {
    const property = block.properties.get(name);
    return [name, property && value !== undefined ? restored(property, property.shape, value, held[name]) : value];
  });
  return Object.fromEntries(members);
}
