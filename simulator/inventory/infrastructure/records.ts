import type * as api from "../../../model";

export interface Level {
  major: number;
  minor: number;
}

export interface Named {
  id: string;
  name: string;
}

export interface DataCenterRecord extends Named {
  description?: string;
  comment?: string;
  local: boolean;
  version: Level;
  quotaMode: api.QuotaModeType;
  storageFormat?: api.StorageFormat;
}

export interface ClusterRecord extends Named {
  /** Absent once the data center is removed: clusters outlive it. */
  dataCenterId?: string;
  version: Level;
  /** Empty until it is set, or the first host fills it in. */
  cpuType: string;
  architecture: api.Architecture;
  biosType?: api.BiosType;
  macPoolId: string;
  schedulingPolicyId: string;
  /** The members that are stored as they are sent: services, memory, migration and fencing policies. */
  settings: api.Cluster;
}

export interface HostRecord extends Named {
  address: string;
  clusterId: string;
  status: api.HostStatus;
  statusDetail?: string;
  /** The engine learns a host's CPU when it first answers, and the rest of its hardware a moment later. */
  known: "nothing" | "cpu" | "hardware";
  installed: boolean;
  wasUp: boolean;
  /** Cancels the steps that are still to come when the host is given other work. */
  pending?: { cancel(): void };
  settings: api.Host;
  agents: (api.Agent & { id: string })[];
  attachments: AttachmentRecord[];
  /** NIC or bond name by label. */
  labels: Map<string, string>;
  nicIds: Map<string, string>;
  networkOperations: number;
  machine: Machine;
}

/** What is true of the computer itself, whatever the engine believes. */
export interface Machine {
  uuid: string;
  number: number;
  /** What DHCP gives it. */
  leasedAddress: string;
  running: NetworkConfiguration;
  /** What a restart comes back with. */
  saved: NetworkConfiguration;
  sessions: IscsiPortal[];
}

export interface NetworkConfiguration {
  bonds: Bond[];
  networks: ConfiguredNetwork[];
}

export interface Bond {
  name: string;
  slaves: string[];
  options: Record<string, string>;
}

export interface Addressing {
  method: api.BootProtocol;
  address?: string;
  netmask?: string;
  gateway?: string;
}

/** A network as a host has it configured. */
export interface ConfiguredNetwork {
  name: string;
  nic: string;
  vlan?: number;
  mtu: number;
  bridged: boolean;
  ipv4: Addressing;
  ipv6: Addressing;
  defaultRoute: boolean;
  nameServers?: string[];
  qos?: api.Qos;
}

/** A network as the engine wants a host to have it. */
export interface AttachmentRecord {
  id: string;
  networkId: string;
  nic: string;
  ipv4: Addressing;
  ipv6: Addressing;
  properties?: api.Property[];
  nameServers?: string[];
  qos?: api.Qos;
}

export interface NetworkRecord extends Named {
  dataCenterId: string;
  description: string;
  comment: string;
  vdsmName: string;
  vlan?: number;
  mtu: number;
  stp: boolean;
  vmNetwork: boolean;
  portIsolation: boolean;
  nameServers?: string[];
  qosId?: string;
  label?: string;
  /** By cluster id. */
  assignments: Map<string, Assignment>;
}

export type NetworkRole = Exclude<api.NetworkUsage, "vm">;

export interface Assignment {
  required: boolean;
  roles: Set<NetworkRole>;
}

export interface VnicProfileRecord extends Named {
  networkId: string;
  description?: string;
  portMirroring: boolean;
  passThrough: boolean;
  migratable: boolean;
  filterId?: string;
  qosId?: string;
  failoverId?: string;
  customProperties?: api.CustomProperty[];
}

export interface DomainRecord extends Named {
  type: api.StorageDomainType;
  storageType: api.StorageType;
  format: api.StorageFormat;
  /** Description, comment, thresholds and the wipe, discard and backup switches. */
  settings: api.StorageDomain;
  master: boolean;
  /** By data center id. Only an ISO domain can have several. Read it through `domainStatus`. */
  statuses: Map<string, api.StorageDomainStatus>;
  connectionIds: string[];
  volume: Volume;
}

/** A storage domain as it exists on the storage. It outlives the engine's record unless it is formatted. */
export interface Volume extends Named {
  type: api.StorageDomainType;
  storageType: api.StorageType;
  format: api.StorageFormat;
  /** `address:path` of file storage. */
  location?: string;
  lunIds: string[];
  groupId?: string;
  /** The data center that the metadata names. A clean detach clears it. */
  dataCenterId?: string;
  files: string[];
}

export interface IscsiPortal {
  address: string;
  port: number;
  target: string;
}

export interface Lun {
  id: string;
  type: "iscsi" | "fcp";
  mapping: number;
  size: number;
  portal?: IscsiPortal;
}

export type ConnectionRecord = api.StorageConnection & { id: string };

export interface MacPoolRecord extends Named {
  description?: string;
  allowDuplicates: boolean;
  isDefault: boolean;
  ranges: { from: string; to: string }[];
  lastAllocated?: number;
}

export interface QosRecord extends Named {
  dataCenterId: string;
  type: api.QosType;
  description?: string;
  limits: api.Qos;
}

export interface QuotaRecord extends Named {
  dataCenterId: string;
  description: string;
  isDefault: boolean;
  percentages: api.Quota;
  /** Memory and storage are in GiB, and -1 is unlimited. */
  vcpuLimit: number;
  memoryLimit: number;
  storageLimit: number;
}

/** A CPU profile, whose owner is a cluster, or a disk profile, whose owner is a storage domain. */
export interface ProfileRecord extends Named {
  ownerId: string;
  description?: string;
  qosId?: string;
}

export interface GlusterVolumeRecord extends Named {
  clusterId: string;
  status: "up" | "down";
  settings: api.GlusterVolume;
  options: Map<string, string>;
  bricks: { id: string; hostId: string; directory: string }[];
}
