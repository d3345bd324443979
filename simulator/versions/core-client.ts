import { API_PATH } from "../core/hrefs";
import type { Front, HttpReply, HttpRequest } from "../http/messages";
import { parseXml, type XmlElement } from "../xml/parse";
import { documentText, node } from "./tree";

/** Carries a finished reply out of a handler. */
export class Refused extends Error {
  constructor(readonly reply: HttpReply) {
    super(`HTTP ${reply.status}`);
  }
}

export const XML = { "content-type": "application/xml" };

export function refused(status: number, reason: string, detail: string): Refused {
  const body = documentText(node("fault", [node("reason", reason), node("detail", detail)]));
  return new Refused({ status, headers: XML, body });
}

export function operationFailed(status: number, message: string): Refused {
  return refused(status, "Operation Failed", `[${message}]`);
}

export function syntaxError(): Refused {
  return refused(400, "Request syntactically incorrect.", "See the description of the API for correct usage.");
}

export interface Answer {
  status: number;
  document?: XmlElement;
}

/** Calls the 4.5 engine that lies behind every older front, as the client whose request is being served. */
export class CoreClient {
  constructor(
    private readonly core: Front,
    private readonly headers: HttpRequest["headers"],
  ) {}

  /** Throws `Refused` for any error. */
  async call(method: string, path: string, body?: XmlElement): Promise<Answer> {
    const headers = { ...this.headers, ...XML, accept: "application/xml", version: "4" };
    const reply = await this.core({
      method,
      path: `${API_PATH}/${path}`,
      headers,
      body: body ? documentText(body) : "",
    });
    if (reply.status >= 300) throw new Refused(reply);
    return { status: reply.status, document: reply.body ? parseXml(reply.body) : undefined };
  }

  async get(path: string): Promise<XmlElement> {
    return (await this.call("GET", path)).document ?? node("nothing");
  }

  async list(path: string): Promise<XmlElement[]> {
    return (await this.get(path)).children;
  }
}
