import type { Action, StructName, Structs } from "../../model";
import type { Dialect } from "./dialect";
import type {
  Accepted,
  ActionOptions,
  AddOptions,
  Api,
  ListOptions,
  Query,
  ReadOptions,
  Reply,
  WriteOptions,
} from "./engine";
import { EngineError } from "./errors";
import { Failure } from "./http/failures";
import { faultOf, readReply } from "./http/faults";
import { persist, type Task, UNDER_WAY } from "./http/retry";
import type { Session } from "./http/session";
import type { HttpReply, Method } from "./http/transport";
import type { Scope } from "./scope";
import { supports } from "./versions";
import { childOf, element, writeXml, type XmlElement } from "./xml/document";

/** A function builds the body anew for each attempt. */
type Document = XmlElement | (() => Promise<XmlElement>);

interface Call {
  method: Method;
  path: string;
  query?: Query;
  body?: Document;
}

/** The reply to an add holds the new object's id, which must reach the state even after Ctrl-C. */
const ADD_GRACE_MS = 20_000;
const WITHHELD = "The engine shows nothing, as it does to a user with insufficient permissions.";
/** The engine describes a pool by one of its VMs. If the last goes meanwhile, the read of the pool fails with a 404. */
const POOL_IN_FLUX = /Entity not found/;
/** A list of domains fails as a whole if one of them goes while it is read. */
const DOMAIN_IN_FLUX = /Can't find storage server connection/;
const LISTS_IN_FLUX = new Map([
  ["vmpools", POOL_IN_FLUX],
  ["storagedomains", DOMAIN_IN_FLUX],
]);

/** The API's calls, one for one, for one operation. A write takes a ready `document` where v4 has no words for it. */
export class Rest implements Api {
  constructor(
    private readonly session: Session,
    private readonly scope: Scope,
    readonly dialect: Dialect,
  ) {}

  async get<Type extends StructName>(type: Type, path: string, options?: ReadOptions): Promise<Structs[Type]> {
    return this.dialect.decode(type, await this.read(path, options));
  }

  async find<Type extends StructName>(
    type: Type,
    path: string,
    options?: ReadOptions,
  ): Promise<Structs[Type] | undefined> {
    const document = await this.readIfThere(path, options);
    return document && this.dialect.decode(type, document);
  }

  async list<Type extends StructName>(type: Type, path: string, options?: ListOptions): Promise<Structs[Type][]> {
    return this.dialect.decodeList(type, await this.read(path, options));
  }

