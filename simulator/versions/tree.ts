import { escapeXml } from "../xml/encode";
import type { XmlElement } from "../xml/parse";

export function node(
  name: string,
  content: string | XmlElement[] = "",
  attributes: Record<string, string> = {},
): XmlElement {
  return typeof content === "string"
    ? { name, attributes, children: [], text: content }
    : { name, attributes, children: content, text: "" };
}

export function reference(name: string, id: string | undefined): XmlElement {
  return node(name, "", id === undefined ? {} : { id });
}

/** The elements at a path such as `bonding/slaves/host_nic`. */
export function all(root: XmlElement | undefined, path: string): XmlElement[] {
  return path
    .split("/")
    .reduce(
      (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
      root ? [root] : [],
    );
}

export function first(root: XmlElement | undefined, path: string): XmlElement | undefined {
  return all(root, path)[0];
}

export function textAt(root: XmlElement | undefined, path: string): string | undefined {
  return first(root, path)?.text;
}

export function idAt(root: XmlElement | undefined, path: string): string | undefined {
  return first(root, path)?.attributes.id;
}

/** Takes the children with these names out of an element. */
export function pluck(parent: XmlElement | undefined, ...names: string[]): XmlElement[] {
  if (!parent) return [];
  const plucked = parent.children.filter(({ name }) => names.includes(name));
  parent.children = parent.children.filter((child) => !plucked.includes(child));
  return plucked;
}

/** Gives an element a child that it lacks. */
export function assume(parent: XmlElement | undefined, name: string, text: string): void {
  if (!first(parent, name)) parent?.children.push(node(name, text));
}

/** The objects of a reply: the items of a list, or the one object. */
export function objectsOf(document: XmlElement): XmlElement[] {
  return "id" in document.attributes ? [document] : document.children.filter(({ attributes }) => "id" in attributes);
}

export function documentText(root: XmlElement): string {
  return `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${write(root, "")}`;
}

function write({ name, attributes, children, text }: XmlElement, indent: string): string {
  const start = `${indent}<${name}${Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escapeXml(value)}"`)
    .join("")}`;
  if (children.length > 0)
    return `${start}>\n${children.map((child) => write(child, `${indent}    `)).join("")}${indent}</${name}>\n`;
  return text === "" ? `${start}/>\n` : `${start}>${escapeXml(text)}</${name}>\n`;
}
