/** Stands for a value that is not known until the change is applied. It occurs only in previews. */
export const UNKNOWN: symbol = Symbol("unknown");

export type Value = string | number | boolean | symbol | Value[] | Values;
export interface Values {
  [name: string]: Value | undefined;
}

/** Some of a resource's values, at any depth. */
export type Some<T> = T extends readonly (infer Item)[]
  ? Some<Item>[]
  : T extends object
    ? { [Name in keyof T]?: Some<T[Name]> }
    : T;

export function isValues(value: unknown): value is Values {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function asValues(value: unknown): Values {
  return isValues(value) ? value : {};
}

export function asList(value: Value | undefined): Value[] {
  return Array.isArray(value) ? value : [];
}

/** The engine reads a cleared value back as empty or as absent, so the two are one. */
export function isEmpty(value: Value | undefined): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isValues(value) ? Object.values(value).every(isEmpty) : value === undefined || value === "";
}

export function hasUnknown(value: Value | undefined): boolean {
  return typeof value === "object" ? Object.values(value).some(hasUnknown) : value === UNKNOWN;
}

/** Leaves out what is unknown or undefined. */
export function knownPart(values: Values): Values {
  const known = (value: Value): Value =>
    Array.isArray(value)
      ? value.filter((item) => item !== UNKNOWN).map(known)
      : isValues(value)
        ? knownPart(value)
        : value;
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined || value === UNKNOWN ? [] : [[name, known(value)]],
    ),
  );
}

/** Merges objects at every depth; anything else in `top` wins whole. */
export function overlay<T extends object>(base: T, top: T): T {
  const merged = Object.entries(top).flatMap(([name, value]: [string, unknown]) => {
    const below: unknown = Reflect.get(base, name);
    if (value === undefined) return [];
    return [[name, isValues(value) && isValues(below) ? overlay(below, value) : value]];
  });
  return { ...base, ...Object.fromEntries(merged) };
}
