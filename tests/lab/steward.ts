/** Keeps one site of the lab ready for the next test. Its notes outlast a killed run, so that the next one cleans up. */
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { HttpRequest } from "../../simulator";
import type { Rest } from "../support/rest";
import { erase, removeAll, xmlToAdopt } from "./clean-up";
import { API, restOver, type Connection } from "./connection";
import { DEFAULT_HOST, DEFAULT_SHARE } from "./hardware";
import { firstNetworksOf, restoreNetworks, type FirstNetworks } from "./host-networks";
import { untilNone } from "./idle";
import type { LabSite } from "./lab-file";
import type { BuiltIn } from "./names";
import { Sandbox } from "./sandbox";

interface Notes {
  /** The ids of the default site and of all in it. Absent where there is none, or a test has changed it. */
  defaultSite?: string[];
  isTidy?: boolean;
  /** By id: domains that left the engine with their data. */
  unerased: Record<string, string>;
  networks: Record<string, FirstNetworks | undefined>;
}

const LISTS =
  "datacenters clusters hosts storagedomains networks vnicprofiles cpuprofiles diskprofiles storageconnections";
const OTHER_LISTS = "vms templates vmpools instancetypes tags roles macpools affinitylabels users groups";

/** Adding to these lists of an object leaves the object as it was, once the clean-up has run. */
const ADDITIONS =
  /^(clusters|storagedomains|networks|quotas|qoss|affinitygroups|permissions|\w+profiles|disks|iscsi\w+|unregistered\w+)$/;

export class Steward {
  private readonly file: string;
  private readonly notes: Notes;
  private readonly own: Sandbox;
  private readonly rest: Rest;

  constructor(
    private readonly site: LabSite,
    private readonly engine: Connection,
    private readonly builtIns: BuiltIn[],
    folder: string,
  ) {
    this.file = join(folder, `${site.prefix}.json`);
    this.notes = this.hasBegun ? JSON.parse(readFileSync(this.file, "utf8")) : { unerased: {}, networks: {} };
    this.own = this.sandbox(true);
    this.rest = restOver(this.own.front, () => ({ authorization: `Bearer ${engine.token}` }));
  }

  get hasBegun() {
    return existsSync(this.file);
  }

  /** What the suite would take for its own, though no run of it made that. */
  async namesakes(): Promise<string[]> {
    if (this.hasBegun) return [];
    const found = [];
    for (const collection of `${LISTS} ${OTHER_LISTS}`.split(" "))
      for (const { id, name, user_name, path } of await this.own.unspelt.list(`/${collection}`))
        if (!this.builtIns.some((it) => it.id === id)) found.push(`${collection}: ${user_name ?? name ?? path ?? id}`);
    return found;
  }

  /** With `fresh`, the test finds no data center, and all the hosts are free. */
  async lend(fresh = false): Promise<Sandbox> {
    if (!this.notes.isTidy) await this.tidy();
    if (fresh) await this.clear();
    else if (!this.notes.defaultSite) await this.buildDefaultSite();
    this.note({ isTidy: false });
    const sandbox = this.sandbox(!fresh);
    await sandbox.learnHolders();
    sandbox.lastEventBefore = (await this.engine.rest.list("/events?max=1"))[0]?.id ?? "0";
    sandbox.beforeWrite = (request) => {
      if (this.changesDefaultSite(request)) this.note({ defaultSite: undefined });
      return this.prepareUndo(request);
    };
    return sandbox;
  }

  async tidy(): Promise<void> {
    await this.own.learnHolders();
    await removeAll(this.own.unspelt, [...this.builtIns.map(({ id }) => id), ...(this.notes.defaultSite ?? [])]);
    const unerased = Object.values(this.notes.unerased);
    const needsHost = unerased.length > 0 && !this.notes.defaultSite;
    if (needsHost) await this.addDefaultHost();
    for (const xml of unerased) await erase(this.own.unspelt, xml);
    this.note({ unerased: {} });
    if (needsHost) return this.tidy();
    this.note({ isTidy: true });
  }

  /** Leaves the engine as it was found. */
  async retire() {
    if (!this.hasBegun) return;
    await this.clear();
    rmSync(this.file);
  }

