import {
  ATTRIBUTES,
  elementOf,
  isEnum,
  isStruct,
  itemElementOf,
  itemTypeOf,
  membersOf,
  type StructName,
  type Structs,
} from "../../../model";
import { element, type XmlElement, XmlError } from "./document";

const NEVER_ITEMS = new Set(["link", "actions", "size", "total", "active"]);

class Unreadable {
  constructor(readonly problem: string) {}
}

/**
 * Elements that the model lacks are left out. A value that its type cannot hold exactly, such as an integer that
 * a `number` would round, becomes a member that throws when it is read: the rest of the reply stays usable.
 */
export function decode<Type extends StructName>(type: Type, source: XmlElement): Structs[Type] {
  const members = membersOf(type);
  const object: Record<string, unknown> = {};
  const put = (member: string, from: XmlElement): void => {
    const spec = members.get(member);
    const value = spec && decodeValue(spec.type, from);
    if (value instanceof Unreadable) {
      const get = (): never => {
        throw new XmlError(`The engine gives ${type}.${member} as ${value.problem}.`);
      };
      Object.defineProperty(object, member, { get, configurable: true });
    } else if (value !== undefined) object[member] = value;
  };
  for (const name of ATTRIBUTES) {
    const text = source.attributes[name];
    if (text !== undefined) put(name, element(name, { text }));
  }
  for (const child of source.children) put(child.name, child);
  return object;
}

export function decodeList<Type extends StructName>(type: Type, source: XmlElement): Structs[Type][] {
  return itemsOf(type, source).map((item) => decode(type, item));
}

/** A few lists name their items after something else than the type, such as `host_numa_node`. */
export function itemsOf(type: StructName, list: XmlElement): XmlElement[] {
  const name = elementOf(type);
  const items = list.children.filter((child) => child.name === name);
  return items.length > 0 ? items : list.children.filter((child) => !NEVER_ITEMS.has(child.name));
}

function decodeValue(type: string, source: XmlElement): unknown {
  if (type === "string") return source.text;
  if (isStruct(type)) return decode(type, source);
  const itemType = itemTypeOf(type);
  if (itemType) {
    if (isStruct(itemType)) return decodeList(itemType, source);
    const items = source.children.map((item) => decodeValue(itemType, item));
    return items.find((item) => item instanceof Unreadable) ?? items.filter((item) => item !== undefined);
  }
  const text = source.text.trim();
  if (text === "") return undefined;
  return isEnum(type) ? text.toLowerCase() : decodePrimitive(type, text);
}

function decodePrimitive(type: string, text: string): boolean | number | Date | Unreadable {
  if (type === "boolean" && /^(true|false|1|0)$/i.test(text)) return /^(true|1)$/i.test(text);
  if (type === "integer" && /^[+-]?\d{1,40}$/.test(text)) {
    const exact = text.length < 16 || BigInt(Number(text)) === BigInt(text);
    return exact ? Number(text) : new Unreadable(`${text}, which a JavaScript number cannot hold exactly`);
  }
  if (type === "decimal" && !Number.isNaN(Number(text))) return Number(text);
  if (type === "date" && !Number.isNaN(Date.parse(text))) return new Date(text);
  return new Unreadable(`"${text.slice(0, 40)}", which is not a valid ${type}`);
}

export function encode<Type extends StructName>(type: Type, value: Structs[Type], name = elementOf(type)): XmlElement {
  const members = membersOf(type);
  const result = element(name);
  for (const [member, content] of Object.entries(value)) {
    if (content === undefined || member === "href") continue;
    const spec = members.get(member);
    if (!spec) throw new XmlError(`The API has no ${type}.${member}.`);
    const child = encodeValue(spec.type, content, member);
    if (ATTRIBUTES.has(member)) result.attributes[member] = child.text;
    else result.children.push(child);
  }
  return result;
}

function encodeValue(type: string, value: unknown, name: string): XmlElement {
  const itemType = itemTypeOf(type);
  if (itemType && Array.isArray(value)) {
    return element(name, { children: value.map((item) => encodeValue(itemType, item, itemElementOf(name, itemType))) });
  }
  if (isStruct(type) && typeof value === "object" && value !== null) return encode(type, value, name);
  return element(name, { text: encodePrimitive(type, value, name) });
}

function encodePrimitive(type: string, value: unknown, name: string): string {
  if (typeof value === "string" && (type === "string" || isEnum(type))) return value;
  if (typeof value === "boolean" && type === "boolean") return String(value);
  if (typeof value === "number" && type === "decimal" && Number.isFinite(value)) return String(value);
  if (typeof value === "number" && type === "integer") {
    if (Number.isSafeInteger(value)) return String(value);
    throw new XmlError(`"${name}" must be a whole number within ±${Number.MAX_SAFE_INTEGER}, not ${value}.`);
  }
  if (type === "date" && typeof value === "object" && value !== null) return Date.prototype.toISOString.call(value);
  throw new XmlError(`"${name}" must be of the type ${type}.`);
}
