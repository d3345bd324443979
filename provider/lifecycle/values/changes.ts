import { isWithin, parsePath, type Path } from "./paths";
import { entriesOf, entryLike, inputsOf, type BlockShape, type Property, type Shape } from "../schema/shape";
import { hasUnknown, isEmpty, UNKNOWN, type Value, type Values } from "./values";
import { member, type Removal, type Sides, type Wanted } from "./wanted";

export interface Change extends Removal {
  kind: "add" | "update" | "delete";
  from?: Value;
  to?: Value;
}

/** How an object differs from what is wanted, by property path. */
export class Changes {
  constructor(readonly all: readonly Change[]) {}

  /** Whether anything changes at, under or above any of these paths. With no path: whether anything changes. */
  has(...paths: (string | Path)[]): boolean {
    if (paths.length === 0) return this.all.length > 0;
    return paths
      .map(parsePath)
      .some((asked) => this.all.some(({ path }) => isWithin(path, asked) || isWithin(asked, path)));
  }

  /** The keys, or ids, of the entries that must go from a collection. */
  removedFrom(collection: string | Path): string[] {
    const asked = parsePath(collection);
    return this.all
      .filter(({ kind, path }) => kind === "delete" && path.length === asked.length + 1 && isWithin(path, asked))
      .map(({ identity }) => String(identity));
  }

  /** Whether the input at this path must be cleared. */
  clears(input: string | Path): boolean {
    const asked = parsePath(input);
    return this.all.some(({ kind, path }) => kind === "delete" && isWithin(asked, path));
  }

  where(keep: (change: Change) => boolean): Changes {
    return new Changes(this.all.filter(keep));
  }
}

/** Whether a wanted value matches the engine's. Only what `wanted` declares counts. */
export function matches(property: Property, wanted: Value, actual: Value | undefined): boolean {
  return compareValue(property, property.shape, { after: wanted, before: wanted, actual }, []).length === 0;
}

function compareBlock(block: BlockShape, sides: Sides, path: Path): Change[] {
  return inputsOf(block).flatMap((property) =>
    compareValue(property, property.shape, member(sides, property.name), [...path, property.name]),
  );
}

function compareValue(property: Property, shape: Shape, sides: Sides, path: Path): Change[] {
  const wanted = sides.after;
  if (wanted === undefined) return [];
  // What the engine never shows can only be compared with what was sent before.
  const held = property.writeOnly
    ? (sides.before ?? (shape === property.shape ? property.default : undefined))
    : sides.actual;
  const whole: Change[] = [{ path, property, kind: held === undefined ? "add" : "update", from: held, to: wanted }];
  if (wanted === UNKNOWN) return whole;
  if (property.same && shape === property.shape && held !== undefined && !hasUnknown(wanted)) {
    return property.same(wanted, held) ? [] : whole;
  }
  if (shape.form === "scalar") return wanted === held || (isEmpty(wanted) && isEmpty(held)) ? [] : whole;
  if (shape.form === "block") return compareBlock(shape, sides, path);

  const collection = { ...property, shape };
  const [after, before, actual] = [
    entriesOf(collection, wanted),
    entriesOf(collection, sides.before),
    entriesOf(collection, held),
  ];
  const changes = after.flatMap((entry): Change[] => {
    const existing = entryLike(entry, actual);
    const at = [...path, entry.step];
    if (!existing) return [{ path: at, property, kind: "add", identity: entry.identity, to: entry.value }];
    return compareValue(
      property,
      shape.item,
      { after: entry.value, before: entryLike(entry, before)?.value, actual: existing.value },
      at,
    );
  });
  const extra = property.shared ? [] : actual.filter((entry) => !entryLike(entry, after));
  return [
    ...changes,
    ...extra.map(({ step, identity, value }): Change => ({
      path: [...path, step],
      property,
      kind: "delete",
      identity,
      from: value,
    })),
  ];
}

export function compare(block: BlockShape, wanted: Wanted, before: Values, actual: Values): Changes {
  const removals = wanted.removals.map((removal): Change => ({ ...removal, kind: "delete" }));
  return new Changes([...compareBlock(block, { after: wanted.values, before, actual }, []), ...removals]);
}
