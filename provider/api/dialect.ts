import type { StructName, Structs } from "../../model";
import type { Query } from "./engine";
import { decode, decodeList, encode } from "./xml/codec";
import type { XmlElement } from "./xml/document";

/** How one API version spells URLs and documents. */
export interface Dialect {
  /** The URL after the base path, and the headers that go with it. */
  address(path: string, query: Query): { target: string; headers?: Record<string, string> };
  encode<Type extends StructName>(type: Type, value: Structs[Type]): XmlElement;
  decode<Type extends StructName>(type: Type, source: XmlElement): Structs[Type];
  decodeList<Type extends StructName>(type: Type, source: XmlElement): Structs[Type][];
}

export const V4: Dialect = {
  address: (path, query) => ({ target: encodePath(path) + encodeParameters(query, "?", "&") }),
  encode,
  decode,
  decodeList,
};

/** Escapes what is not escaped yet. An empty or dotted segment would address another object, so it is refused. */
export function encodePath(path: string): string {
  if (path === "") return "";
  const segments = path.split("/").map((segment) => {
    if (/^(\.|%2e){0,2}$/i.test(segment)) throw new Error(`"${path}" is not the path of an object: an id is missing.`);
    return `/${encodeURIComponent(segment).replace(/%25([\dA-F]{2})/g, "%$1")}`;
  });
  return segments.join("");
}

export function encodeParameters(query: Query, first: string, between: string): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${encodeURIComponent(value)}`],
  );
  return pairs.length > 0 ? first + pairs.join(between) : "";
}
