import {
  ATTRIBUTES,
  elementOf,
  ENUMS,
  isEnum,
  isStruct,
  itemElementOf,
  itemTypeOf,
  membersOf,
  STRUCTS,
  type StructName,
  type Structs,
} from "../../model";
import { bare, ErrorPage, Fault, malformedId } from "../core/faults";
import { isUuid, ZERO_ID } from "../core/values";
import { parseXml, type XmlElement, XmlError } from "./parse";

/** The types whose `id` in a request must be a UUID. */
const UUID_TYPES = new Set<StructName>([
  ...(["Cluster", "DataCenter", "Disk", "Host", "Network", "StorageDomain", "Template", "Vm", "VnicProfile"] as const),
  ...(["AffinityGroup", "AffinityLabel", "InstanceType", "MacPool", "Quota", "Role", "Tag", "VmPool"] as const),
]);

const MAX_INTEGER = 2 ** 31 - 1;

/** The API model does not tell 32 bits from 64. These members are known to be wide: they count bytes. */
const LONG = /size|memory|^(guaranteed|max|available|used|committed|transferred|speed|datum|bytes|limit|usage)$/;

/** Reads a request's body, with the engine's refusals. */
export function decode<Type extends StructName>(type: Type, text: string, usageLink: string): Structs[Type] {
  try {
    const root = parseXml(text);
    if (root.name !== elementOf(type)) {
      if (!Object.keys(STRUCTS).some((other) => elementOf(other) === root.name)) throw new XmlError("unknown root");
      throw new ErrorPage(500, "java.lang.ClassCastException");
    }
    return readStruct(type, root);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw bare(new Fault(400, "Request syntactically incorrect.", `For correct usage, see: ${usageLink}`));
  }
}

export function readStruct<Type extends StructName>(type: Type, element: XmlElement): Structs[Type] {
  const members = membersOf(type);
  const value: Record<string, unknown> = {};
  const { id } = element.attributes;
  const idType = members.get("id")?.type;
  if (id !== undefined && idType) value.id = UUID_TYPES.has(type) ? readUuid(id) : readScalar(idType, id);
  for (const child of element.children) {
    if (child.name === "link" || child.name === "actions") continue;
    const member = members.get(child.name);
    if (!member || ATTRIBUTES.has(child.name)) throw new XmlError(`unknown element ${child.name}`);
    const read = readValue(member.type, child);
    if (typeof read === "number" && member.type === "integer" && read > MAX_INTEGER && !LONG.test(child.name)) {
      throw invalidValue(`Value ${child.text.trim()} is greater than maximum integer ${MAX_INTEGER}`);
    }
    if (read !== undefined) value[child.name] = read;
  }
  // The members were read by the table from which the type is generated.
  return value as Structs[Type];
}

function readUuid(id: string): string {
  if (id === "") return ZERO_ID;
  if (!isUuid(id)) throw malformedId(id);
  return id.toLowerCase();
}

function readValue(type: string, element: XmlElement): unknown {
  const itemType = itemTypeOf(type);
  if (itemType) {
    const itemName = itemElementOf(element.name, itemType);
    return element.children.map((item) => {
      if (item.name !== itemName) throw new XmlError(`unknown element ${item.name}`);
      return readValue(itemType, item);
    });
  }
  if (isStruct(type)) return readStruct(type, element);
  if (element.children.length > 0) throw new XmlError(`elements in ${element.name}`);
  return readScalar(type, element.text);
}

function readScalar(type: string, raw: string): unknown {
  if (type === "string") return raw;
  const text = raw.trim();
  if (isEnum(type)) {
    const values: readonly string[] = ENUMS[type];
    if (values.includes(text.toLowerCase())) return text.toLowerCase();
    const valid = values.map((value) => `'${value}'`).join(", ");
    throw invalidValue(
      `The string '${raw}' isn't a valid value for the '${type}' enumerated type. Valid values are: ${valid}.`,
    );
  }
  if (type === "boolean") {
    if (/^(true|false|1|0)$/i.test(text)) return /^(true|1)$/i.test(text);
    throw invalidValue(`Value "${raw}" isn't a valid boolean, it should be "true" , "false", "0" or "1"`);
  }
  if (text === "") return undefined;
  if (type === "date") {
    if (Number.isNaN(Date.parse(text))) throw new XmlError("not a date");
    return new Date(text);
  }
  if (!(type === "integer" ? /^[-+]?\d+$/ : /^[-+]?(\d+\.?\d*|\.\d+)$/).test(text)) throw new XmlError("not a number");
  return Number(text);
}

function invalidValue(detail: string): Fault {
  return bare(new Fault(400, "Invalid value", detail));
}
