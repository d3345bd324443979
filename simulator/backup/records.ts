import type { BackupPhase, DiskBackupMode, ImageTransfer, ImageTransferPhase } from "../../model";
import { defineTable, type Request } from "../core";
import type { DiskRecord } from "../inventory/disks/records";
import type { Ticket } from "./storage";

/** How long the engine keeps the record of a finished transfer or backup. */
export const KEPT_MS = { succeeded: 15 * 60_000, failed: 30 * 60_000 };

/** The work that `engine.hostFailures.arm` can make fail. */
export type BackupWork = "startTransfer" | "verifyImage" | "startBackup" | "freeze" | "thaw" | "exportVm" | "importVm";

export interface TransferRecord {
  id: string;
  /** The request that opened it, whose correlation id its events carry. */
  request: Request;
  disk: DiskRecord;
  ticket: Ticket;
  backupId?: string;
  phase: ImageTransferPhase;
  /** What the engine reports unchanged. */
  fixed: ImageTransfer;
  urls?: { transferUrl: string; proxyUrl: string };
  transferred: number;
  active: boolean;
  release(): void;
}

export interface BackupRecord {
  id: string;
  vmId: string;
  description?: string;
  phase: BackupPhase;
  created: Date;
  modified: Date;
  fromCheckpointId?: string;
  toCheckpointId?: string;
  /** A hybrid backup reads from a snapshot of its own. */
  snapshotId?: string;
  hostId?: string;
  modes: Map<string, DiskBackupMode>;
  stopped: boolean;
  /** Ends it, once a client has finalized it. */
  end(): void;
}

export interface CheckpointRecord {
  id: string;
  vmId: string;
  description?: string;
  parentId?: string;
  created: Date;
  invalid: boolean;
  diskIds: string[];
}

export const transfers = defineTable<TransferRecord, "disk">({ disk: (transfer) => transfer.disk.id });
export const backups = defineTable<BackupRecord, "vm">({ vm: (backup) => backup.vmId });
export const checkpoints = defineTable<CheckpointRecord, "vm">({ vm: (checkpoint) => checkpoint.vmId });

export function isOpen({ phase }: TransferRecord): boolean {
  return phase !== "finished_success" && phase !== "finished_failure";
}

export function workFails({ engine }: Request, work: BackupWork, ...targets: string[]): boolean {
  return engine.hostFailures.fails(work, ...targets);
}
