import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { createGunzip, gunzip, gunzipSync } from "node:zlib";
import type { Dispatcher } from "undici";
import type { Scope } from "../scope";
import type { ResolvedSettings } from "../settings";
import { createDispatcher } from "./dispatcher";
import { Failure, networkFailure } from "./failures";

export type Method = "GET" | "POST" | "PUT" | "DELETE";

export interface HttpRequest {
  method: Method;
  /** Path and query, encoded. */
  target: string;
  headers: Record<string, string>;
  body?: string;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: string;
}

/** A list of 10,000 VMs with their disks and NICs has about 120 MiB. */
export const MAX_REPLY_BYTES = 256 * 1024 * 1024;
const BEST_GZIP_RATIO = 1032;
const SMALL_BYTES = 16 * 1024;

/** Single HTTP exchanges with the engine, within the limits on size, silence and concurrency. */
export class Transport {
  /** Something has answered, so the address is right and a later outage is worth riding out. */
  contacted = false;
  private dispatcher?: Promise<Dispatcher>;
  private running = 0;
  private readonly queue: (() => void)[] = [];

  constructor(private readonly settings: ResolvedSettings) {}

  async send(request: HttpRequest, scope: Scope): Promise<HttpReply> {
    const dispatcher = await (this.dispatcher ??= createDispatcher(this.settings));
    if (this.running < this.settings.maxConcurrentRequests) this.running++;
    else await new Promise<void>((resolve) => this.queue.push(resolve));
    const started = performance.now();
    const log = (outcome: string | number): void => {
      const id = request.headers["Correlation-Id"];
      const took = Math.round(performance.now() - started);
      scope.debug(`${request.method} ${request.target} -> ${outcome} (${took} ms${id ? `, ${id}` : ""})`);
    };
    try {
      const reply = await this.exchange(dispatcher, request, scope.signal);
      log(reply.status);
      return reply;
    } catch (error) {
      const failure = error instanceof Failure ? error : networkFailure(error, this.settings);
      log(failure.facts.reason ?? "failed");
      throw failure;
    } finally {
      const next = this.queue.shift();
      if (next) next();
      else this.running--;
    }
  }

  async close(): Promise<void> {
    const dispatcher = await this.dispatcher?.catch(() => undefined);
    await dispatcher?.destroy();
  }

  private async exchange(dispatcher: Dispatcher, request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    signal.throwIfAborted();
    const { statusCode, headers, body } = await dispatcher.request({
      origin: this.settings.origin,
      path: request.target,
      method: request.method,
      headers: {
        "User-Agent": "pulumi-ovirt",
        "Accept-Encoding": "gzip",
        "Accept-Language": "en-US",
        ...request.headers,
      },
      body: request.body,
      signal,
      idempotent: false,
      headersTimeout: this.settings.requestTimeoutMs,
      bodyTimeout: this.settings.requestTimeoutMs,
    });
    this.contacted = true;
    if (Number(headers["content-length"]) > MAX_REPLY_BYTES) {
      body.on("error", () => {}).destroy();
      throw tooLarge();
    }
    const bytes = await collect(body);
    const plain = bytes.length > 0 && /gzip/i.test(String(headers["content-encoding"])) ? await inflate(bytes) : bytes;
    return { status: statusCode, headers, body: plain.toString("utf8").replace(/^\ufeff/, "") };
  }
}

async function collect(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

/** What may inflate past the limit is measured first, keeping nothing, so that refusing it takes no memory. */
async function inflate(bytes: Buffer): Promise<Buffer> {
  // For a usual reply, the trips to the thread pool take longer than the work.
  if (bytes.length <= SMALL_BYTES) return gunzipSync(bytes);
  if (bytes.length * BEST_GZIP_RATIO > MAX_REPLY_BYTES) {
    let size = 0;
    for await (const chunk of createGunzip({ chunkSize: 1 << 20 }).end(bytes)) {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) throw tooLarge();
    }
  }
  return promisify(gunzip)(bytes, { chunkSize: 1 << 16, maxOutputLength: MAX_REPLY_BYTES });
}

function tooLarge(): Failure {
  return new Failure("final", { kind: "reply", detail: `The reply is larger than ${MAX_REPLY_BYTES / 2 ** 20} MiB.` });
}
