/** A resource's zod schema as a plain tree, which every lifecycle step walks. */
import { z } from "zod";
import type { StructName } from "../../../model";
import type { Path } from "../values/paths";
import { asList, asValues, isValues, UNKNOWN, type Value, type Values } from "../values/values";
import { declarationOf, type Cost, type PropertyMeta, type Role } from "./properties";
import { scalarInfoOf, type ScalarInfo } from "./scalars";

export interface ScalarShape {
  form: "scalar";
  schema: z.ZodType;
  info: ScalarInfo<unknown>;
}

export interface BlockShape {
  form: "block";
  properties: Map<string, Property>;
}

export interface ListShape {
  form: "list";
  item: Shape;
}

export interface MapShape {
  form: "map";
  key: ScalarShape | undefined;
  item: Shape;
}

export type Shape = ScalarShape | BlockShape | ListShape | MapShape;

/** `cost`, `because`, `secret` and `writeOnly` are inherited from the enclosing property. */
export interface Property extends Omit<PropertyMeta<object, Value>, "change" | "read"> {
  name: string;
  role: Role;
  shape: Shape;
  cost: Cost;
  entity: StructName | undefined;
  read?(entity: object): Value | undefined;
}

function compile(schema: z.core.$ZodType, where: string, parent?: Property): Shape {
  const info = scalarInfoOf(schema);
  if (info && schema instanceof z.ZodType) return { form: "scalar", schema, info };
  if (schema instanceof z.ZodObject) return compileBlock(schema.shape, where, parent);
  if (schema instanceof z.ZodArray) return { form: "list", item: compile(schema.element, where, parent) };
  if (schema instanceof z.ZodRecord) {
    const key = scalarInfoOf(schema.keyType) && compile(schema.keyType, where);
    return {
      form: "map",
      key: key?.form === "scalar" ? key : undefined,
      item: compile(schema.valueType, where, parent),
    };
  }
  throw new Error(`${where} needs a type from schema/scalars.ts, or an object, array or record of those.`);
}

export function compileBlock(members: z.ZodRawShape, where: string, parent?: Property): BlockShape {
  const block: BlockShape = { form: "block", properties: new Map() };
  for (const [name, member] of Object.entries(members)) {
    const declaration = declarationOf(member);
    if (!declaration) throw new Error(`${where}.${name} must be made by required(), optional() or output().`);
    const { meta, schema, role, entity } = declaration;
    const property: Property = {
      // The makers tied the meta's value type to the schema, and a schema yields only Values.
      ...(meta as Omit<Property, "name" | "role" | "shape" | "cost" | "entity">),
      name,
      role,
      entity,
      shape: block,
      cost: meta.change ?? parent?.cost ?? "update",
      because: meta.because ?? parent?.because,
      secret: meta.secret ?? parent?.secret,
      writeOnly: meta.writeOnly ?? parent?.writeOnly,
    };
    property.shape = compile(schema, `${where}.${name}`, property);
    block.properties.set(name, property);
  }
  return block;
}

const inputLists = new WeakMap<BlockShape, readonly Property[]>();

export function inputsOf(block: BlockShape): readonly Property[] {
  const known = inputLists.get(block);
  if (known) return known;
  const inputs = [...block.properties.values()].filter(({ role }) => role !== "output");
  inputLists.set(block, inputs);
  return inputs;
}

/** Whether an update can never change the property. */
export function isFixed({ cost }: Pick<Property, "cost">): boolean {
  return cost === "replace" || cost === "refuse";
}

/** Every property at any depth, with `*` for the index or key of an entry. */
export function allProperties(shape: Shape, path: Path = []): { path: Path; property: Property }[] {
  if (shape.form === "scalar") return [];
  if (shape.form !== "block") return allProperties(shape.item, [...path, "*"]);
  return [...shape.properties].flatMap(([name, property]) => [
    { path: [...path, name], property },
    ...allProperties(property.shape, [...path, name]),
  ]);
}

