import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "undici";
import { z } from "zod";
import { createDispatcher } from "../http/dispatcher";
import type { NetworkSettings } from "../settings";
import { messageOf } from "./failure";
import { type Bytes, CLUSTER, type Extent, type Image, type Range, split, WORKERS } from "./image";

const PROBE_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 120_000;
const RETRY_PAUSES_MS = [0, 100, 400, 1500, 5000];
const KEEP_ALIVE_MS = 20_000;
/** Zeroing can be slow on storage that has to write the zeros, and no request may outlast the silence limit. */
const ZERO_STEP = 128 * 1024 * 1024;

const optionsReply = z.object({ features: z.array(z.string()).default([]), max_writers: z.number().default(1) });
const extentsReply = z.array(
  z.object({ start: z.number(), length: z.number(), zero: z.boolean().optional(), dirty: z.boolean().optional() }),
);

export interface ImageioSettings {
  /** The host's address first, then that of the engine's proxy. The ticket in each is all the authority needed. */
  urls: readonly string[];
  network: NetworkSettings;
  signal: AbortSignal;
}

interface Call {
  method: Dispatcher.HttpMethod;
  suffix?: string;
  headers?: Record<string, string>;
  body?: Buffer | string;
  /** Receives a successful reply's body, which must fill it exactly. */
  into?: Buffer;
  timeoutMs?: number;
}

interface Answer {
  headers: Dispatcher.ResponseData["headers"];
  text: string;
}

export class ImageioUnreachable extends Error {}

class ImageioRefusal extends Error {
  constructor(
    readonly status: number,
    text: string,
  ) {
    super(`the image server answered ${status} ${text.trim().slice(0, 300)}`.trim());
  }
}

/** A client of ovirt-imageio's HTTP API for one transfer. Every request may be repeated, so a cut one is. */
export class ImageioClient implements Bytes {
  /** The bytes of image data sent and received. */
  moved = 0;
  private features: readonly string[] = [];
  /** Set where the server takes one writer only, as it does for a volume written as a file. */
  private lastWrite?: Promise<unknown>;
  private urls: URL[];
  private keepAlive?: NodeJS.Timeout;

  private constructor(
    private readonly settings: ImageioSettings,
    private readonly dispatcher: Dispatcher,
  ) {
    this.urls = settings.urls.map((url) => new URL(url));
  }

