/**
 * Stands between the tests and a real engine, which it shows as the simulator would be: with the made-up names and
 * hardware, and nothing of anybody else's. It answers nothing itself, and passes on no write to a foreign object.
 */
import type { Front, HttpReply, HttpRequest } from "../../simulator";
import { API, restOver, type Connection } from "./connection";
import { Hardware } from "./hardware";
import type { LabSite } from "./lab-file";
import { Names, type BuiltIn } from "./names";
import { NotOffered } from "./not-offered";
import { Ownership } from "./ownership";
import { Principals } from "./principals";

export type Offer = LabSite["offers"][number];

const EXTRAS: [Offer, what: string, needs: (request: HttpRequest) => boolean][] = [
  ["imageTransfers", "hosts that move image data", ({ path }) => /\/(imagetransfers|backups)(\?|$)/.test(path)],
  ["ova", "hosts that pack OVA files", ({ path, body }) => /externalvmimports/.test(path) || /<directory>/.test(body)],
  ["glusterVolumes", "hosts that serve Gluster", ({ path, body }) => /glustervolumes/.test(path) && body !== ""],
];

function fault(detail: string): HttpReply {
  const body = `<?xml version="1.0"?><fault><detail>${detail}</detail><reason>Not passed on</reason></fault>`;
  return { status: 400, headers: { "content-type": "application/xml" }, body };
}

export class Sandbox {
  readonly names: Names;
  readonly hardware: Hardware;
  readonly principals: Principals;
  private readonly ownership: Ownership;
  /** Sees each write that is about to be passed on, as the engine will get it. */
  beforeWrite: (request: HttpRequest) => Promise<void> = async () => {};
  /** Events up to this one are those of earlier tests. */
  lastEventBefore = "0";

  constructor(
    readonly site: LabSite,
    private readonly engine: Connection,
    builtIns: BuiltIn[],
    hasDefaultSite: boolean,
  ) {
    this.names = new Names(site.prefix, builtIns);
    this.hardware = new Hardware(site, hasDefaultSite);
    this.principals = new Principals(site);
    this.ownership = new Ownership(site.prefix, builtIns, this.hardware, this.principals);
  }

  /** For the tests. */
  readonly front: Front = async (request) => {
    if (!request.path.startsWith(API)) return this.engine.front(request);
    try {
      const { path, body, ...rest } = this.principals.inRequest(this.hardware.inRequest(request));
      const reply = await this.guarded({ ...rest, path: this.names.inUrl(path), body: this.names.inBody(body) });
      const shown = this.principals.inReply(this.hardware.inReply(reply.body, path), path);
      return { ...reply, body: this.names.inReply(shown) };
    } catch (error) {
      if (error instanceof NotOffered) return fault(error.message);
      throw error;
    }
  };

  /** The same guard, with the engine's own names and hardware: for setting up and cleaning up. */
  readonly unspelt = restOver(
    (request) => this.guarded(request),
    () => ({ authorization: `Bearer ${this.engine.token}` }),
  );

  requireOffer(offer: Offer) {
    if (!this.site.offers.includes(offer)) throw new NotOffered(EXTRAS.find(([it]) => it === offer)![1]);
  }

  /** What lies in an object is known by that object's id, so the holders are read first. */
  async learnHolders() {
    for (const collection of ["datacenters", "clusters", "hosts", "storagedomains", "networks"])
      await this.unspelt.list(`/${collection}`);
  }

  private async guarded(request: HttpRequest): Promise<HttpReply> {
    const { method, headers } = request;
    let { path } = request;
    if (method !== "GET") {
      const extra = EXTRAS.find(([name, , needs]) => needs(request) && !this.site.offers.includes(name));
      if (extra) throw new NotOffered(extra[1]);
      if (!(await this.mayWrite(path))) return fault(`The suite does not own ${path}, and leaves it alone.`);
      await this.beforeWrite(request);
      this.ownership.correlationIds.add(headers["correlation-id"] ?? "none");
    } else if (/\/events(\?|$)/.test(path) && !/[?&]from=/.test(path)) {
      path += `${path.includes("?") ? "&" : "?"}from=${this.lastEventBefore}`;
    }
    const reply = await this.engine.front({ ...request, path });
    const body = this.ownership.narrow(reply.body, path);
    // A new data center comes with a network, whose profile names nothing else.
    if (method === "POST" && /\/datacenters(\?|$)/.test(path)) await this.unspelt.list("/networks");
    return { ...reply, body };
  }

  private async mayWrite(url: string) {
    const [, collection, id] = url
      .slice(API.length)
      .replace(/[?;].*/s, "")
      .split("/");
    if (!id || this.ownership.has(id)) return true;
    const { status } = await this.unspelt.request("GET", `/${collection}/${id}`);
    return status === 404 || this.ownership.has(id);
  }
}
