/** The HTTP API of ovirt-imageio, as far as clients use it. */
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer } from "node:https";
import { json } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { z } from "zod";
import type { Engine } from "../../core";
import { chunksOf, CLUSTER, type Content, partsOf, type Volume } from "./clusters";

const operation = z.discriminatedUnion("op", [
  z.object({ op: z.literal("flush") }),
  z.object({ op: z.literal("zero"), offset: z.int().min(0).default(0), size: z.int().min(0) }),
]);

export interface Extent {
  start: number;
  length: number;
  zero: boolean;
  hole?: boolean;
  dirty?: boolean;
}

export interface ServedImage {
  content: Content;
  /** Absent on a download. */
  target?: Volume;
  /** A file takes one writer, an NBD server several. */
  maxWriters: number;
  /** Undefined where the ticket has no such context. */
  extents(context: string): Extent[] | undefined;
  touched: Set<number>;
  running: number;
  lastUsed: Date;
}

class Refusal extends Error {
  constructor(
    readonly status: number,
    text: string,
  ) {
    super(text);
  }
}

/** Listens on a free loopback port, and gives the URL under which tickets are served. */
export async function serveImages(engine: Engine, images: ReadonlyMap<string, ServedImage>): Promise<string> {
  const server = createServer({ key: engine.tls?.key, cert: engine.tls?.cert }, (request, response) => {
    answer(engine, images, request, response).catch((error: unknown) => {
      if (!(error instanceof Refusal)) return void response.destroy();
      response.writeHead(error.status, { "content-type": "text/plain", connection: "close" }).end(`${error.message}\n`);
    });
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  engine.onClose(() => server.close().closeAllConnections());
  const address = server.address();
  return `https://127.0.0.1:${typeof address === "object" ? address?.port : ""}/images`;
}

async function answer(
  engine: Engine,
  images: ReadonlyMap<string, ServedImage>,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const url = new URL(request.url ?? "", "https://host");
  const [, root, id = "", part] = url.pathname.split("/");
  if (root !== "images" || (part && part !== "extents")) throw new Refusal(404, `No handler for ${url.pathname}`);
  const image = images.get(id);
  if (!image) throw new Refusal(403, "You are not allowed to access this resource: No such ticket");
  image.running++;
  try {
    if (request.method === "OPTIONS") {
      const features = image.target ? ["extents", "flush", "zero"] : ["extents"];
      sendJson(response, { features, max_readers: 8, max_writers: image.maxWriters });
    } else if (request.method === "GET" && part) {
      const extents = image.extents(url.searchParams.get("context") ?? "zero");
      if (!extents) throw new Refusal(404, "Ticket does not support dirty extents");
      sendJson(response, extents);
    } else if (request.method === "GET") await read(image, request, response);
    else await change(image, request).then(() => response.writeHead(200, { "content-length": 0 }).end());
  } finally {
    image.running--;
    image.lastUsed = engine.clock.now();
  }
}

function sendJson(response: ServerResponse, value: object): void {
  const body = JSON.stringify(value);
  response.writeHead(200, { "content-type": "application/json", "content-length": body.length }).end(body);
}

function claim(image: ServedImage, start: number, length: number): void {
  const { size } = image.content;
  if (!(length >= 0 && start + length <= size)) throw new Refusal(416, "Requested range out of allowed range");
  for (const { index, from, to } of partsOf(start, length)) {
    if (from === 0 && (to === CLUSTER || index * CLUSTER + to === size)) image.touched.add(index);
  }
}

async function read(image: ServedImage, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { size } = image.content;
  const range = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? "");
  const [first, last] = [Number(range?.[1] ?? 0), Number(range?.[2] ?? size - 1)];
  claim(image, first, last - first + 1);
  if (range) response.setHeader("content-range", `bytes ${first}-${last}/${size}`);
  response.writeHead(range ? 206 : 200, { "content-length": last - first + 1 });
  await pipeline(chunksOf(image.content, first, last - first + 1), response);
}

async function change(image: ServedImage, request: IncomingMessage): Promise<void> {
  const { target } = image;
  if (request.method !== "PUT" && request.method !== "PATCH")
    throw new Refusal(405, `Invalid method ${request.method}`);
  if (!target) throw new Refusal(403, "You are not allowed to access this resource: Ticket does not allow write");
  if (request.method === "PATCH") {
    const { data } = operation.safeParse(await json(request).catch(() => undefined));
    if (!data) throw new Refusal(400, "Invalid JSON message");
    if (data.op === "flush") return;
    claim(image, data.offset, data.size);
    return target.zero(data.offset, data.size);
  }
  if (!request.headers["content-length"]) throw new Refusal(400, "Content-Length header is required");
  let position = Number(/^bytes (\d+)-/.exec(request.headers["content-range"] ?? "")?.[1] ?? 0);
  claim(image, position, Number(request.headers["content-length"]));
  let pending = Buffer.alloc(0);
  for await (const chunk of request) {
    pending = Buffer.concat([pending, chunk]);
    // Each write stores a cluster anew, so only whole ones are written on the way.
    const whole = Math.max(0, pending.length - ((position + pending.length) % CLUSTER));
    if (whole > 0) target.write(position, pending.subarray(0, whole));
    position += whole;
    pending = pending.subarray(whole);
  }
  if (pending.length > 0) target.write(position, pending);
}
