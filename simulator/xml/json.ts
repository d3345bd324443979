/** The engine's JSON mirrors its XML: every value but a time is text, and a list is an array under its items' name. */
import { ATTRIBUTES, isStruct, itemTypeOf, membersOf } from "../../model";
import { ErrorPage } from "../core/faults";
import { escapeXml } from "./encode";
import { parseXml, type XmlElement } from "./parse";

export function jsonOf(xml: string, type: string): string {
  return JSON.stringify(valueOf(parseXml(xml), type), null, 2);
}

function valueOf({ attributes, children, text }: XmlElement, type: string): unknown {
  const itemType = itemTypeOf(type);
  if (type === "date") return Date.parse(text);
  if (!itemType && !isStruct(type) && type !== "") return text;
  const members: Record<string, unknown> = { ...attributes };
  const lists: Record<string, unknown[]> = {};
  for (const child of children) {
    const memberType = isStruct(type) ? membersOf(type).get(child.name)?.type : itemType;
    const value = valueOf(child, memberType ?? "");
    if (itemType || child.name === "link") (lists[child.name] ??= []).push(value);
    else members[child.name] = value;
  }
  return { ...members, ...lists };
}

export function xmlOf(json: string, root: string): string {
  try {
    return elementsOf(root, JSON.parse(json));
  } catch {
    throw new ErrorPage(400, "The body is not JSON.");
  }
}

function elementsOf(name: string, value: unknown): string {
  if (value === null) return "";
  if (Array.isArray(value)) return value.map((item) => elementsOf(name, item)).join("");
  if (typeof value !== "object") return `<${name}>${escapeXml(String(value))}</${name}>`;
  const id = "id" in value ? ` id="${escapeXml(String(value.id))}"` : "";
  const members = Object.entries(value).filter(([key]) => !ATTRIBUTES.has(key));
  return `<${name}${id}>${members.map(([key, member]) => elementsOf(key, member)).join("")}</${name}>`;
}
