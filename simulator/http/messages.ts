import type { Work } from "../core/request";

/** A request as it reaches the engine. `path` has the query; header names are in lower case. */
export interface HttpRequest {
  method: string;
  path: string;
  headers: Record<string, string | undefined>;
  body: string;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string>;
  body: string;
  work?: Work;
}

/** Request in, reply out. A front for another API version wraps one of these in another. */
export type Front = (request: HttpRequest) => Promise<HttpReply>;