  add<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: AddOptions<Structs[Type]>,
    document = this.dialect.encode(type, body),
  ): Promise<Reply<Structs[Type]>> {
    return this.write(type, { method: "POST", path, body: document }, options, async (correlationId) => {
      // The job comes first: were it to end between the two reads, the object would be missed.
      const underWay = (await this.jobStatuses(correlationId)).includes("started");
      const found = await options.lookUp();
      if (found) return { correlationId, body: found };
      return underWay ? UNDER_WAY : undefined;
    });
  }

  update<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: WriteOptions,
    document = this.dialect.encode(type, body),
  ): Promise<Reply<Structs[Type]>> {
    return this.write(type, { method: "PUT", path, body: document }, options);
  }

  act(
    path: string,
    body: Action,
    options: ActionOptions,
    document: Document = this.dialect.encode("Action", body),
  ): Promise<Reply<Action>> {
    return this.write("Action", { method: "POST", path, body: document }, options, async (correlationId) =>
      (await options.tookEffect?.()) || (await this.ran(correlationId)) ? { correlationId, body: {} } : undefined,
    );
  }

  async remove(path: string, options: WriteOptions, document?: XmlElement): Promise<Accepted> {
    try {
      const { correlationId } = await this.write(
        "Action",
        { method: "DELETE", path, body: document },
        options,
        async (id) => ((await this.ran(id)) ? { correlationId: id, body: {} } : undefined),
      );
      return { correlationId };
    } catch (error) {
      // Removing what is gone gives 400 for some types, and a 404 may be about a parameter or come from a proxy.
      if (!(error instanceof EngineError) || !error.correlationId || error.status === 403) throw error;
      if (
        await this.readIfThere(path).then(
          (found) => found !== undefined,
          () => true,
        )
      )
        throw error;
      return { correlationId: error.correlationId };
    }
  }

  read(path: string, options: ListOptions = {}): Promise<XmlElement> {
    return persist(this.session, this.scope, {
      doing: reading(path),
      attempt: async (id) => documentOf(await this.send(readCall(path, options), id), LISTS_IN_FLUX.get(path)),
    });
  }

  async readIfThere(path: string, options: ReadOptions = {}): Promise<XmlElement | undefined> {
    const call = readCall(path, options);
    try {
      return await persist(this.session, this.scope, {
        doing: reading(path),
        attempt: async (id) => {
          let reply = await this.send(call, id);
          if (reply.status === 404 && faultOf(reply) && (await this.isListedPool(path)))
            return documentOf(reply, POOL_IN_FLUX);
          if (reply.status === 404 && mayBeEngines(reply)) {
            if (faultOf(reply) || reply.headers["correlation-id"] === id) return undefined;
            // Nothing marks this 404 as the engine's. It counts if the engine answers, and the 404 comes again.
            documentOf(await this.send({ method: "GET", path: "" }, id));
            reply = await this.send(call, id);
            if (reply.status === 404 && mayBeEngines(reply)) return undefined;
          }
          return documentOf(reply);
        },
      });
    } catch (error) {
      if (await this.missingFromItsList(path, error)) return undefined;
      throw error;
    }
  }

  private async isListedPool(path: string): Promise<boolean> {
    const [, id] = /^vmpools\/([^/]+)$/.exec(path) ?? [];
    return id !== undefined && (await this.read("vmpools")).children.some(({ attributes }) => attributes.id === id);
  }

  /** A missing affinity group is a 400, and some members of sub-collections cannot be read one by one. */
  private async missingFromItsList(path: string, error: unknown): Promise<boolean> {
    const [, collection, id] =
      /^(.+\/(?:affinitygroups|affinitylabels|permits)(?:\/[^/]+\/\w+)?|affinitylabels\/[^/]+\/\w+)\/([^/]+)$/.exec(
        path,
      ) ?? [];
    if (!collection || !(error instanceof EngineError) || ![400, 404, 405, 500].includes(error.status ?? 0))
      return false;
    const members = await this.readIfThere(collection).catch(() => Promise.reject(error));
    return !members?.children.some(({ attributes }) => attributes.id === id);
  }

  private write<Type extends StructName>(
    type: Type,
    call: Call,
    { doing, query, retryOn }: WriteOptions,
    recover?: Task<Reply<Structs[Type]>>["recover"],
  ): Promise<Reply<Structs[Type]>> {
    return persist(this.session, this.scope, {
      doing,
      recover,
      graceMs: call.method === "POST" && type !== "Action" ? ADD_GRACE_MS : undefined,
      attempt: async (correlationId, scope) => {
        const document = readReply(await this.send({ ...call, query }, correlationId, scope), retryOn);
        return { correlationId, body: this.dialect.decode(type, document ?? element("empty")) };
      },
    });
  }

  private async ran(correlationId: string): Promise<boolean> {
    const statuses = await this.jobStatuses(correlationId);
    return statuses.length > 0 && statuses.every((status) => status === "started" || status === "finished");
  }

  /** Empty where there is no telling: the command makes no job, or the user may not list jobs. */
  private async jobStatuses(correlationId: string): Promise<(string | undefined)[]> {
    const { profile } = this.session;
    if (!profile || !supports(profile.version, "jobSearch")) return [];
    try {
      const jobs = await this.read("jobs", { search: `correlation_id=${correlationId}` });
      return jobs.children.map((job) => childOf(job, "status")?.text);
    } catch (error) {
      if (error instanceof EngineError && error.kind === "refused") return [];
      throw error;
    }
  }

  private async send(
    { method, path, query = {}, body: document }: Call,
    correlationId: string,
    scope = this.scope,
  ): Promise<HttpReply> {
    const body = typeof document === "function" ? await document() : document;
    if (body) this.session.secrets.addFrom(body);
    const { target, headers: own } = this.dialect.address(path, query);
    const headers = { ...own, "Correlation-Id": correlationId, ...(body && { "Content-Type": "application/xml" }) };
    return this.session.send({ method, target, headers, body: body && writeXml(body) }, scope);
  }
}

function reading(path: string): string {
  return `reading ${path || "the API's root"}`;
}

function readCall(path: string, { search, max, follow, allContent, query }: ListOptions): Call {
  const own = { search, max, follow: follow?.join(",") || undefined, all_content: allContent || undefined };
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  return { method: "GET", path, query: { ...query, ...Object.fromEntries(given) } };
}

function documentOf(reply: HttpReply, retryOn?: RegExp): XmlElement {
  // This is how the engine keeps a data center's quotas from a user with no administrator role. It is no empty list.
  if (reply.status === 204)
    throw new Failure("final", { status: 204, detail: WITHHELD, advice: "Log in as an administrator." });
  const document = readReply(reply, retryOn);
  if (!document) throw new Failure("final", { kind: "reply", status: reply.status, detail: "The reply is empty." });
  return document;
}

/** The engine's 404 is empty or a fault. Before 4.0 its application server may dress the empty one as a page. */
function mayBeEngines(reply: HttpReply): boolean {
  return reply.body === "" || faultOf(reply) !== undefined || /<title>JBoss ?Web\//.test(reply.body);
}
