import { syntaxError } from "../versions/core-client";
import { node } from "../versions/tree";
import type { XmlElement } from "../xml/parse";
import { SHAPES, V4_NAMES } from "./schema";

interface Part {
  v3: string[];
  v4: string[];
  shape?: string;
  repeated: boolean;
  upperCase: boolean;
  since: number;
  until: number;
}

const PART = /^([^=>*^:]+)(?:=([^>*^:]+))?(?:>(\w+))?(\*)?(\^)?(?::(\d)(?:-(\d))?)?$/;

const PARTS = new Map(
  Object.entries(SHAPES).map(([name, text]) => [
    name,
    text.split(/\s+/).map((word): Part => {
      const [, v3 = "", v4 = v3, shape, repeated, upperCase, since = "1", until = "6"] = PART.exec(word) ?? [];
      const flags = { repeated: Boolean(repeated), upperCase: Boolean(upperCase) };
      return { v3: v3.split("/"), v4: v4.split("/"), shape, ...flags, since: Number(since), until: Number(until) };
    }),
  ]),
);

const V3_NAMES = new Map(Object.entries(V4_NAMES).map(([v3, v4]) => [v4, v3]));

/** A v4 object or list as engine 3.`minor` writes it. */
export function replyOf(document: XmlElement, minor: number): XmlElement {
  const name = V3_NAMES.get(document.name) ?? document.name;
  if (PARTS.has(name)) return new Conversion("v4", minor).run(name, name, document);
  return node(
    name,
    document.children.map((item) => replyOf(item, minor)),
  );
}

/** Engine 3.6 refuses an element that it does not know. Earlier ones ignore it. */
export function requestOf(document: XmlElement, minor: number): XmlElement {
  if (!PARTS.has(document.name)) throw syntaxError();
  const conversion = new Conversion("v3", minor);
  const converted = conversion.run(document.name, V4_NAMES[document.name] ?? document.name, document);
  const isKnown = (element: XmlElement): boolean =>
    element.children.every((child) => conversion.read.has(child) && isKnown(child));
  if (minor >= 6 && !isKnown(document)) throw syntaxError();
  return converted;
}

class Conversion {
  readonly read = new Set<XmlElement>();

  constructor(
    private readonly from: "v3" | "v4",
    private readonly minor: number,
  ) {}

  run(shape: string, name: string, source: XmlElement): XmlElement {
    const result = node(name);
    for (const part of PARTS.get(shape) ?? []) {
      if (this.minor < part.since || this.minor > part.until) continue;
      const [path, destination] = this.from === "v3" ? [part.v3, part.v4] : [part.v4, part.v3];
      const found = this.select(source, path);
      for (const [index, one] of (part.repeated ? found : found.slice(0, 1)).entries()) {
        const text = part.upperCase && this.from === "v4" ? one.text.toUpperCase() : one.text;
        const value = part.shape ? this.run(part.shape, "", one) : node("", one.children.length > 0 ? "" : text);
        place(result, destination, value, index > 0);
      }
      // An empty wrapper means something: it clears a value, or is a list of none.
      const wrapper =
        path.length > 1 && path[0] === destination[0] ? this.select(source, path.slice(0, -1))[0] : undefined;
      if (wrapper && isEmpty(wrapper) && destination.length > 1) reach(result, destination.slice(0, -1));
    }
    return result;
  }

  private select(parent: XmlElement, [step = ".", ...rest]: string[]): XmlElement[] {
    if (step === ".") return [parent];
    if (step.startsWith("@")) {
      const value = parent.attributes[step.slice(1)];
      return value === undefined ? [] : [node(step, value)];
    }
    const children = parent.children.filter(({ name }) => name === step);
    for (const child of children) this.read.add(child);
    return children.flatMap((child) => this.select(child, rest));
  }
}

function isEmpty({ children, attributes }: XmlElement): boolean {
  return children.length === 0 && Object.keys(attributes).length === 0;
}

function reach(root: XmlElement, path: string[]): XmlElement {
  return path.reduce((parent, name) => {
    const child = parent.children.find((one) => one.name === name) ?? node(name);
    if (!parent.children.includes(child)) parent.children.push(child);
    return child;
  }, root);
}

function place(root: XmlElement, path: string[], value: XmlElement, isAnother: boolean): void {
  const parent = reach(root, path.slice(0, -1));
  const name = path.at(-1) ?? ".";
  if (name === ".") parent.text = value.text;
  else if (name.startsWith("@")) parent.attributes[name.slice(1)] = value.text;
  else if (isAnother) parent.children.push({ ...value, name });
  else Object.assign(reach(parent, [name]), { ...value, name });
}
