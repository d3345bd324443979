/** What the engine should hold: what is declared, with defaults for what is new and the reset of what was removed. */
import { isWithin, type Path } from "./paths";
import { collectionOf, entriesOf, entryLike, inputsOf, isFixed, type BlockShape, type Property } from "../schema/shape";
import { asValues, isEmpty, isValues, UNKNOWN, type Value, type Values } from "./values";

/** Something that must go and that no value can express: an entry of a shared collection, or an input with `clear`. */
export interface Removal {
  path: Path;
  property: Property;
  /** The entry's key or id. */
  identity?: Value;
}

export interface Wanted {
  values: Values;
  removals: Removal[];
}

export interface Sides {
  /** What the program declares now. */
  after: Value | undefined;
  /** What it declared at the last change. */
  before: Value | undefined;
  /** What the engine holds. */
  actual: Value | undefined;
}

export function member({ after, before, actual }: Sides, name: string): Sides {
  return { after: asValues(after)[name], before: asValues(before)[name], actual: asValues(actual)[name] };
}

class Builder {
  readonly removals: Removal[] = [];

  constructor(private readonly ignored: readonly Path[]) {}

  block(block: BlockShape, sides: Sides, path: Path, isNew: boolean): Values {
    const values: Values = {};
    for (const property of inputsOf(block)) {
      const value = this.property(property, member(sides, property.name), [...path, property.name], isNew);
      if (value !== undefined) values[property.name] = value;
    }
    return values;
  }

  private isIgnored(path: Path): boolean {
    return this.ignored.some((prefix) => isWithin(path, prefix));
  }

  private property(property: Property, sides: Sides, path: Path, isNew: boolean): Value | undefined {
    const { shape } = property;
    const { after, before, actual } = sides;
    if (this.isIgnored(path) && !property.writeOnly) return after === undefined ? undefined : (actual ?? after);
    if (after === undefined) {
      if (isNew && property.default !== undefined) return property.default;
      return before === undefined || property.keepWhenRemoved || (isFixed(property) && !property.clear)
        ? undefined
        : this.reset(property, sides, path);
    }
    if (after === UNKNOWN || shape.form === "scalar") return after;
    if (shape.form === "block")
      return this.block(shape, sides, path, isNew || (before === undefined && actual === undefined));
    return this.collection(property, sides, path);
  }

  private reset(property: Property, sides: Sides, path: Path): Value | undefined {
    const { shape } = property;
    const fallback = property.default ?? property.engineDefault;
    if (fallback !== undefined) return fallback;
    if (property.clear) {
      if (property.writeOnly || !isEmpty(sides.actual)) this.removals.push({ path, property });
      return undefined;
    }
    if (shape.form === "scalar") {
      // The outputs repeat a write-only input, so they must lose it.
      if (property.writeOnly && !shape.info.clearable) this.removals.push({ path, property });
      return shape.info.clearable ? "" : undefined;
    }
    if (shape.form !== "block") return this.collection(property, sides, path);
    const values = this.block(shape, sides, path, false);
    return Object.keys(values).length > 0 ? values : undefined;
  }

  private collection(property: Property, sides: Sides, path: Path): Value | undefined {
    const { shape } = property;
    if (shape.form !== "list" && shape.form !== "map") return undefined;
    const after = entriesOf(property, sides.after);
    const before = entriesOf(property, sides.before);
    const actual = entriesOf(property, sides.actual);
    for (const entry of property.shared ? before : []) {
      const at = [...path, entry.step];
      if (entryLike(entry, after) || !entryLike(entry, actual) || this.isIgnored(at)) continue;
      this.removals.push({ path: at, property, identity: entry.identity });
    }
    const entries = after.map((entry) => {
      const existing = entryLike(entry, actual)?.value;
      if (this.isIgnored([...path, entry.step])) return { ...entry, value: existing ?? entry.value };
      if (shape.item.form !== "block" || !isValues(entry.value)) return entry;
      const inner = { after: entry.value, before: existing && entryLike(entry, before)?.value, actual: existing };
      return { ...entry, value: this.block(shape.item, inner, [...path, entry.step], existing === undefined) };
    });
    return collectionOf(shape, entries);
  }
}

/** Inputs under an `ignored` path are wanted as the engine has them. */
export function wantedOf(block: BlockShape, sides: Sides, isNew: boolean, ignored: readonly Path[] = []): Wanted {
  const builder = new Builder(ignored);
  return { values: builder.block(block, sides, [], isNew), removals: builder.removals };
}

/** Lays `top` over `base`, entry by entry. Entries that only `base` has stay where the collection is shared. */
export function layered(property: Property, base: Value | undefined, top: Value | undefined): Value | undefined {
  const { shape } = property;
  if (top === undefined || base === undefined || typeof top !== "object" || shape.form === "scalar") return top ?? base;
  if (shape.form === "block") return layeredBlock(shape, asValues(base), asValues(top));
  const [below, above] = [entriesOf(property, base), entriesOf(property, top)];
  const merged = above.map((entry) => ({
    ...entry,
    value: layered({ ...property, shape: shape.item }, entryLike(entry, below)?.value, entry.value) ?? entry.value,
  }));
  return collectionOf(shape, [
    ...merged,
    ...(property.shared ? below.filter((entry) => !entryLike(entry, above)) : []),
  ]);
}

export function layeredBlock(block: BlockShape, base: Values, top: Values): Values {
  const values: Values = {};
  for (const [name, property] of block.properties) {
    const value = layered(property, base[name], top[name]);
    if (value !== undefined) values[name] = value;
  }
  return values;
}
