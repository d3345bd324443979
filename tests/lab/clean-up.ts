/** Removes what a test left, by raw REST and in the engine's order. `rest` shows and changes only the suite's objects. */
import { many, type Rest, type Xml } from "../support/rest";
import { untilNone } from "./idle";

const LIMIT_MS = 900_000;

const isAtRest = ({ status }: Xml) => /maintenance|install_failed/.test(status);

class Sweep {
  private refusal = "";

  /** `kept` holds the ids of the default site, and of the built-in objects. */
  constructor(
    private readonly rest: Rest,
    private readonly kept: Set<string>,
  ) {}

  async everything() {
    await this.remove("/vmpools");
    await this.remove("/vms", async (vm, path) => {
      if (vm.status !== "down") return this.send("POST", `${path}/stop`, "<action><force>true</force></action>");
      if (vm.delete_protected === "true") await this.unprotect(path, "vm");
      if ((await this.send("DELETE", path)) || !/preview/i.test(this.refusal)) return;
      await this.send("POST", `${path}/undosnapshot`);
    });
    await this.remove("/templates", async (template, path) => {
      if (template.delete_protected === "true") await this.unprotect(path, "template");
      await this.send("DELETE", path);
    });
    await this.remove("/disks", undefined, ({ alias }) => alias !== "OVF_STORE");
    for (const { id, gluster_service } of await this.rest.list("/clusters")) {
      await this.remove(`/clusters/${id}/affinitygroups`);
      if (gluster_service !== "true") continue;
      await this.remove(`/clusters/${id}/glustervolumes`, (it, path) =>
        it.status === "up" ? this.send("POST", `${path}/stop`) : this.send("DELETE", path),
      );
    }
    await this.remove("/affinitylabels", async (_, path) => {
      await this.remove(`${path}/hosts`, undefined, () => true, true);
      await this.send("DELETE", path);
    });
    for (const collection of ["instancetypes", "tags", "users", "groups"]) await this.remove(`/${collection}`);
    await this.storage();
    await this.remove("/hosts", (host, path) =>
      isAtRest(host) ? this.send("DELETE", path) : this.send("POST", `${path}/deactivate`),
    );
    for (const collection of ["clusters", "datacenters", "networks", "vnicprofiles", "cpuprofiles", "diskprofiles"])
      await this.remove(`/${collection}`);
    for (const { id } of await this.rest.list("/datacenters"))
      for (const collection of ["quotas", "qoss"]) await this.remove(`/datacenters/${id}/${collection}`);
    for (const collection of ["roles", "macpools", "storageconnections"]) await this.remove(`/${collection}`);
  }

  /** A data center's master domain goes last, and only with the data center. */
  private async storage() {
    if ((await this.left("/storagedomains")).length === 0) return;
    for (const { id } of await this.rest.list("/datacenters")) {
      const attached = `/datacenters/${id}/storagedomains`;
      // With no working host, a domain can neither go into maintenance nor leave.
      if (
        (await this.left(attached)).some(({ master, status }) => master === "true" && /inactive|unknown/.test(status))
      ) {
        await this.remove(
          "/hosts",
          (_, path) => this.send("POST", `${path}/deactivate`),
          (host) => !isAtRest(host),
        );
        await this.remove(attached, (domain) => this.send("DELETE", `/storagedomains/${domain.id}?destroy=true`));
        await this.remove(
          "/datacenters",
          (_, path) => this.send("DELETE", `${path}?force=true`),
          (it) => it.id === id,
        );
        continue;
      }
      const detach = (domain: Xml, path: string) =>
        domain.status === "maintenance" ? this.send("DELETE", path) : this.send("POST", `${path}/deactivate`);
      await this.remove(attached, detach, ({ master }) => master !== "true");
      if ((await this.left(attached)).length === 0) continue;
      await this.remove(attached, detach, ({ status }) => status !== "maintenance");
      await this.remove("/datacenters", undefined, (it) => it.id === id);
    }
    await this.remove("/storagedomains", async (_, path) => {
      const hosts = await this.rest.list("/hosts");
      const host = hosts.find(({ status }) => status === "up") ?? hosts[0];
      if (host?.status === "maintenance") return this.send("POST", `/hosts/${host.id}/activate`);
      await this.send("DELETE", host ? `${path}?format=true&host=${host.id}` : `${path}?destroy=true`);
    });
  }

  private async left(collection: string, all = false) {
    return (await this.rest.list(collection)).filter(({ id }) => all || !this.kept.has(id));
  }

  /** Gives each object its next push, until the list has none. */
  private remove(
    collection: string,
    push: (object: Xml, path: string) => Promise<unknown> = (_, path) => this.send("DELETE", path),
    picks: (object: Xml) => boolean = () => true,
    keptToo = false,
  ) {
    return untilNone(async () => {
      const left = (await this.left(collection, keptToo)).filter(picks);
      for (const object of left) await push(object, `${collection}/${object.id}`);
      return left.map(({ id, name }) => `${collection}/${id} (${name}) is left: ${this.refusal}`);
    }, LIMIT_MS);
  }

  private unprotect(path: string, element: string) {
    return this.send("PUT", path, `<${element}><delete_protected>false</delete_protected></${element}>`);
  }

  private async send(method: string, path: string, xml = method === "POST" ? "<action/>" : "") {
    const { status, body } = await this.rest.request(method, path, xml);
    if (status >= 300) this.refusal = `${status} ${body?.detail ?? body?.fault?.detail}`;
    return status < 300;
  }
}

export const removeAll = (rest: Rest, kept: Iterable<string>) => new Sweep(rest, new Set(kept)).everything();

/** The XML that adds a domain again which left the engine with its data, so that it can be erased. */
export function xmlToAdopt({ id, type, storage }: Xml) {
  const isBlock = many(storage.volume_group).length > 0;
  const members = isBlock ? ["type"] : ["type", "address", "path", "vfs_type"];
  const place = members.map((name) => (storage[name] ? `<${name}>${storage[name]}</${name}>` : "")).join("");
  const head = isBlock ? `<storage_domain id="${id}"><import>true</import>` : "<storage_domain>";
  return `${head}<type>${type}</type><storage>${place}</storage>`;
}

export async function erase(rest: Rest, adopting: string) {
  const [host] = await rest.list("/hosts");
  const { status, body } = await rest.request(
    "POST",
    "/storagedomains",
    `${adopting}<host id="${host.id}"/></storage_domain>`,
  );
  // A test may have erased it meanwhile.
  if (status < 300) await rest.delete(`/storagedomains/${body.id}?format=true&host=${host.id}`);
}
