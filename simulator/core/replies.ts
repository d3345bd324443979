import type { Action, StructName, Structs } from "../../model";

/** What a handler answers. Hrefs, links, `max` and `follow` are dealt with afterwards. */
export interface Reply {
  status: number;
  content?: { type: StructName; value: object | object[]; element?: string };
  headers?: Record<string, string>;
  /** `<link>` elements of the root, beside those that the routes imply. */
  links?: { rel: string; href: string }[];
}

export function ok<Type extends StructName>(type: Type, value: Structs[Type]): Reply {
  return { status: 200, content: { type, value } };
}

export function list<Type extends StructName>(type: Type, value: Structs[Type][]): Reply {
  return { status: 200, content: { type, value } };
}

export function created<Type extends StructName>(type: Type, value: Structs[Type]): Reply {
  return { status: 201, content: { type, value } };
}

/** A DELETE's or an action's `complete`. It names the request's job, unless given `job: undefined`. */
export function done(action: Action = {}): Reply {
  return ok("Action", { status: "complete", ...action });
}
