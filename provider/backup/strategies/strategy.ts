import type { Engine } from "../../api/engine";
import type { Image } from "../../api/transfer/image";
import type { Journal } from "../journal";
import type { Manifest } from "../repository/manifest";
import type { BackupSettings } from "../settings";
import type { Subject, SubjectDisk } from "../subject";

/** One attempt at one backup. */
export interface Run {
  engine: Engine;
  subject: Subject;
  settings: BackupSettings;
  /** The backup that this one may rest on. */
  parent?: Manifest;
  /** A strategy notes here what it opens on the engine, and never has to close it. */
  journal: Journal;
}

export interface DiskRequest extends SubjectDisk {
  /** The parent backup holds this disk, so its changes since then are enough. */
  inParent: boolean;
  /** Takes the disk's layers from the top down. */
  copy(layer: Image): Promise<void>;
}

export interface DiskResult {
  incremental: boolean;
  transferredBytes: number;
}

/** A fixed point in time of a VM's disks. */
export interface Capture {
  /** What stays on the engine for the next incremental backup. */
  leaves: Pick<Manifest, "checkpointId" | "snapshotId">;
  readDisk(request: DiskRequest): Promise<DiskResult>;
}

/** Checks and prepares what it can, then gives the step that fixes the point in time, which runs on a frozen guest. */
export type Strategy = (run: Run) => Promise<() => Promise<Capture>>;

/** The engine cannot tell what changed since the parent backup. A full backup may still work. */
export class ChangesUnavailable extends Error {}
