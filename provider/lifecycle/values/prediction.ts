/** What a preview may call known: what a read after the change will show, made into outputs as that read will be. */
import { allProperties, collectionOf, entriesOf, entryLike, type BlockShape, type Property } from "../schema/shape";
import type { Changes } from "./changes";
import { outputsOf } from "./outputs";
import { isWithin, type Path } from "./paths";
import { asValues, hasUnknown, isEmpty, UNKNOWN, type Value, type Values } from "./values";

export interface Forecast {
  declared: Values;
  /** The same with defaults, and with the reset of what was removed. */
  wanted: Values;
  /** Undefined for an object that is still to be made. */
  actual: Values | undefined;
  changes: Changes;
  /** The outputs that the resource's plan said may change. */
  unsettled?: readonly Path[];
}

interface Place {
  path: Path;
  declared: Value | undefined;
  wanted: Value | undefined;
  actual: Value | undefined;
  /** What holds the value is still to be made, so `actual` says nothing. */
  isNew: boolean;
}

class Prediction {
  constructor(private readonly forecast: Forecast) {}

  block(block: BlockShape, { path, declared, wanted, actual }: Omit<Place, "isNew">): Values {
    const values: Values = {};
    for (const [name, property] of block.properties) {
      const value = this.value(property, {
        path: [...path, name],
        declared: asValues(declared)[name],
        wanted: asValues(wanted)[name],
        actual: asValues(actual)[name],
        isNew: actual === undefined,
      });
      if (value !== undefined) values[name] = value;
    }
    return values;
  }

  private moves({ changesWith }: Property): boolean {
    return changesWith === "any" || (changesWith !== undefined && this.forecast.changes.has(...changesWith));
  }

  /** An entry that goes does not count: its index is the engine's, and may be that of an entry that comes. */
  private isCleared(path: Path): boolean {
    return this.forecast.changes.where(({ identity }) => identity === undefined).clears(path);
  }

  private value(property: Property, place: Place): Value | undefined {
    const { changes, unsettled = [] } = this.forecast;
    const { path, declared, wanted, actual } = place;
    if (property.writeOnly) return undefined;
    if (wanted === UNKNOWN || unsettled.some((prefix) => isWithin(path, prefix))) return UNKNOWN;
    if (wanted === undefined) return this.isCleared(path) ? undefined : this.leftAlone(property, place);
    const value = this.asWanted(property, { ...place, wanted });
    if (declared !== undefined) return value;
    // What was reset may read back as empty, as absent, or as the engine's own word for it.
    const isDoubtful = property.same !== undefined || isBlank(value);
    if (!isDoubtful) return value;
    return place.isNew || changes.has(path) || this.moves(property) ? UNKNOWN : actual;
  }

  private leftAlone(property: Property, place: Place): Value | undefined {
    if (place.isNew || this.moves(property)) return UNKNOWN;
    if (place.actual !== undefined) return this.members(property, place) ?? place.actual;
    // A resource reads some values only along with an input, and the preview's read lacked those that are unknown.
    if (place.path.length === 1 && Object.values(this.forecast.declared).includes(UNKNOWN)) return UNKNOWN;
    const hasMovingMember = allProperties(property.shape).some((inner) => this.moves(inner.property));
    return hasMovingMember && property.shape.form === "block" ? UNKNOWN : undefined;
  }

  private asWanted(property: Property, place: Place & { wanted: Value }): Value {
    const { wanted, actual } = place;
    if (property.shared && this.moves(property)) return UNKNOWN;
    const isHeld = actual !== undefined && !hasUnknown(wanted) && property.same?.(wanted, actual);
    if (isHeld && !this.forecast.changes.has(place.path)) return actual;
    return this.members(property, place) ?? wanted;
  }

  /** Undefined for a plain value. */
  private members(property: Property, place: Place): Value | undefined {
    const { shape } = property;
    if (shape.form === "scalar") return undefined;
    if (shape.form === "block") return this.block(shape, place);
    const [declared, wanted, held] = [
      entriesOf(property, place.declared),
      entriesOf(property, place.wanted),
      entriesOf(property, place.actual),
    ];
    const removed = this.forecast.changes.removedFrom(place.path);
    const others = property.shared || place.wanted === undefined ? held.filter((it) => !entryLike(it, wanted)) : [];
    // An entry that is not known yet may turn out to be any of the others.
    if (others.length > 0 && wanted.some(({ identity }) => identity === UNKNOWN)) return UNKNOWN;
    const item = { ...property, shape: shape.item, same: undefined, shared: undefined, changesWith: undefined };
    const entries = [...wanted, ...others.filter(({ identity }) => !removed.includes(String(identity)))];
    return collectionOf(
      shape,
      entries.map((entry) => {
        const value = this.value(item, {
          path: [...place.path, entry.step],
          declared: entryLike(entry, declared)?.value,
          wanted: wanted.includes(entry) ? entry.value : undefined,
          actual: entryLike(entry, held)?.value,
          isNew: false,
        });
        return { ...entry, value: value ?? entry.value };
      }),
    );
  }
}

/** Whether nothing in the value is sure to be there. */
function isBlank(value: Value | undefined): boolean {
  return typeof value === "object" ? Object.values(value).every(isBlank) : value === UNKNOWN || isEmpty(value);
}

export function predictOutputs(block: BlockShape, forecast: Forecast): Values {
  return outputsOf(block, new Prediction(forecast).block(block, { ...forecast, path: [] }), forecast.declared);
}
