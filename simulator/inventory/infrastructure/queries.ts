/** What the rest of the simulator asks about data centers, clusters, hosts, networks and storage. */
import type { DataCenterStatus, LogicalUnit, StorageDomainStatus } from "../../../model";
import type { Engine } from "../../core";
import { DOMAIN_AVAILABLE, FC_LUNS, ISCSI_LUNS, site } from "./hardware";
import { clusters, cpuProfiles, dataCenters, diskProfiles, domains, hosts, networks, quotas } from "./tables";
import type * as records from "./records";

export function dataCenterOfCluster(
  engine: Engine,
  clusterId: string | undefined,
): records.DataCenterRecord | undefined {
  return dataCenters(engine).get(clusters(engine).get(clusterId)?.dataCenterId);
}

export function hostsOfDataCenter(engine: Engine, dataCenterId: string | undefined): records.HostRecord[] {
  return clusters(engine)
    .by("dataCenter", dataCenterId)
    .flatMap((cluster) => hosts(engine).by("cluster", cluster.id));
}

export function hostsUp(engine: Engine, clusterId: string): records.HostRecord[] {
  return hosts(engine)
    .by("cluster", clusterId)
    .filter((host) => host.status === "up");
}

export function hasHostUp(engine: Engine, dataCenterId: string): boolean {
  return hostsOfDataCenter(engine, dataCenterId).some((host) => host.status === "up");
}

export function domainsOf(engine: Engine, dataCenterId: string | undefined): records.DomainRecord[] {
  return dataCenterId === undefined ? [] : domains(engine).filter((domain) => domain.statuses.has(dataCenterId));
}

export function masterOf(engine: Engine, dataCenterId: string): records.DomainRecord | undefined {
  return domainsOf(engine, dataCenterId).find((domain) => domain.master);
}

/** The data center of a data or export domain, or the first of an ISO domain. */
export function dataCenterIdOfDomain(domain: records.DomainRecord): string | undefined {
  return [...domain.statuses.keys()][0];
}

export function domainStatus(
  engine: Engine,
  domain: records.DomainRecord,
  dataCenterId = dataCenterIdOfDomain(domain),
): StorageDomainStatus {
  const status = dataCenterId === undefined ? undefined : domain.statuses.get(dataCenterId);
  if (dataCenterId === undefined || status === undefined) return "unattached";
  return status === "active" && !hasHostUp(engine, dataCenterId) ? "unknown" : status;
}

export function dataCenterStatus(engine: Engine, dataCenterId: string | undefined): DataCenterStatus {
  const [master, rival] = domainsOf(engine, dataCenterId).filter((domain) => domain.master);
  if (!master) return "uninitialized";
  const status = domainStatus(engine, master, dataCenterId);
  if (status === "maintenance") return "maintenance";
  return !rival && (status === "active" || status === "locked") ? "up" : "problematic";
}

/** The Storage Pool Manager: the first host that is up and may take the role. */
export function spmOf(engine: Engine, dataCenterId: string | undefined): records.HostRecord | undefined {
  if (dataCenterStatus(engine, dataCenterId) !== "up") return undefined;
  return hostsOfDataCenter(engine, dataCenterId).find(
    (host) => host.status === "up" && host.settings.spm?.priority !== -1,
  );
}

export function isBlock(domain: Pick<records.DomainRecord, "storageType">): boolean {
  return domain.storageType === "iscsi" || domain.storageType === "fcp";
}

export function availableBytes(domain: records.DomainRecord): number {
  return domain.settings.available ?? DOMAIN_AVAILABLE;
}

export function clusterHasNetwork(engine: Engine, clusterId: string, networkId: string): boolean {
  return networks(engine).get(networkId)?.assignments.has(clusterId) ?? false;
}

export function networksOfCluster(engine: Engine, clusterId: string): records.NetworkRecord[] {
  return networks(engine).filter((network) => network.assignments.has(clusterId));
}

export function managementNetworkOf(engine: Engine, clusterId: string): records.NetworkRecord | undefined {
  return networks(engine).find((network) => network.assignments.get(clusterId)?.roles.has("management"));
}

export function hostHasNetwork(host: records.HostRecord, network: records.NetworkRecord): boolean {
  return host.machine.running.networks.some((configured) => configured.name === network.vdsmName);
}

/** Those of the networks that the host does not have. */
export function missingNetworks(
  engine: Engine,
  host: records.HostRecord,
  networkIds: string[],
): records.NetworkRecord[] {
  return [...new Set(networkIds)]
    .flatMap((id) => networks(engine).get(id) ?? [])
    .filter((network) => !hostHasNetwork(host, network));
}

export function defaultCpuProfile(engine: Engine, clusterId: string): records.ProfileRecord | undefined {
  return cpuProfiles(engine).by("owner", clusterId)[0];
}

export function defaultDiskProfile(engine: Engine, domainId: string): records.ProfileRecord | undefined {
  return diskProfiles(engine).by("owner", domainId)[0];
}

export function defaultQuota(engine: Engine, dataCenterId: string | undefined): records.QuotaRecord | undefined {
  return quotas(engine)
    .by("dataCenter", dataCenterId)
    .find((quota) => quota.isDefault);
}

export function lunsSeenBy(engine: Engine, host: records.HostRecord): records.Lun[] {
  const portal = host.machine.sessions[0];
  return [
    ...(portal ? ISCSI_LUNS.map((lun) => ({ ...lun, portal })) : []),
    ...(site(engine).hasFibreChannel ? FC_LUNS : []),
  ];
}

/** What a LUN says of itself, without its connection. Undefined if there is no such LUN. */
export function describeLun(engine: Engine, id: string): LogicalUnit | undefined {
  const lun = [...ISCSI_LUNS, ...FC_LUNS].find((candidate) => candidate.id === id);
  if (!lun) return undefined;
  const vendor = lun.type === "iscsi" ? "LIO-ORG" : "EXAMPLE";
  return {
    id,
    active_paths: 0,
    discard_max_size: site(engine).lunsDiscard ? 2 ** 20 : 0,
    discard_zeroes_data: false,
    lun_mapping: lun.mapping,
    paths: 0,
    product_id: `lun${lun.mapping}`,
    serial: `S${vendor}_lun${lun.mapping}`,
    size: lun.size,
    vendor_id: vendor,
  };
}

export function domainOfLun(engine: Engine, lunId: string): records.DomainRecord | undefined {
  return domains(engine).find((domain) => domain.volume.lunIds.includes(lunId));
}

/** The files of the data center's active ISO domain. */
export function isoFiles(engine: Engine, dataCenterId: string | undefined): string[] {
  return domainsOf(engine, dataCenterId)
    .filter((domain) => domain.type === "iso" && domainStatus(engine, domain, dataCenterId) === "active")
    .flatMap((domain) => domain.volume.files);
}
