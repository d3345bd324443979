/** Checks and mappings that several kinds of object have in common. */
import type { Identified, Property } from "../../model";
import {
  badRequest,
  conflict,
  entityNotFound,
  invalidAttribute,
  missing,
  type Fault,
  type Request,
  type Table,
} from "../core";
import type { Named } from "./infrastructure/records";

export const ASCII_NAME = /^[\w-]*$/;
export const UNICODE_NAME = /^[\p{L}0-9._-]*$/u;

export interface NameRule {
  pattern: RegExp;
  message: string;
  max: number;
  attribute: string;
}

export function checkName(name: string, { pattern, message, max, attribute }: NameRule): void {
  if (name.length < 1 || name.length > max) throw invalidAttribute(`size must be between 1 and ${max}`, attribute);
  if (!pattern.test(name)) throw invalidAttribute(message, attribute);
}

export function checkDescription(description: string | undefined, owner: string, max = 4000): void {
  if ((description?.length ?? 0) > max)
    throw invalidAttribute(`size must be between 0 and ${max}`, `${owner}.description`);
}

/** For text that passes the engine's checks, and is then too long for its database column. */
export function checkColumn(text: string | undefined, length: number): void {
  if ([...(text ?? "")].length > length) throw badRequest("Internal Engine Error");
}

export function nameTaken(rows: Named[], candidate: Named): boolean {
  return rows.some((row) => row.name === candidate.name && row.id !== candidate.id);
}

export function nameInUse(action: string, type: string): Fault {
  return conflict(
    `Cannot ${action} ${type}. The ${type} name is already in use, please choose a unique name and try again.`,
  );
}

export function isReference(reference: Identified | undefined): reference is Identified {
  return reference?.id !== undefined || reference?.name !== undefined;
}

export function lookUp<Row extends Named>(rows: Row[], { id, name }: Identified): Row | undefined {
  return rows.find((row) => (id === undefined ? row.name === name : row.id === id.toLowerCase()));
}

/** The row that a body names by id or by name. */
export function resolve<Row extends Named>(rows: Row[], reference: Identified, type: string): Row {
  const row = lookUp(rows, reference);
  if (row) return row;
  throw entityNotFound(`${type}: ${reference.id === undefined ? `name=${reference.name}` : `id=${reference.id}`}`);
}

/** The object at `datacenters/:dataCenter/…/:id`, which must belong to that data center. */
export function inDataCenter<Row extends { id: string; dataCenterId?: string }, Index extends string>(
  request: Request,
  table: Table<Row, Index>,
  parameter: string,
): Row {
  const row = table.require(request.param(parameter));
  if (request.pattern.startsWith("datacenters/") && row.dataCenterId !== request.param("dataCenter")) throw missing();
  return row;
}

/** The new value of a reference: an absent element keeps it, and one without an id clears it. */
export function referenceAfter(current: string | undefined, sent: Identified | undefined): string | undefined {
  return sent === undefined ? current : sent.id;
}

export function pick<Value extends object, Key extends keyof Value>(
  value: Value,
  keys: readonly Key[],
): Partial<Pick<Value, Key>> {
  const picked: Partial<Pick<Value, Key>> = {};
  for (const key of keys) if (value[key] !== undefined) picked[key] = value[key];
  return picked;
}

function isStructure(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A copy of `base` with the members of `patch` laid over it, at every depth. Lists are replaced whole. */
export function overlay<Value extends object>(base: Value, patch: NoInfer<Partial<Value>>): Value {
  const old = new Map(Object.entries(base));
  const changes = Object.entries(patch)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const current: unknown = old.get(key);
      return [key, isStructure(current) && isStructure(value) ? overlay(current, value) : value];
    });
  return { ...base, ...Object.fromEntries(changes) };
}

export function toProperties(values: Iterable<[string, string]>): Property[] {
  return [...values].map(([name, value]) => ({ name, value }));
}

export function fromProperties(properties: Property[] | undefined): [string, string][] {
  return (properties ?? []).map(({ name = "", value = "" }) => [name, value]);
}

export function namesOf(rows: { name: string }[], separator = ","): string {
  return rows.map((row) => row.name).join(separator);
}
