import { defineState, defineTable } from "../../core";
import { NO_WORKLOADS, type Workloads } from "./workloads";
import type * as records from "./records";

type InDataCenter = { dataCenterId?: string };
const byDataCenter = { dataCenter: (row: InDataCenter): string | undefined => row.dataCenterId };

export const dataCenters = defineTable<records.DataCenterRecord>();
export const clusters = defineTable<records.ClusterRecord, "dataCenter">(byDataCenter);
export const hosts = defineTable<records.HostRecord, "cluster">({ cluster: (host) => host.clusterId });
export const networks = defineTable<records.NetworkRecord, "dataCenter">(byDataCenter);
export const vnicProfiles = defineTable<records.VnicProfileRecord, "network">({ network: (row) => row.networkId });
export const domains = defineTable<records.DomainRecord>();
export const connections = defineTable<records.ConnectionRecord>();
export const macPools = defineTable<records.MacPoolRecord>();
export const qoss = defineTable<records.QosRecord, "dataCenter">(byDataCenter);
export const quotas = defineTable<records.QuotaRecord, "dataCenter">(byDataCenter);
export const cpuProfiles = defineTable<records.ProfileRecord, "owner">({ owner: (profile) => profile.ownerId });
export const diskProfiles = defineTable<records.ProfileRecord, "owner">({ owner: (profile) => profile.ownerId });
export const glusterVolumes = defineTable<records.GlusterVolumeRecord, "cluster">({ cluster: (row) => row.clusterId });

/** What is on the storage itself, whether or not the engine knows of it. */
export const volumes = defineTable<records.Volume>();

/** The vm area puts its own in: `Object.assign(workloads(engine), …)`. */
export const workloads = defineState<Workloads>(() => ({ ...NO_WORKLOADS }));