export interface Entry {
  /** What makes two entries the same entry. */
  identity: Value | undefined;
  /** Its index or key in the collection. */
  step: string | number;
  value: Value;
}

/** Whether the entries of a collection are told apart by what they are rather than by position. */
export function isKeyed({ shape, key, shared, unordered }: Property): boolean {
  return shape.form === "map" || key !== undefined || shared === true || unordered === true;
}

export function entriesOf(property: Property, collection: Value | undefined): Entry[] {
  if (property.shape.form === "map") {
    return Object.entries(asValues(collection)).flatMap(([step, value]) =>
      value === undefined ? [] : [{ identity: step, step, value }],
    );
  }
  return asList(collection).map((value, step) => {
    if (!isKeyed(property)) return { identity: step, step, value };
    return {
      identity: property.key === undefined || value === UNKNOWN ? value : asValues(value)[property.key],
      step,
      value,
    };
  });
}

export function entryLike(entry: Entry, entries: Entry[]): Entry | undefined {
  return entry.identity === UNKNOWN ? undefined : entries.find(({ identity }) => identity === entry.identity);
}

export function collectionOf(shape: ListShape | MapShape, entries: Pick<Entry, "step" | "value">[]): Value {
  return shape.form === "list"
    ? entries.map(({ value }) => value)
    : Object.fromEntries(entries.map(({ step, value }) => [step, value]));
}

export interface Leaf {
  value: Value;
  shape: ScalarShape;
  property: Property;
  path: Path;
}

/** Copies the values that the block knows, passing each plain one through `map`. Undefined drops it. */
export function mapLeaves(
  block: BlockShape,
  values: Values,
  map: (leaf: Leaf) => Value | undefined,
  path: Path = [],
): Values {
  function visit(property: Property, shape: Shape, value: Value, at: Path): Value | undefined {
    if (shape.form === "scalar") return map({ value, shape, property, path: at });
    if (shape.form === "block") return isValues(value) ? mapLeaves(shape, value, map, at) : value;
    if (typeof value !== "object") return value;
    const entries = entriesOf({ ...property, shape }, value).flatMap(({ step, value: item }) => {
      const mapped = visit(property, shape.item, item, [...at, step]);
      return mapped === undefined ? [] : [{ step, value: mapped }];
    });
    return collectionOf(shape, entries);
  }
  const mapped: Values = {};
  for (const [name, property] of block.properties) {
    const value = values[name];
    const result = value === undefined ? undefined : visit(property, property.shape, value, [...path, name]);
    if (result !== undefined) mapped[name] = result;
  }
  return mapped;
}

export function leavesOf(block: BlockShape, values: Values): Leaf[] {
  const leaves: Leaf[] = [];
  mapLeaves(block, values, (leaf) => void leaves.push(leaf));
  return leaves;
}

/** Copies the values without the properties that `unwanted` picks, at any depth. */
export function without(
  block: BlockShape,
  values: Values,
  unwanted: (property: Property, value: Value) => boolean,
): Values {
  function visit(property: Property, shape: Shape, value: Value): Value {
    if (shape.form === "scalar" || typeof value !== "object") return value;
    if (shape.form === "block") return without(shape, asValues(value), unwanted);
    const entries = entriesOf({ ...property, shape }, value);
    return collectionOf(
      shape,
      entries.map(({ step, value: item }) => ({ step, value: visit(property, shape.item, item) })),
    );
  }
  const kept: Values = {};
  for (const [name, property] of block.properties) {
    const value = values[name];
    const inner = value === undefined ? undefined : visit(property, property.shape, value);
    if (inner !== undefined && !unwanted(property, inner)) kept[name] = inner;
  }
  return kept;
}

export function withoutWriteOnly(block: BlockShape, values: Values): Values {
  return without(block, values, ({ writeOnly }) => writeOnly === true);
}
