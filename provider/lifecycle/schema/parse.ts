import type { Problem } from "../errors";
import type { Path } from "../values/paths";
import { suggestion } from "./suggestions";
import { isValues, UNKNOWN, type Value, type Values } from "../values/values";
import {
  collectionOf,
  entriesOf,
  inputsOf,
  mapLeaves,
  type BlockShape,
  type Property,
  type ScalarShape,
  type Shape,
} from "./shape";

export interface Parsed {
  /** Canonical, but for references, which are still as spelt. What failed to parse is kept as it was. */
  values: Values;
  problems: Problem[];
}

function shown(value: Value, secret: boolean | undefined): string {
  if (secret || typeof value === "object" || typeof value === "symbol") return "The value";
  const text = JSON.stringify(value);
  return text.length > 60 ? "The value" : text;
}

/** Empty text, as an unset setting gives, cannot clear a value that the engine always has. */
function isLeftToEngine({ shape, keepWhenRemoved }: Property, value: Value): boolean {
  return value === "" && keepWhenRemoved === true && shape.form === "scalar" && shape.info.clearable === true;
}

class Parser {
  readonly problems: Problem[] = [];

  block(block: BlockShape, typed: Values, path: Path): Values {
    const inputs = inputsOf(block);
    const names = inputs.map(({ name }) => name);
    for (const name of Object.keys(typed)) {
      if (names.includes(name) || typed[name] === undefined) continue;
      const hint = block.properties.has(name)
        ? " It is an output."
        : suggestion(name, names) || ` The inputs are ${names.join(", ")}.`;
      this.fail([...path, name], `"${name}" is not an input.${hint}`);
    }
    const values: Values = {};
    for (const property of inputs) {
      const value = typed[property.name];
      const at = [...path, property.name];
      if (property.role === "required" && (value === undefined || value === "")) {
        this.fail(
          at,
          `It is required${property.shape.form === "scalar" ? `: give ${property.shape.info.accepts}` : ""}.`,
        );
      } else if (value !== undefined && !isLeftToEngine(property, value)) {
        values[property.name] = this.value(property, property.shape, value, at);
      }
    }
    return values;
  }

  private value(property: Property, shape: Shape, value: Value, path: Path): Value {
    if (value === UNKNOWN) return value;
    if (shape.form === "scalar") return this.scalar(shape, value, path, property.secret);
    if (shape.form === "list" ? !Array.isArray(value) : !isValues(value)) {
      const expected = { list: "a list", map: "an object of entries by name", block: "an object" }[shape.form];
      this.fail(path, `${shown(value, property.secret)} is not valid: expected ${expected}.`);
      return value;
    }
    if (shape.form === "block") return isValues(value) ? this.block(shape, value, path) : value;
    const entries = entriesOf({ ...property, shape }, value).map(({ step, value: item }) => {
      if (shape.form === "map" && shape.key) this.scalar(shape.key, step, [...path, step], false);
      return { step, value: this.value(property, shape.item, item, [...path, step]) };
    });
    const collection = collectionOf(shape, entries);
    this.problems.push(...repeatedEntries({ ...property, shape }, collection, path));
    return collection;
  }

  private scalar({ schema, info }: ScalarShape, value: Value, path: Path, secret: boolean | undefined): Value {
    const result = schema.safeParse(value);
    if (result.success) return result.data as Value;
    const custom = result.error.issues.find(({ code }) => code === "custom");
    const quote =
      info.type === "string" && (typeof value === "number" || typeof value === "boolean") ? " Put it in quotes." : "";
    this.fail(path, `${shown(value, secret)} is not valid: ${custom?.message ?? `expected ${info.accepts}.${quote}`}`);
    return value;
  }

  private fail(path: Path, reason: string): void {
    this.problems.push({ path, reason });
  }
}

export function repeatedEntries(property: Property, collection: Value | undefined, path: Path): Problem[] {
  const seen = new Map<Value, string | number>();
  return entriesOf(property, collection).flatMap(({ identity, step }) => {
    if (identity === undefined || identity === UNKNOWN) return [];
    const first = seen.get(identity);
    seen.set(identity, first ?? step);
    return first === undefined
      ? []
      : [{ path: [...path, step], reason: `It repeats the ${property.key ?? "value"} of entry ${first}.` }];
  });
}

/** Checks what a program declared. Unknown values pass. */
export function parse(block: BlockShape, typed: Values): Parsed {
  const parser = new Parser();
  return { values: parser.block(block, typed, []), problems: parser.problems };
}

/** Canonical values as a user would write them. */
export function spell(block: BlockShape, values: Values): Values {
  return mapLeaves(block, values, ({ value, shape }) => spellScalar(shape, value));
}

export function spellScalar({ info }: ScalarShape, value: Value): Value {
  return value === UNKNOWN ? value : (info.spell?.(value) ?? value);
}
