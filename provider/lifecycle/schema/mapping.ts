/** Between a resource's canonical values and the engine's objects, by each property's `path`, `read` and `write`. */
import type { z } from "zod";
import { valueAt } from "../values/paths";
import type { PropertyMeta } from "./properties";
import { compileBlock, inputsOf, type BlockShape, type Property, type Shape } from "./shape";
import { asList, asValues, isValues, overlay, type Some, type Value, type Values } from "../values/values";

function decode(shape: Shape, raw: unknown): Value | undefined {
  if (raw === undefined || raw === null) return undefined;
  if (shape.form === "block") return typeof raw === "object" ? readBlock(shape, raw) : undefined;
  if (shape.form === "list")
    return Array.isArray(raw)
      ? raw.map((item) => decode(shape.item, item)).filter((item) => item !== undefined)
      : undefined;
  if (raw instanceof Date) return raw.toISOString();
  return (shape.form === "scalar" && shape.info.fromEngine ? shape.info.fromEngine(raw) : raw) as Value | undefined;
}

function readProperty(property: Property, entity: object): Value | undefined {
  if (property.writeOnly) return undefined;
  if (property.read) return property.read(entity);
  if (property.path !== undefined) return decode(property.shape, valueAt(entity, property.path.split(".")));
  return property.shape.form === "block" ? readBlock(property.shape, entity) : undefined;
}

/** Undefined where the entity holds none of the block's values. */
export function readBlock(block: BlockShape, entity: object): Values | undefined {
  const values: Values = {};
  for (const [name, property] of block.properties) {
    const value = readProperty(property, entity);
    if (value !== undefined) values[name] = value;
  }
  return Object.keys(values).length > 0 ? values : undefined;
}

function encode(shape: Shape, value: Value): unknown {
  if (shape.form === "block") return writeBlock(shape, asValues(value));
  if (shape.form === "list") return asList(value).map((item) => encode(shape.item, item));
  return shape.form === "scalar" && shape.info.toEngine ? shape.info.toEngine(value) : value;
}

/** Puts `inner` at the property's path. */
export function nestAt({ path }: Pick<PropertyMeta, "path">, inner: unknown): object {
  const nested = (path?.split(".") ?? []).reduceRight((value, member) => ({ [member]: value }), inner);
  return isValues(nested) ? nested : {};
}

export function writeProperty(property: Property, value: Value): object {
  if (property.write) return property.write(value);
  const isMapped = property.path !== undefined || property.shape.form === "block";
  return isMapped ? nestAt(property, encode(property.shape, value)) : {};
}

export function writeBlock(block: BlockShape, values: Values): object {
  return inputsOf(block).reduce<object>((body, property) => {
    const value = values[property.name];
    return value === undefined ? body : overlay(body, writeProperty(property, value));
  }, {});
}

const blocks = new WeakMap<object, BlockShape>();

function blockOf(schema: z.ZodObject): BlockShape {
  const block = blocks.get(schema) ?? compileBlock(schema.shape, "block");
  blocks.set(schema, block);
  return block;
}

/** For code that handles a sub-object itself, such as a VM's NIC: the values that the entity holds. */
export function fromEngine<Schema extends z.ZodObject>(schema: Schema, entity: object): Some<z.output<Schema>> {
  return (readBlock(blockOf(schema), entity) ?? {}) as Some<z.output<Schema>>;
}

/** The request body that sets these values. `Entity` is the type given to `propertiesOf`. */
export function toEngine<Entity extends object>(schema: z.ZodObject, values: object): Entity {
  return writeBlock(blockOf(schema), asValues(values)) as Entity;
}
