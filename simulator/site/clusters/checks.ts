import { badRequest, conflict, invalidAttribute, type Engine } from "../../core";
import { hasImplicitGroupIn } from "../../grouping/affinity/labels";
import { compareLevels, cpuTypeAt, hostFits, isSupported, vendorOf } from "../../inventory/infrastructure/levels";
import type { ClusterRecord, DataCenterRecord } from "../../inventory/infrastructure/records";
import { clusters, glusterVolumes, hosts, networks, workloads } from "../../inventory/infrastructure/tables";
import { checkDescription, checkName, namesOf, UNICODE_NAME } from "../../inventory/rules";

export const DEFAULT_CLUSTER_ID = "7fde6682-fc14-11f1-a31c-02fc00000001";

const NAME = {
  pattern: UNICODE_NAME,
  message: "Cluster names may only contain letters, numbers, '-', or '_'.",
  max: 40,
  attribute: "cluster.name",
};

function checkProxy(proxy: string): void {
  if (proxy.length > 255) throw invalidAttribute("size must be between 0 and 255", "cluster.spiceProxy");
  const [, scheme, rest] = /^([^:/?#]*):(.*)$/s.exec(proxy) ?? [];
  const hasBadScheme = scheme !== undefined && (!/^[a-z][a-z0-9+.-]*$/i.test(scheme) || rest === "");
  if (hasBadScheme || /[\s\p{Cc}"<>\\^`{|}]|%(?![0-9a-f]{2})/iu.test(proxy)) {
    throw invalidAttribute(
      "SPICE proxy address must be in form [protocol://]hostname or ip[:port]",
      "cluster.spiceProxy",
    );
  }
}

export function checkCluster(engine: Engine, cluster: ClusterRecord, action: string): void {
  const { name, version, cpuType, settings } = cluster;
  checkName(name, NAME);
  checkDescription(settings.description, "cluster");
  checkProxy(settings.display?.proxy ?? "");
  // The engine looks for the name with SQL's ILIKE, where `_` matches any character. It can find the cluster itself.
  const alike = new RegExp(`^${name.replaceAll(".", "\\.").replaceAll("_", ".")}$`, "iu");
  const renamed = clusters(engine).get(cluster.id)?.name !== name || action === "create";
  if (renamed && clusters(engine).find((other) => alike.test(other.name))) {
    throw conflict(`Cannot ${action} Cluster. Cluster name is already in use.`);
  }
  if (!isSupported(engine, version)) {
    throw badRequest(`Cannot ${action} Cluster. Selected Compatibility Version is not supported.`);
  }
  if (cpuType !== "" && !cpuTypeAt(version, cpuType)) {
    throw badRequest(`Cannot ${action} Cluster. The chosen CPU is not supported.`);
  }
  const hasBiosTypes = compareLevels(version, { major: 4, minor: 3 }) >= 0;
  if (hasBiosTypes && cluster.biosType?.startsWith("q35") && cluster.architecture !== "x86_64") {
    throw conflict("Q35 chipset is allowed for x86 architecture only.");
  }
  const overCommitted = (settings.memory_policy?.over_commit?.percent ?? 100) > 100;
  if (overCommitted && !settings.ksm?.enabled && !settings.ballooning_enabled) {
    throw conflict("KSM or ballooning must be enabled to allow memory optimization.");
  }
  if (!settings.virt_service && !settings.gluster_service) {
    throw badRequest("At least one service [virt / gluster] must be enabled on the cluster.");
  }
}

export function checkJoining(engine: Engine, cluster: ClusterRecord, dataCenter: DataCenterRecord): void {
  if (compareLevels(cluster.version, dataCenter.version) < 0) {
    throw badRequest(
      "Cannot add Cluster with Compatibility Version that is lower than the Data Center Compatibility Version.\n-Please upgrade your Cluster to a later Compatibility version first.",
    );
  }
  if (dataCenter.local && clusters(engine).by("dataCenter", dataCenter.id).length > 0) {
    throw badRequest('Cannot add more than one Cluster to a Data Center with "Local Storage".');
  }
  if (hosts(engine).find((host) => host.clusterId === cluster.id && host.status === "up")) {
    throw conflict("Cannot change Cluster.Trying to connect Cluster to Data Center with Hosts that are up.");
  }
}

export function checkChange(engine: Engine, old: ClusterRecord, next: ClusterRecord): void {
  const ownHosts = hosts(engine).by("cluster", old.id);
  const vms = workloads(engine)
    .vms()
    .filter((vm) => vm.clusterId === old.id);
  const inUse = ownHosts.length + vms.length > 0;
  const direction = compareLevels(next.version, old.version);
  if (direction < 0 && ownHosts.length > 0) {
    throw badRequest("Cluster compatibility version can't be decreased if there are hosts in the Cluster.");
  }
  const isolates = networks(engine).find((network) => network.portIsolation && network.assignments.has(old.id));
  if (isolates && compareLevels(next.version, { major: 4, minor: 5 }) < 0) {
    throw badRequest("Cannot edit Cluster. Port isolation requires cluster compatibility level 4.5 or higher.");
  }
  const previewing = vms.filter((vm) => vm.previewing);
  if (direction !== 0 && previewing.length > 0) {
    throw badRequest(
      "Cannot change cluster version since following VMs are previewing snapshots:",
      namesOf(previewing),
    );
  }
  if (inUse && old.cpuType !== "" && next.cpuType === "") {
    throw conflict("Cannot change Cluster CPU Type to Auto Detect when there are VMs or hosts in the cluster.");
  }
  if (inUse && old.architecture !== "undefined" && next.architecture !== old.architecture) {
    throw conflict("Cannot change Cluster CPU architecture when there are Hosts or VMs attached to this Cluster.");
  }
  const otherVendor = old.cpuType !== "" && vendorOf(old.cpuType) !== vendorOf(next.cpuType);
  if (otherVendor && ownHosts.some((host) => host.status !== "maintenance")) {
    throw conflict("Cannot change Cluster CPU type unless all Hosts attached to this Cluster are in Maintenance.");
  }
  const running = ownHosts.find((host) => host.status === "up");
  if (running && !hostFits(engine, next)) {
    throw conflict(
      `Cannot change Cluster CPU type when there are active Hosts that do not support the selected CPU type.\n\nPlease move Host ${running.name} to maintenance first.`,
    );
  }
  if (next.cpuType !== old.cpuType && vms.some((vm) => vm.status === "suspended")) {
    throw conflict("Cannot update Cluster and change CPU Cluster level if there are suspended VMs in the Cluster");
  }
  if (!next.settings.virt_service && vms.length > 0) {
    throw conflict("Cannot disable virt service on the cluster as it contains VMs.");
  }
  if (!next.settings.gluster_service && glusterVolumes(engine).by("cluster", old.id).length > 0) {
    throw conflict("Cannot disable gluster service on the cluster as it contains volumes.");
  }
  if (compareLevels(next.version, { major: 4, minor: 4 }) >= 0 && hasImplicitGroupIn(engine, old.id)) {
    throw conflict(
      "Cannot edit Cluster. Implicit affinity groups are not supported in cluster version 4.4 and above. Please update/remove affinity labels with the implicit affinity groups.",
    );
  }
}

export function checkRemoval(engine: Engine, { id }: ClusterRecord): void {
  const own = (row: { clusterId?: string }): boolean => row.clusterId === id;
  const vms = workloads(engine).vms().filter(own);
  const causes = [
    id === DEFAULT_CLUSTER_ID && "Cannot remove default Host Cluster.",
    hosts(engine).find(own) && "Cannot remove Cluster. Cluster contains one or more Hosts",
    vms.length > 0 && "Cannot remove Cluster. One or more VMs are still assigned to the Cluster",
    workloads(engine).templates().some(own) &&
      "Cannot remove Cluster. One or more Template(s) are still associated with the Cluster",
    vms.some((vm) => vm.pooled) && "Cannot remove Cluster.One or more VM-Pools are still associated with it",
  ].filter((cause) => typeof cause === "string");
  if (causes.length > 0) throw conflict(...causes);
}
