/** Names what a cluster, a domain or a data center holds, for the refusal to remove it. */
import type { Cluster } from "../../../model";
import { looseTerm, type Engine } from "../../api";
import { describeAll } from "../../lifecycle";
import { MANAGEMENT_NETWORK } from "../network/on-hosts";
import { contentsOfDomain } from "../storage/storage-domain/contents";

const DEFAULT_QUOTA = "Default";

export async function contentsOfCluster(
  engine: Engine,
  { id, name = "" }: Cluster,
  { withPools = true } = {},
): Promise<string[]> {
  const isInside = ({ cluster }: { cluster?: Cluster }): boolean => cluster?.id === id;
  const [vms, templates, pools, hosts] = await Promise.all([
    engine.list("Vm", "vms", { search: looseTerm("cluster", name) }),
    engine.list("Template", "templates"),
    engine.list("VmPool", "vmpools"),
    engine.list("Host", "hosts"),
  ]);
  return [
    ...describeAll(
      "VM",
      vms.filter((vm) => isInside(vm) && (withPools || !vm.vm_pool)),
    ),
    ...describeAll("template", templates.filter(isInside)),
    ...describeAll("VM pool", withPools ? pools.filter(isInside) : []),
    ...describeAll("host", hosts.filter(isInside)),
  ];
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
