import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "undici";
import { codeOf, messageOf } from "./failure";
import { progressOf } from "./progress";

const ATTEMPTS = 4;
const PAUSE_MS = 250;

export interface DownloadOptions {
  signal?: AbortSignal;
  onStatus?: (message: string) => void;
}

class Refused extends Error {}

/** A URL without the parts that may be secret: the user, the password and a signed query. */
export function describeUrl(url: URL): string {
  return url.origin + url.pathname;
}

/** Fetches a URL into a temporary file that has no name, so that nothing is left however the process ends. */
export async function downloadSource(url: URL, options: DownloadOptions): Promise<FileHandle> {
  const { EnvHttpProxyAgent, interceptors } = await import("undici");
  const path = join(tmpdir(), `pulumi-ovirt-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  const agent = new EnvHttpProxyAgent();
  try {
    await unlink(path);
    await new Download(url, file, agent.compose(interceptors.redirect({ maxRedirections: 10 })), options).run();
    return file;
  } catch (error) {
    await file.close();
    options.signal?.throwIfAborted();
    const advice = codeOf(error) === "ENOSPC" ? ` Set TMPDIR to a folder with more room than ${tmpdir()}.` : "";
    throw new Error(`Cannot download ${describeUrl(url)}: ${messageOf(error)}.${advice}`, { cause: error });
  } finally {
    await agent.destroy();
  }
}

class Download {
  private received = 0;
  /** Names the version being fetched. Without it a resumed download could join two different files. */
  private validator?: string;

  constructor(
    private readonly url: URL,
    private readonly file: FileHandle,
    private readonly dispatcher: Dispatcher,
    private readonly options: DownloadOptions,
  ) {}

  async run(): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.fetchRest();
      } catch (error) {
        if (error instanceof Refused || codeOf(error) === "ENOSPC" || attempt === ATTEMPTS) throw error;
        await sleep(PAUSE_MS * attempt, undefined, { signal: this.options.signal });
      }
    }
  }

  private async fetchRest(): Promise<void> {
    const { url, dispatcher, options } = this;
    const headers: Record<string, string> = {};
    if (url.username) {
      const login = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
      headers.authorization = `Basic ${Buffer.from(login).toString("base64")}`;
    }
    if (this.validator) Object.assign(headers, { range: `bytes=${this.received}-`, "if-range": this.validator });
    const reply = await dispatcher.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method: "GET",
      headers,
      signal: options.signal,
    });
    if (reply.statusCode !== 200 && !(reply.statusCode === 206 && this.validator)) {
      await reply.body.dump();
      throw new (reply.statusCode >= 500 ? Error : Refused)(`the server answered ${reply.statusCode}`);
    }
    if (reply.statusCode === 200) {
      this.received = 0;
      this.validator = (reply.headers.etag ?? reply.headers["last-modified"])?.toString();
    }
    const total = this.received + Number(reply.headers["content-length"]);
    const advance = progressOf(`downloading ${describeUrl(url)}`, total || undefined, options.onStatus ?? (() => {}));
    advance(this.received);
    for await (const chunk of reply.body) {
      for (let done = 0; done < chunk.length;) {
        done += (await this.file.write(chunk, done, chunk.length - done, this.received + done)).bytesWritten;
      }
      this.received += chunk.length;
      advance(chunk.length);
    }
    await this.file.truncate(this.received);
  }
}
