import type { VmStatus } from "../../../model";
import type { Named } from "./records";

export interface VmFacts extends Named {
  clusterId: string;
  status: VmStatus;
  hostId?: string;
  pinnedHostIds: string[];
  migratable: boolean;
  vnicProfileIds: string[];
  /** The domains that hold its disks. */
  domainIds: string[];
  leaseDomainId?: string;
  isoFile?: string;
  deleteProtected: boolean;
  pooled: boolean;
  previewing: boolean;
  quotaId?: string;
}

export interface TemplateFacts extends Named {
  clusterId?: string;
  vnicProfileIds: string[];
  domainIds: string[];
}

export interface DiskFacts extends Named {
  domainIds: string[];
  provisionedSize: number;
  /** The storage task that is running on it. */
  task?: string;
  transferring?: boolean;
  lunId?: string;
  quotaId?: string;
}

/** All that the infrastructure knows of VMs, templates and disks, and all that it does to them. */
export interface Workloads {
  /** Every VM, or those that run on a host. */
  vms(hostId?: string): VmFacts[];
  templates(): TemplateFacts[];
  disks(): DiskFacts[];
  /** The domain left its data center: what lives on it vanishes from the engine, but not from the storage. */
  dropDomain(domainId: string): void;
  /** The cluster's data center was removed. */
  dropClusterVms(clusterId: string): void;
  moveVm(vmId: string, hostId: string): void;
  powerOff(vmId: string): void;
}

export const NO_WORKLOADS: Workloads = {
  vms: () => [],
  templates: () => [],
  disks: () => [],
  dropDomain: () => undefined,
  dropClusterVms: () => undefined,
  moveVm: () => undefined,
  powerOff: () => undefined,
};
