/** Holds a conversation with the engine that `OVIRT_*` names, and writes it to `recorded/` for the tests to replay. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { type RawReply, Rest, type Xml } from "../support/simulator";
import { type Exchange, OWN_FOLDER, RECORDED_ORIGIN } from "./recording";

export interface LineOptions extends Pick<Exchange, "only" | "except"> {
  headers?: Record<string, string>;
  /** Another account than the administrator's. */
  as?: { username: string; password: string };
}

const POLL_LIMIT_SECONDS = 300;

export class Recorder {
  /** For what is no part of the conversation, such as cleaning up. */
  readonly unrecorded = new Rest((method, path, body, headers) => this.transmit(method, path, body, headers));
  private readonly lines: Exchange[] = [];
  private readonly url: URL;
  private paused = 0;

  constructor(
    private readonly name: string,
    private readonly env: NodeJS.ProcessEnv = process.env,
  ) {
    this.url = new URL(env.OVIRT_URL ?? "");
  }

  /** Paths are below the API's root. The note says what is tried, not what comes of it. */
  async send(note: string, method: string, path: string, xml = "", options: LineOptions = {}): Promise<RawReply> {
    const { reply, line } = await this.exchange(note, method, path, xml, options);
    this.keep(line);
    return reply;
  }

  /** Reads until `state` gives `wanted`, and keeps the last exchange. After a 404 the state is `gone`. */
  async poll(
    note: string,
    path: string,
    state: (body: Xml) => unknown,
    wanted: string,
    options: LineOptions = {},
  ): Promise<Xml> {
    const seen: string[] = [];
    for (let seconds = 0; seconds < POLL_LIMIT_SECONDS; seconds++) {
      const { reply, line } = await this.exchange(note, "GET", path, "", options);
      const now = reply.status === 404 ? "gone" : String(state(reply.body));
      if (seen.at(-1) !== now) seen.push(now);
      if (now === wanted) {
        this.keep({ ...line, poll: { seen, seconds } });
        return reply.body;
      }
      await sleep(1000);
    }
    throw new Error(`${path} never became ${wanted}; it was ${seen.join(", ")}.`);
  }

  /** The replay lets as much time pass before the next line. */
  async pause(seconds: number): Promise<void> {
    await sleep(seconds * 1000);
    this.paused += seconds;
  }

  save(folder = OWN_FOLDER): void {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${this.name}.jsonl`), this.lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  }

  private keep(line: Exchange): void {
    this.lines.push({ ...line, pause: this.paused || undefined });
    this.paused = 0;
  }

  private async exchange(
    note: string,
    method: string,
    path: string,
    xml: string,
    { headers = {}, as, only, except }: LineOptions,
  ): Promise<{ reply: RawReply; line: Exchange }> {
    const login: Record<string, string> = as ? { authorization: basic(as.username, as.password) } : {};
    const reply = await this.unrecorded.request(method, path, xml, { ...headers, ...login });
    const shown = {
      Accept: "application/xml",
      Authorization: as ? `Basic <${as.username}:password>` : "Bearer <token>",
      ...(xml && { "Content-Type": "application/xml" }),
      ...headers,
    };
    // An HTML error page may hold a stack trace with the server's paths, and its wording is never compared.
    const isPage = reply.status !== 401 && /^\s*<(!doctype|html)/i.test(reply.text);
    const body = isPage ? "<html/>" : this.cleaned(reply.text, as?.password);
    return {
      reply,
      line: {
        note,
        request: {
          method,
          path: `/ovirt-engine/api${path}`,
          headers: shown,
          body: xml ? this.cleaned(xml, as?.password) : null,
        },
        response: { status: reply.status, headers: {}, body },
        only,
        except,
      },
    };
  }

  private cleaned(body: string, otherPassword?: string): string {
    const passwords = [this.env.OVIRT_PASSWORD, otherPassword].flatMap((password) => password || []);
    return passwords
      .reduce((rest, password) => rest.replaceAll(password, "PLACEHOLDER-password"), body)
      .replace(/(<(\w*password)>)(?!\*+<|PLACEHOLDER-)[^<]+(?=<\/\2>)/g, "$1PLACEHOLDER-password")
      .replaceAll(this.url.origin, RECORDED_ORIGIN);
  }

  private transmit(
    method: string,
    path: string,
    body: string,
    headers: Record<string, string>,
  ): Promise<{ status: number; body: string }> {
    const { OVIRT_USERNAME = "", OVIRT_PASSWORD = "", OVIRT_CAFILE } = this.env;
    const options = {
      method,
      ca: OVIRT_CAFILE && readFileSync(OVIRT_CAFILE),
      headers: {
        authorization: basic(OVIRT_USERNAME, OVIRT_PASSWORD),
        "content-length": Buffer.byteLength(body),
        ...headers,
      },
    };
    return new Promise((resolve, reject) => {
      request(`${this.url.href}${path}`, options, (response) => {
        text(response).then((received) => resolve({ status: response.statusCode ?? 0, body: received }), reject);
      })
        .on("error", reject)
        .end(body);
    });
  }
}

function basic(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
}
