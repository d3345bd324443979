import { defineState, type Engine } from "../core";
import { type Answer, type CoreClient, refused } from "../versions/core-client";
import type { Release } from "../versions/release";
import type { XmlElement } from "../xml/parse";

/** One v3 request on its way. */
export interface Exchange {
  engine: Engine;
  core: CoreClient;
  release: Release;
  /** Of the 3.x whose API is spoken. */
  minor: number;
  method: string;
  /** The v4 path, and the ids in it. */
  path: string;
  ids: string[];
  query: URLSearchParams;
  /** In v4's shape already. Empty if there was none. */
  body: XmlElement;
}

/** By method and v4 path, with a star for an id. They answer in v4's shapes. */
export type Handlers = Record<string, (exchange: Exchange) => Promise<Answer>>;

/** Adds to each object of a reply what v3 shows and v4 does not. By the object's element. */
export type Completers = Record<string, (exchange: Exchange, objects: XmlElement[]) => void | Promise<void>>;

/** What a v3 engine stores and a v4 engine has no place for. */
export const kept = defineState(() => ({
  storageTypes: new Map<string | undefined, string>(),
  /** A v3 disk has an interface and a boot flag even while no VM holds it. */
  floatingDisks: new Map<string | undefined, XmlElement[]>(),
}));

export function forward(
  { core, method, path, query, body }: Exchange,
  parameters: Record<string, string | undefined> = {},
): Promise<Answer> {
  const all = new URLSearchParams(query);
  for (const [name, value] of Object.entries(parameters)) if (value !== undefined) all.set(name, value);
  return core.call(method, `${path}?${all}`, method === "POST" || method === "PUT" ? body : undefined);
}

export function incomplete(type: string, fields: string, operation = "add"): Error {
  return refused(400, "Incomplete parameters", `${type} [${fields}] required for ${operation}`);
}
