/** Request bodies as data, so that they can be drawn and put together. */
import type { Json } from "../../support/driver";

/** Values by dotted path: `{ "cpu.topology.cores": 2, "cluster.@id": id }`. A list repeats its element. */
export type Members = Record<string, Json>;

/** Alternatives, of which an object gets one or none. */
export type Oddity = Members[];

export const any = (path: string, values: readonly Json[]): Oddity => values.map((value) => ({ [path]: value }));

export const flags = (...paths: string[]): Oddity[] => paths.map((path) => any(path, [true, false]));

export const links = (objects: { id: string }[]) => objects.map(({ id }) => ({ "@id": id }));

export const pairs = (values: Record<string, Json>) => Object.entries(values).map(([name, value]) => ({ name, value }));

function nested(members: Members): Json {
  const root: Json = {};
  for (const [path, value] of Object.entries(members)) {
    const steps = path.split(".");
    steps.slice(0, -1).reduce((holder, step) => (holder[step] ??= {}), root)[steps.at(-1)!] = structuredClone(value);
  }
  return root;
}

const escaped = (value: Json) => String(value).replace(/[<>&"\t\r\n\x85\u2028]/g, (it) => `&#${it.charCodeAt(0)};`);

export function xmlOf(element: string, value: Json): string {
  if (value === undefined) return "";
  if (Array.isArray(value)) return value.map((item) => xmlOf(element, item)).join("");
  if (typeof value !== "object") return `<${element}>${escaped(value)}</${element}>`;
  const { "@id": id, ...children } = nested(value);
  const inner = Object.entries(children).map(([name, child]) => xmlOf(name, child));
  return `<${element}${id === undefined ? "" : ` id="${escaped(id)}"`}>${inner.join("")}</${element}>`;
}
