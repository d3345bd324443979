import type { Engine, Hook } from "../core";
import { disks } from "../inventory/disks/tables";
import { pools } from "../inventory/vms/pools";
import { instanceTypes, templates, vms } from "../inventory/vms/tables";
import { SYSTEM_ID } from "./records";
import * as infrastructure from "../inventory/infrastructure/tables";

type Member = "cluster" | "data_center" | "disk" | "host" | "storage_domain" | "template" | "vm" | "vm_pool";

/** A kind of object that permissions can be given on. */
export interface Kind {
  collection: string;
  /** The member of a `<permission>` that names such an object. Most kinds have none. */
  member?: Member;
  /** Undefined if there is no such object of this kind. */
  parentsOf(engine: Engine, id: string): (string | undefined)[] | undefined;
  onDeleted(listener: (engine: Engine, row: { id: string }) => void): void;
}

function kind<Row extends { id: string }>(
  collection: string,
  member: Member | undefined,
  table: ((engine: Engine) => { get(id: string): Row | undefined }) & { deleted: Hook<[Row]> },
  parents: (row: Row, engine: Engine) => (string | undefined)[] = () => [],
): Kind {
  return {
    collection,
    member,
    parentsOf(engine, id) {
      const row = table(engine).get(id);
      return row && parents(row, engine);
    },
    onDeleted: (listener) => table.deleted.on(listener),
  };
}

export const KINDS: Kind[] = [
  kind("vms", "vm", vms, (vm) => [vm.poolId, vm.clusterId]),
  kind("disks", "disk", disks, (disk) => [...disk.vmIds, disk.templateId, ...disk.domainIds]),
  kind("templates", "template", templates, (row, engine) => [
    infrastructure.clusters(engine).get(row.clusterId)?.dataCenterId,
  ]),
  kind("instancetypes", "template", instanceTypes),
  kind("vmpools", "vm_pool", pools, (pool) => [pool.clusterId]),
  kind("datacenters", "data_center", infrastructure.dataCenters),
  kind("clusters", "cluster", infrastructure.clusters, (cluster) => [cluster.dataCenterId]),
  kind("hosts", "host", infrastructure.hosts, (host) => [host.clusterId]),
  kind("storagedomains", "storage_domain", infrastructure.domains, (domain) => [...domain.statuses.keys()]),
  kind("networks", undefined, infrastructure.networks, (network) => [network.dataCenterId]),
  kind("vnicprofiles", undefined, infrastructure.vnicProfiles, (profile) => [profile.networkId]),
  kind("cpuprofiles", undefined, infrastructure.cpuProfiles, (profile) => [profile.ownerId]),
  kind("diskprofiles", undefined, infrastructure.diskProfiles, (profile) => [profile.ownerId]),
  kind("quotas", undefined, infrastructure.quotas, (quota) => [quota.dataCenterId]),
  kind("macpools", undefined, infrastructure.macPools),
];

export function kindOf(engine: Engine, id: string): Kind | undefined {
  return KINDS.find((candidate) => candidate.parentsOf(engine, id));
}

/** The object, all that it inherits permissions from, and the system. */
export function lineageOf(engine: Engine, id: string): string[] {
  const lineage = new Set([id]);
  for (const member of lineage) {
    for (const parent of kindOf(engine, member)?.parentsOf(engine, member) ?? []) if (parent) lineage.add(parent);
  }
  return [...lineage.add(SYSTEM_ID)];
}