  private async clear(): Promise<void> {
    if (this.notes.isTidy && !this.notes.defaultSite) return;
    this.note({ defaultSite: undefined, isTidy: false });
    await this.tidy();
  }

  private sandbox(hasDefaultSite: boolean) {
    const sandbox = new Sandbox(this.site, this.engine, this.builtIns, hasDefaultSite);
    sandbox.beforeWrite = (request) => this.prepareUndo(request);
    return sandbox;
  }

  private note(change: Partial<Notes>) {
    writeFileSync(this.file, JSON.stringify(Object.assign(this.notes, change)));
  }

  private changesDefaultSite({ method, path }: HttpRequest) {
    const [, , id = "", list, innerId = ""] = path.slice(API.length).replace(/\?.*/s, "").split("/");
    const isDefault = (it: string) => this.notes.defaultSite?.includes(it) ?? false;
    if (!isDefault(id)) return false;
    return (
      list === undefined ||
      !ADDITIONS.test(list) ||
      (isDefault(innerId) && !(method === "POST" && /permissions$/.test(path)))
    );
  }

  /** What the engine forgets with an object, but the host or the storage keeps. */
  private async prepareUndo({ method, path: url }: HttpRequest) {
    const path = url.slice(API.length).replace(/\?.*/s, "");
    const [, collection, id = "", action] = path.split("/");
    const { rest } = this.engine;
    const { networks, unerased } = this.notes;
    if (collection === "hosts" && action === "setupnetworks")
      networks[id] ??= await firstNetworksOf(rest, `/hosts/${id}`);
    else if (method !== "DELETE" || action) return;
    else if (collection === "hosts" && networks[id]) await restoreNetworks(rest, path, networks[id]);
    else if (collection === "storagedomains" && !/format=true/.test(url)) {
      const { status, body } = await rest.request("GET", path);
      if (status === 200) unerased[id] = xmlToAdopt(body);
    }
    this.note({});
  }

  private untilUp(path: string) {
    return untilNone(async () => {
      const { name, status } = await this.rest.get(path);
      if (/failed|non_operational/.test(status)) throw new Error(`${name} of site ${this.site.prefix} is ${status}.`);
      return status === "up" ? [] : [`${name} is ${status}`];
    });
  }

  private async addDefaultHost() {
    const { rest } = this;
    this.note({ isTidy: false });
    const { id } = await rest.post(
      "/datacenters",
      "<data_center><name>Default</name><local>false</local></data_center>",
    );
    const cpu = `<cpu><type>${this.site.cpuType}</type></cpu>`;
    const cluster = await rest.post(
      "/clusters",
      `<cluster><name>Default</name><data_center id="${id}"/>${cpu}</cluster>`,
    );
    const login = `<address>${DEFAULT_HOST}</address><root_password>lent</root_password>`;
    const host = await rest.post("/hosts", `<host><name>host1</name>${login}<cluster id="${cluster.id}"/></host>`);
    await this.untilUp(`/hosts/${host.id}`);
    return { id, host };
  }

  /** The simulator's default site: a data center and a cluster named Default, `host1` and the domain `data`. */
  private async buildDefaultSite() {
    const { rest } = this;
    const { id, host } = await this.addDefaultHost();
    const [address, path] = DEFAULT_SHARE.split(":");
    const storage = `<storage><type>nfs</type><address>${address}</address><path>${path}</path></storage>`;
    const domain = await rest.post(
      "/storagedomains",
      `<storage_domain><name>data</name><type>data</type><host id="${host.id}"/>${storage}</storage_domain>`,
    );
    await rest.post(`/datacenters/${id}/storagedomains`, `<storage_domain id="${domain.id}"/>`);
    await this.untilUp(`/datacenters/${id}`);
    await untilNone(async () => ((await rest.get(`/hosts/${host.id}`)).spm.status === "spm" ? [] : ["no SPM"]));
    const ids: string[] = [];
    for (const list of [...LISTS.split(" "), `datacenters/${id}/quotas`])
      ids.push(...(await rest.list(`/${list}`)).map((it) => it.id));
    this.note({ defaultSite: ids });
  }
}
