import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import type { Certificates } from "./certificates";
import type { Faults } from "./fault-injection";
import type { Front, HttpReply, HttpRequest } from "./messages";
import { proxyPage } from "./pages";
import { ReadCosts } from "./read-costs";

export interface LoggedRequest extends HttpRequest {
  /** Absent until the engine has answered, and where it never did. */
  status?: number;
  /** The kind of the fault injected into this request. */
  fault?: string;
}

export interface ServerOptions {
  /** The default is a free one. */
  port?: number;
  /** Added to every reply. */
  latencyMs?: number;
  /** Makes reads as slow as a real engine's: lists are cheap, `all_content` is dear. */
  readCosts?: boolean;
  /** False keeps no log, for a simulator that runs for long. */
  logRequests?: boolean;
}

export interface Server {
  origin: string;
  /** Every request so far. Passwords and tokens are blanked. */
  requests: LoggedRequest[];
  /** The most requests that were ever being served at once. */
  peakConcurrency(): number;
  close(): Promise<void>;
}

export async function serve(
  front: Front,
  faults: Pick<Faults, "take">,
  tls: Certificates,
  options: ServerOptions,
): Promise<Server> {
  const requests: LoggedRequest[] = [];
  const costs = options.readCosts ? new ReadCosts() : undefined;
  const load = { now: 0, peak: 0 };

  async function answer(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const request = await readRequest(incoming);
    const arrival = performance.now();
    const fault = faults.take(request);
    const entry: LoggedRequest = { ...withoutSecrets(request), fault: fault?.kind };
    if (options.logRequests !== false) requests.push(entry);
    if (fault?.kind === "cut-before") return void outgoing.destroy();

    const refused = fault?.kind === "bad-gateway" ? 502 : fault?.kind === "unavailable" ? 503 : undefined;
    const reply = refused ? proxyPage(refused) : await front(request);
    entry.status = reply.status;
    const due = request.method === "GET" && reply.work ? costs?.answerTime(arrival, reply.work) : undefined;
    const stall = fault?.kind === "stall" ? fault.durationMs : 0;
    const wait = Math.max(0, (due ?? 0) - performance.now()) + (options.latencyMs ?? 0) + stall;
    if (wait > 0) await sleep(wait, undefined, { ref: false });

    if (fault?.kind === "cut-after") return void outgoing.destroy();
    send(outgoing, request, fault?.kind === "bad-gateway-after" ? proxyPage(502) : reply, fault?.kind === "truncate");
  }

  const settings = { key: tls.key, cert: tls.cert, maxHeaderSize: 1 << 20, keepAliveTimeout: 60_000 };
  const server = createServer(settings, handle).on("checkExpectation", handle);

  function handle(incoming: IncomingMessage, outgoing: ServerResponse): void {
    load.peak = Math.max(load.peak, ++load.now);
    answer(incoming, outgoing)
      .catch(() => outgoing.destroy())
      .finally(() => load.now--);
  }

  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");
  const address = server.address();
  if (address === null || typeof address === "string") throw new Error("The simulator's server has no port.");
  return {
    origin: `https://127.0.0.1:${address.port}`,
    requests,
    peakConcurrency: () => load.peak,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function readRequest(incoming: IncomingMessage): Promise<HttpRequest> {
  const headers = Object.fromEntries(
    Object.entries(incoming.headers).map(([name, value]) => [name, value?.toString()]),
  );
  return { method: incoming.method ?? "GET", path: incoming.url ?? "/", headers, body: await text(incoming) };
}

function withoutSecrets(request: HttpRequest): HttpRequest {
  const blank = (form: string): string => form.replace(/(^|[?&])(password|token)=[^&]*/g, "$1$2=***");
  const { cookie, authorization, ...headers } = request.headers;
  if (authorization) headers.authorization = authorization.replace(/ .*/, " ***");
  if (cookie) headers.cookie = "***";
  return { ...request, path: blank(request.path), headers, body: blank(request.body) };
}

function send(outgoing: ServerResponse, request: HttpRequest, reply: HttpReply, truncated: boolean): void {
  const compress = reply.body !== "" && /\bgzip\b/.test(request.headers["accept-encoding"] ?? "");
  const body = compress ? gzipSync(reply.body, { level: 1 }) : Buffer.from(reply.body);
  const encoding = compress ? { "content-encoding": "gzip" } : {};
  outgoing.writeHead(reply.status, { ...reply.headers, ...encoding, "content-length": body.length });
  if (!truncated) outgoing.end(body);
  else if (body.length === 0) outgoing.destroy();
  else outgoing.write(body.subarray(0, Math.ceil(body.length / 2)), () => outgoing.destroy());
}
