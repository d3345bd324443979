/** Names what a cluster, a domain or a data center holds, for the refusal to remove it. */
import type { Cluster, Disk, StorageDomain } from "../../../model";
import { EngineError, looseTerm, type Engine, type Query } from "../../api";
import { describeAll } from "./common";

export const MANAGEMENT_NETWORK = "ovirtmgmt";
const DEFAULT_QUOTA = "Default";

export async function contentsOfCluster(engine: Engine, { id, name = "" }: Cluster): Promise<string[]> {
  const isInside = ({ cluster }: { cluster?: Cluster }): boolean => cluster?.id === id;
  const [vms, templates, pools, hosts] = await Promise.all([
    engine.list("Vm", "vms", { search: looseTerm("cluster", name) }),
    engine.list("Template", "templates"),
    engine.list("VmPool", "vmpools"),
    engine.list("Host", "hosts"),
  ]);
  return [
    ...describeAll("VM", vms.filter(isInside)),
    ...describeAll("template", templates.filter(isInside)),
    ...describeAll("VM pool", pools.filter(isInside)),
    ...describeAll("host", hosts.filter(isInside)),
  ];
}

/** The engine keeps its own copies of VM definitions in disks on every data domain. */
function isEnginesOwn({ content_type, alias, name }: Disk): boolean {
  return content_type ? content_type === "ovf_store" : (alias ?? name) === "OVF_STORE";
}

async function machinesOn(engine: Engine, path: string, query?: Query): Promise<string[]> {
  const [vms, templates] = await Promise.all([
    engine.list("Vm", `${path}/vms`, { query }),
    engine.list("Template", `${path}/templates`, { query }),
  ]);
  return [...describeAll("VM", vms), ...describeAll("template", templates)];
}

async function disksOn(engine: Engine, path: string, query?: Query): Promise<string[]> {
  const disks = await engine.list("Disk", `${path}/disks`, { query });
  return disks.filter((disk) => !isEnginesOwn(disk)).map(({ alias, name, id }) => `disk ${alias ?? name ?? id}`);
}

/** What the engine would forget if the domain left its data center. */
export async function contentsOfDomain(engine: Engine, { id, type }: StorageDomain): Promise<string[]> {
  if (type !== "data") return [];
  const disks = await disksOn(engine, `storagedomains/${id}`);
  if (disks.length === 0) return [];
  // The disks decide. Their owners only make the message more useful.
  const owners = await machinesOn(engine, `storagedomains/${id}`).catch((error: unknown) =>
    error instanceof EngineError ? [] : Promise.reject(error),
  );
  return [...owners, ...disks];
}

/** What lies on an active domain without being part of the engine's inventory. Formatting would erase it. */
export async function dormantContentsOf(engine: Engine, { id, type }: StorageDomain): Promise<string[]> {
  const path = `storagedomains/${id}`;
  if (type === "export") return (await machinesOn(engine, path)).map((one) => `exported ${one}`);
  if (type !== "data") return [];
  return (await disksOn(engine, path, { unregistered: true })).map((one) => `unregistered ${one}`);
}

/** All that removing the data center would delete or orphan, but for what it came with, and for `leftDomain` itself. */
export async function contentsOfDataCenter(engine: Engine, path: string, leftDomain?: string): Promise<string[]> {
  const [clusters, domains, networks, qoss, quotas] = await Promise.all([
    engine.list("Cluster", `${path}/clusters`),
    engine.list("StorageDomain", `${path}/storagedomains`),
    engine.list("Network", `${path}/networks`),
    engine.list("Qos", `${path}/qoss`),
    engine.list("Quota", `${path}/quotas`),
  ]);
  const inner = await Promise.all([
    ...clusters.map((cluster) => contentsOfCluster(engine, cluster)),
    ...domains.map((domain) => contentsOfDomain(engine, domain)),
  ]);
  const added = <Item extends { name?: string }>(items: Item[], builtIn: string): Item[] =>
    items.filter(({ name }) => name !== builtIn);
  return [
    ...new Set(inner.flat()),
    ...describeAll("cluster", clusters),
    ...describeAll(
      "storage domain",
      domains.filter(({ id }) => id !== leftDomain),
    ),
    ...describeAll("network", added(networks, MANAGEMENT_NETWORK)),
    ...describeAll("QoS", qoss),
    ...describeAll("quota", added(quotas, DEFAULT_QUOTA)),
  ];
}
