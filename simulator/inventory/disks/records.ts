import type {
  DiskBackup,
  DiskContentType,
  DiskFormat,
  DiskInterface,
  DiskStatus,
  LogicalUnit,
  QcowVersion,
  ScsiGenericIO,
  StorageType,
} from "../../../model";

/** One volume of a disk. Its id is the API's `image_id`, and the id of a disk snapshot. */
export interface Layer {
  id: string;
  /** The layer below. For the bottom layer of a thin VM's disk it belongs to the template's disk. */
  parentId?: string;
  format: DiskFormat;
  sparse: boolean;
  /** The size that the guest sees, in bytes. */
  size: number;
  /** The bytes taken on storage. */
  actualSize: number;
  /** Absent until the host has reported on a cow volume. */
  qcowVersion?: QcowVersion;
  /** The snapshot that froze this layer; absent on the layer that the VM writes to. */
  snapshotId?: string;
  /** The profile belongs to the layer, and the engine forgets to give one to a preview's. */
  withoutProfile?: boolean;
  /** The VMs that have this frozen layer attached, as a backup appliance does. */
  lentTo?: string[];
}

export interface DirectLun {
  type: StorageType;
  unit: LogicalUnit & { id: string };
  /** The engine shows an iSCSI LUN's address and target only once the disk has been read back from its database. */
  connection?: Pick<LogicalUnit, "address" | "port" | "target">;
}

export interface DiskRecord {
  id: string;
  alias: string;
  description: string;
  status: DiskStatus;
  contentType: DiskContentType;
  backup: DiskBackup;
  shareable: boolean;
  wipeAfterDelete: boolean;
  propagateErrors: boolean;
  sgio?: ScsiGenericIO;
  /** Only a template's disk can be on several domains; a direct LUN is on none. */
  domainIds: string[];
  diskProfileId?: string;
  quotaId?: string;
  /** Oldest first; the last is the active one. Empty for a direct LUN. */
  layers: Layer[];
  lun?: DirectLun;
  /** The VMs that the disk is attached to. */
  vmIds: string[];
  /** The template that owns the disk. */
  templateId?: string;
  /** The template disk that a thin disk rests on. */
  baseDiskId?: string;
  /** An update is waiting for its callback. A direct LUN has no status to show this. */
  updating?: boolean;
  /** The storage task that is running on it. A disk can be `locked` without one, after a failure. */
  task?: string;
  /** An image transfer is open. */
  transferring?: boolean;
}

export interface AttachmentRecord {
  diskId: string;
  interface: DiskInterface;
  active: boolean;
  bootable: boolean;
  readOnly: boolean;
  passDiscard: boolean;
  usesScsiReservation: boolean;
  /** What is attached is this snapshot of another VM's disk. */
  snapshotId?: string;
}

/** What happened to a disk's volumes, for whoever keeps the data behind them. Sent after the records changed. */
export type LayerChange =
  /** An empty layer; it reads through to `layer.parentId` if that is set (a snapshot, a preview, a thin VM). */
  | { kind: "created"; disk: DiskRecord; layer: Layer }
  /** A layer with no parent that holds all that `sourceLayerId` and the layers below it show. */
  | { kind: "copied"; disk: DiskRecord; layer: Layer; sourceLayerId: string }
  | { kind: "grown"; disk: DiskRecord; layer: Layer }
  /** `removed` was written down into its parent `layer`, which took its place in the chain. */
  | { kind: "merged"; disk: DiskRecord; layer: Layer; removed: Layer }
  | { kind: "removed"; disk: DiskRecord; layer: Layer };