  static async connect(settings: ImageioSettings): Promise<ImageioClient> {
    const client = new ImageioClient(settings, await createDispatcher(settings.network));
    try {
      await client.probe();
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    clearInterval(this.keepAlive);
    await this.dispatcher.destroy();
  }

  async read(target: Buffer, position: number): Promise<void> {
    if (target.length === 0) return;
    const range = `bytes=${position}-${position + target.length - 1}`;
    await this.call({ method: "GET", headers: { range }, into: target });
    this.moved += target.length;
  }

  async write(data: Buffer, position: number): Promise<void> {
    const headers = { "content-range": `bytes ${position}-${position + data.length - 1}/*` };
    await this.change({
      method: "PUT",
      suffix: this.features.includes("flush") ? "?flush=n" : "",
      headers,
      body: data,
    });
    this.moved += data.length;
  }

  async zero(range: Range): Promise<void> {
    if (this.features.includes("zero")) {
      for (const { start, length } of split(range, ZERO_STEP))
        await this.patch({ op: "zero", offset: start, size: length });
    } else {
      for (const { start, length } of split(range, 16 * CLUSTER)) await this.write(Buffer.alloc(length), start);
    }
  }

  async flush(): Promise<void> {
    if (this.features.includes("flush")) await this.patch({ op: "flush" });
  }

  /** The size of what the ticket serves: the guest's disk, or a volume's file. */
  private async size(): Promise<number> {
    const { headers } = await this.call({ method: "GET", headers: { range: "bytes=0-0" }, into: Buffer.alloc(1) });
    const size = Number(String(headers["content-range"]).split("/")[1]);
    if (!Number.isSafeInteger(size)) throw new Error("The image server does not tell the image's size.");
    return size;
  }

  /** What the ticket serves. In the `dirty` context, what has not changed since the checkpoint is a hole. */
  async image(context: "zero" | "dirty"): Promise<Image> {
    const extents = await this.extents(context);
    const size = extents.reduce((sum, { length }) => sum + length, 0);
    return { size, extents: () => extents, read: (target, position) => this.read(target, position) };
  }

  private async extents(context: "zero" | "dirty"): Promise<Extent[]> {
    if (context === "zero" && !this.features.includes("extents")) {
      return [{ start: 0, length: await this.size(), kind: "data" }];
    }
    const { text } = await this.call({ method: "GET", suffix: `/extents?context=${context}` });
    let end = 0;
    return extentsReply.parse(JSON.parse(text)).map(({ start, length, zero, dirty }) => {
      if (start !== end) throw new Error(`The image server's list of extents has a gap at byte ${end}.`);
      end += length;
      return { start, length, kind: dirty === false ? "hole" : zero ? "zero" : "data" };
    });
  }

  private async probe(): Promise<void> {
    const failures: string[] = [];
    for (const url of this.urls) {
      try {
        const options = await this.optionsAt(url);
        this.features = options.features;
        if (options.max_writers < WORKERS) this.lastWrite = Promise.resolve();
        this.urls = this.urls.slice(failures.length);
        // The engine cancels a transfer that looks idle, as it does while we skip a long run of zeros.
        this.keepAlive = setInterval(() => void this.size().catch(() => {}), KEEP_ALIVE_MS).unref();
        return;
      } catch (error) {
        this.settings.signal.throwIfAborted();
        failures.push(`${url.origin}: ${messageOf(error)}`);
      }
    }
    throw new ImageioUnreachable(
      `Cannot reach the image server on the host, nor through the engine's proxy (${failures.join("; ")}). ` +
        "Open port 54322 of the hosts or port 54323 of the engine to this machine, and trust the engine's own CA.",
    );
  }

  private async optionsAt(url: URL): Promise<z.infer<typeof optionsReply>> {
    try {
      const { text } = await this.send(url, { method: "OPTIONS", timeoutMs: PROBE_TIMEOUT_MS });
      return optionsReply.parse(JSON.parse(text || "{}"));
    } catch (error) {
      // The daemon of oVirt 4.1 has no OPTIONS.
      if (error instanceof ImageioRefusal && error.status === 405) return optionsReply.parse({});
      throw error;
    }
  }

  private async patch(operation: object): Promise<void> {
    await this.change({
      method: "PATCH",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(operation),
    });
  }

  private change(call: Call): Promise<unknown> {
    if (!this.lastWrite) return this.call(call);
    return (this.lastWrite = this.lastWrite.then(() => this.call(call)));
  }

  private async call(call: Call): Promise<Answer> {
    const { signal } = this.settings;
    for (let attempt = 0; ; attempt++) {
      const [url, ...others] = this.urls;
      if (!url) throw new Error("The transfer has no address.");
      try {
        return await this.send(url, call);
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof ImageioRefusal && error.status < 500) throw error;
        const pause = RETRY_PAUSES_MS[attempt];
        if (pause === undefined)
          throw new Error(`The transfer with ${url.origin} failed: ${messageOf(error)}`, { cause: error });
        if (attempt > 0 && this.urls[0] === url) this.urls = [...others, url];
        await sleep(pause, undefined, { signal });
      }
    }
  }

  private async send(url: URL, call: Call): Promise<Answer> {
    const { method, suffix = "", headers, body, into, timeoutMs = SILENCE_TIMEOUT_MS } = call;
    const reply = await this.dispatcher.request({
      origin: url.origin,
      path: url.pathname + suffix,
      method,
      headers,
      body,
      signal: this.settings.signal,
      headersTimeout: timeoutMs,
      bodyTimeout: timeoutMs,
    });
    if (reply.statusCode >= 300) throw new ImageioRefusal(reply.statusCode, await reply.body.text());
    if (!into) return { headers: reply.headers, text: await reply.body.text() };
    let received = 0;
    reply.body.on("data", (chunk: Buffer) => {
      if (received + chunk.length > into.length) reply.body.destroy(new Error("it sent more than was asked for"));
      else received += chunk.copy(into, received);
    });
    await finished(reply.body);
    if (received < into.length) throw new Error(`it sent ${received} of ${into.length} bytes`);
    return { headers: reply.headers, text: "" };
  }
}
