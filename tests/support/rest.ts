import { setTimeout as sleep } from "node:timers/promises";
import { XMLParser } from "fast-xml-parser";

/** A parsed element: attributes and children by name, all values text. What may repeat needs `many`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Xml = any;

export interface RawReply {
  status: number;
  text: string;
  /** The root element's content: `body.id`, `body.cpu.topology.cores`, `body.detail`. */
  body: Xml;
}

type Send = (
  method: string,
  path: string,
  body: string,
  headers: Record<string, string>,
) => Promise<{ status: number; body: string }>;

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  ignoreDeclaration: true,
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
});

/** An element that may be absent, single or repeated, as a list. */
export function many(value: Xml): Xml[] {
  return value === undefined || value === "" ? [] : [value].flat();
}

/** Raw REST calls that share no code with the provider. Paths are below the API's root: `/vms`. */
export class Rest {
  constructor(private readonly send: Send) {}

  /** Any status is returned. */
  async request(method: string, path: string, xml = "", headers: Record<string, string> = {}): Promise<RawReply> {
    const sent = { accept: "application/xml", "content-type": "application/xml", ...headers };
    const { status, body: text } = await this.send(method, path, xml, sent);
    const compact = text.replace(/>\n\s*</g, "><");
    return { status, text, body: text.startsWith("<?xml") ? Object.values(parser.parse(compact))[0] : undefined };
  }

  get = (path: string) => this.succeed("GET", path);
  post = (path: string, xml = "<action/>") => this.succeed("POST", path, xml);
  put = (path: string, xml: string) => this.succeed("PUT", path, xml);
  delete = (path: string, xml = "") => this.succeed("DELETE", path, xml);

  async list(path: string): Promise<Xml[]> {
    return many(Object.values((await this.get(path)) || {})[0]);
  }

  /** The collection's object of exactly that name, if there is one. */
  async find(path: string, name: string): Promise<Xml> {
    return (await this.list(path)).find((item) => item.name === name);
  }

  /** Reads until the test holds. The body is undefined for a 404. */
  async waitFor(path: string, test: (body: Xml) => boolean): Promise<Xml> {
    const deadline = Date.now() + 300_000;
    for (let pause = 10; ; pause = Math.min(pause * 1.2, 1000)) {
      const { status, body, text } = await this.request("GET", path);
      if (test(status === 404 ? undefined : body)) return body;
      if (Date.now() > deadline) throw new Error(`Gave up waiting for ${path}; the last reply was ${status} ${text}`);
      await sleep(pause);
    }
  }

  private async succeed(method: string, path: string, xml = ""): Promise<Xml> {
    const { status, body, text } = await this.request(method, path, xml);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text}`);
    return body;
  }
}
