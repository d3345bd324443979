import { randomBytes } from "node:crypto";
import { Clock, type Timing } from "./clock";
import { HostFailures } from "./host-failures";
import { Locks } from "./locks";
import { Router } from "./router";

/** What a file adds to the engine. `npm run generate` lists every file that exports one as `part`. */
export interface Part {
  routes?(router: Router): void;
  /** Adds what a new installation has, such as the `Blank` template. It must not need another part's to have run. */
  install?(engine: Engine): void;
  /** For what API v3 has too. */
  v3?: {
    /** Each with the minor of 3.x that brought it. */
    collections: Record<string, number>;
    /** The members of each document beyond those that every object has, as v3/schema.ts writes them. */
    documents: Record<string, string>;
  };
}

export interface EngineOptions extends Partial<Timing> {
  /** Seeds the jitter and the injected faults. */
  seed?: number;
  /** The version that the engine reports, such as `4.5.7`. */
  engineVersion?: string;
  /** The password of every account. The default is a random one. */
  password?: string;
}

/** One engine. Its objects are in the tables that the areas declare with `defineTable`. */
export class Engine {
  readonly router = new Router();
  readonly locks = new Locks();
  readonly hostFailures = new HostFailures();
  readonly clock: Clock;
  readonly version: string;
  readonly password: string;
  /** Exceptions in the simulator's own code. */
  readonly bugs: unknown[] = [];
  /** Scheme, host and port, once a server listens. */
  origin = "https://127.0.0.1";
  /** The server's PEM key, certificate and CA, for areas that listen on a port of their own. */
  tls: { key: string; cert: string; ca: string } | undefined;
  private readonly closers: (() => void | Promise<void>)[] = [];

  constructor(parts: readonly Part[], options: EngineOptions) {
    const { timeScale = 1, operationMs = {}, jitter = 0, seed = 1, engineVersion = "4.5.7" } = options;
    this.version = engineVersion;
    this.password = options.password ?? randomBytes(12).toString("hex");
    this.clock = new Clock({ timeScale, operationMs: { ...operationMs }, jitter }, seed, (bug) => this.reportBug(bug));
    for (const part of parts) part.routes?.(this.router);
    for (const part of parts) part.install?.(this);
  }

  reportBug(bug: unknown): void {
    this.bugs.push(bug);
    process.stderr.write(`Error in the simulator: ${bug instanceof Error ? bug.stack : String(bug)}\n`);
  }

  onClose(close: () => void | Promise<void>): void {
    this.closers.push(close);
  }

  async close(): Promise<void> {
    this.clock.manual = true;
    for (const close of this.closers.splice(0).reverse()) await close();
  }
}
