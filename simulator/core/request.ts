import { elementOf, listElementOf, type StructName, type Structs } from "../../model";
import { decode } from "../xml/decode";
import { xmlOf } from "../xml/json";
import type { Engine } from "./engine";
import { type EventEntry, logEvent } from "./events";
import { immutable } from "./faults";
import { href, idOf } from "./hrefs";
import { RunningJob } from "./jobs";

export interface Caller {
  id: string;
  /** As events spell it: `admin@internal-authz`. */
  name: string;
  isAdmin: boolean;
}

/** What a call had the engine read, by which its time on a real engine is reckoned. */
export interface Work {
  objects: number;
  innerReads: number;
  /** VMs read with `all_content`, for each of which the engine builds an OVF. */
  fullVms: number;
}

/** An authenticated call of the API. Header names are in lower case. */
export interface Call {
  method: string;
  segments: string[];
  query: URLSearchParams;
  headers: Record<string, string | undefined>;
  text: string;
  user: Caller;
  correlationId: string;
  work: Work;
}

export class Request {
  /** The jobs that this request began. */
  readonly jobs: RunningJob[] = [];
  readonly user: Caller;
  readonly correlationId: string;

  constructor(
    readonly engine: Engine,
    readonly call: Call,
    readonly pattern: string,
  ) {
    this.user = call.user;
    this.correlationId = call.correlationId;
  }

  /** The path's value for `:name`. */
  param(name: string): string {
    const value = this.call.segments[this.pattern.replace(/^\//, "").split("/").indexOf(`:${name}`)];
    if (value === undefined) throw new Error(`The route ${this.pattern} has no :${name}.`);
    return value;
  }

  query(name: string): string | undefined {
    return this.call.query.get(name) ?? undefined;
  }

  header(name: string): string | undefined {
    return this.call.headers[name.toLowerCase()];
  }

  /** A boolean parameter. What the engine cannot parse becomes the default. */
  flag(name: string, fallback = false): boolean {
    return parseFlag(this.query(name)) ?? fallback;
  }

  integer(name: string): number | undefined {
    const text = this.query(name);
    return text !== undefined && /^[-+]?\d+$/.test(text) ? Number(text) : undefined;
  }

  /** Whether the reply has the costly fields: on demand for a GET, always for a POST or PUT. */
  get allContent(): boolean {
    return this.call.method !== "GET" || (parseFlag(this.header("All-Content")) ?? this.flag("all_content"));
  }

  /** Whether the caller sees only what its user permissions reach. */
  get filtered(): boolean {
    return parseFlag(this.header("Filter")) ?? this.flag("filter", !this.user.isAdmin);
  }

  /** Whether an add that would answer 202 is asked to block. */
  get expectsCreated(): boolean {
    return this.header("X-Ovirt-Expect") === "201-created";
  }

  /** The body. An empty element gives `""`, `{}` or `[]`; an absent one gives undefined. */
  body<Type extends StructName>(type: Type): Structs[Type] {
    const { text, headers } = this.call;
    const xml = headers["content-type"]?.startsWith("application/json") ? xmlOf(text, elementOf(type)) : text;
    const body = decode(type, xml, usageLink(this.engine.origin, type, this.call));
    const id = idOf(body);
    const addressed = this.call.segments.at(-1);
    if (this.call.method === "PUT" && id !== undefined && id !== addressed) throw immutable("id");
    return body;
  }

  /** The request's own href, with more segments if given. */
  href(...segments: string[]): string {
    return href(...this.call.segments, ...segments);
  }

  /** Begins a job. It fails if the handler throws, and finishes when the handler returns unless it is held. */
  job(description: string): RunningJob {
    const job = new RunningJob(this.engine, description, this.correlationId, this.user.id);
    this.jobs.push(job);
    return job;
  }

  /** Logs an event with the request's correlation id and user, also after the reply has gone. */
  event(entry: EventEntry): void {
    const user = { id: this.user.id, name: this.user.name };
    logEvent(this.engine, { correlation_id: this.correlationId, user, ...entry });
  }
}

function usageLink(origin: string, type: StructName, { method, segments }: Call): string {
  const owner = segments.at(-3)?.replace(/s$/, "");
  const [service, operation] =
    type === "Action"
      ? [owner, segments.at(-1)]
      : method === "PUT"
        ? [elementOf(type), "update"]
        : [listElementOf(type), "add"];
  return `${origin}/ovirt-engine/apidoc#services/${service}/methods/${operation}`;
}

function parseFlag(text: string | undefined): boolean | undefined {
  if (text === undefined) return undefined;
  if (/^(|t|true|y|yes|1)$/i.test(text)) return true;
  return /^(f|false|n|no|0)$/i.test(text) ? false : undefined;
}
