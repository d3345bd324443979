import type {
  Architecture,
  BiosType,
  BootDevice,
  CpuPinningPolicy,
  CustomProperty,
  GraphicsType,
  InheritableBoolean,
  Initialization,
  NetworkFilterParameter,
  NicInterface,
  ParallelMigrationsPolicy,
  Payload,
  RngDevice,
  SerialNumberPolicy,
  SnapshotStatus,
  SnapshotType,
  TemplateStatus,
  VcpuPin,
  VideoType,
  VirtualNumaNode,
  VmAffinity,
  VmStatus,
  VmStorageErrorResumeBehaviour,
  VmType,
  Watchdog,
} from "../../../model";
import type { AttachmentRecord } from "../disks/records";

export const BLANK_TEMPLATE_ID = "00000000-0000-0000-0000-000000000000";

/**
 * What VMs, templates and instance types share, and what snapshots and next-run configurations keep a copy of.
 * Never changed in place, so that copies can share it.
 */
export type Settings = Readonly<{
  name: string;
  description: string;
  comment: string;
  type: VmType;
  origin: string;
  memoryMb: number;
  guaranteedMb: number;
  maxMemoryMb: number;
  ballooning: boolean;
  architecture: Architecture;
  sockets: number;
  cores: number;
  threads: number;
  hostPassthrough: boolean;
  vcpuPins: VcpuPin[];
  cpuPinningPolicy: CpuPinningPolicy;
  cpuShares: number;
  cpuProfileId?: string;
  customCpuModel?: string;
  customEmulatedMachine?: string;
  customCompatibilityVersion?: { major: number; minor: number };
  customProperties: CustomProperty[];
  osType: string;
  bootDevices: BootDevice[];
  kernel?: string;
  initrd?: string;
  cmdline?: string;
  biosType?: BiosType;
  bootMenu: boolean;
  timeZone?: string;
  graphics: GraphicsType[];
  /** Absent on a headless VM. */
  videoType?: VideoType;
  monitors: number;
  keyboardLayout?: string;
  allowOverride: boolean;
  smartcard: boolean;
  copyPaste: boolean;
  fileTransfer: boolean;
  disconnectAction: string;
  disconnectActionDelay: number;
  highlyAvailable: boolean;
  priority: number;
  leaseDomainId?: string;
  resumeBehaviour: VmStorageErrorResumeBehaviour;
  affinity: VmAffinity;
  pinnedHostIds: string[];
  migrationPolicyId?: string;
  migrationDowntime: number;
  autoConverge: InheritableBoolean;
  migrateCompressed: InheritableBoolean;
  migrateEncrypted: InheritableBoolean;
  parallelMigrationsPolicy: ParallelMigrationsPolicy;
  customParallelMigrations?: number;
  tunnelMigration?: boolean;
  ioThreads: number;
  multiQueues: boolean;
  virtioScsiMultiQueuesEnabled: boolean;
  virtioScsiMultiQueues?: number;
  usb: boolean;
  guestAgentSso: boolean;
  stateless: boolean;
  startPaused: boolean;
  deleteProtected: boolean;
  serialNumberPolicy?: SerialNumberPolicy;
  serialNumber?: string;
  largeIconId?: string;
  smallIconId?: string;
  quotaId?: string;
  instanceTypeId?: string;
  useLatestTemplateVersion: boolean;
  /** With the password in clear. */
  initialization?: Initialization;
  /** An ISO disk's id, or a file name on an ISO domain. */
  isoFile?: string;
  payloads: Payload[];
  serialConsole: boolean;
  soundcard: boolean;
  virtioScsi: boolean;
  tpm: boolean;
  rng?: RngDevice;
  watchdog?: Watchdog;
}>;

export interface NicRecord {
  id: string;
  name: string;
  interface: NicInterface;
  /** Absent on a template's NIC. */
  mac?: string;
  linked: boolean;
  plugged: boolean;
  vnicProfileId?: string;
  filterParameters?: NetworkFilterParameter[];
}

/** Something that has settings, NICs and disks: a VM, a template, or what a snapshot saved. */
export interface Machine {
  settings: Settings;
  nics: NicRecord[];
  attachments: AttachmentRecord[];
}

export interface SnapshotRecord {
  id: string;
  description: string;
  type: SnapshotType;
  status: SnapshotStatus;
  date: Date;
  withMemory: boolean;
  /** Absent on the active snapshot. The disks' frozen layers are those whose `snapshotId` is this id. */
  saved?: Machine & { stopTime: Date };
  /** The engine shows what it saved only once the snapshot has been taken. */
  beingTaken?: boolean;
}

/** What a guest was handed when it booted. */
export interface GuestBoot {
  kind: "cloud_init" | "sysprep" | "ignition" | "none";
  /** With the password in clear; absent if the kind is `none`. */
  initialization?: Initialization;
}

/** One run of a VM, from its launch until it is down. */
export interface Run {
  hostId: string;
  startTime: Date;
  runOnce: boolean;
  bootDevices: BootDevice[];
  graphics: Settings["graphics"];
  isoFile?: string;
  /** The sizes of the memory devices that were hot-added, in MiB. Only they can be removed again. */
  dimmsMb: number[];
  /** How much the guest agent has told so far. */
  reported: "nothing" | "link-local" | "addresses";
}

export interface VmRecord extends Machine {
  id: string;
  clusterId: string;
  status: VmStatus;
  templateId: string;
  originalTemplateId: string;
  poolId?: string;
  creationTime: Date;
  stopTime: Date;
  stopReason?: string;
  run?: Run;
  nextRun?: Settings;
  /** The active snapshot is always among them. */
  snapshots: SnapshotRecord[];
  numaNodes: VirtualNumaNode[];
  /** Set by the first successful start; the API does not show it. */
  hasRun: boolean;
  /** Every boot so far, oldest first. */
  boots: GuestBoot[];
  /** A backup is open: stopping needs `force`, and removal, snapshots and disk changes are refused. */
  inBackup?: boolean;
}

export interface TemplateRecord extends Machine {
  id: string;
  /** Absent on Blank. */
  clusterId?: string;
  status: TemplateStatus;
  creationTime: Date;
  baseTemplateId: string;
  versionNumber: number;
  versionName: string;
}

export interface InstanceTypeRecord {
  id: string;
  creationTime: Date;
  settings: Settings;
  nics: NicRecord[];
}
