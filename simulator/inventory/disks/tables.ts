import { defineTable, Hook, type Engine } from "../../core";
import type { AttachmentRecord, DiskRecord, LayerChange } from "./records";

export const disks = defineTable<DiskRecord, "lun" | "base">({
  lun: (disk) => disk.lun?.unit.id,
  base: (disk) => disk.baseDiskId,
});

/** Disks that left the engine with their domain, and still lie on it. */
export const unregisteredDisks = defineTable<DiskRecord>();

export const layerChanged = new Hook<[change: LayerChange]>();

/** A snapshot's layer was attached to another VM, or detached from it. */
export const layerPlugged = new Hook<[imageId: string, plugged: boolean]>();

export const diskDetached = new Hook<[disk: DiskRecord, vmId: string]>();

/** A machine's own disks, without other VMs' snapshots that are attached to it. */
export function disksOf(engine: Engine, machine: { attachments: AttachmentRecord[] }): DiskRecord[] {
  return machine.attachments.flatMap(({ diskId, snapshotId }) => (snapshotId ? [] : (disks(engine).get(diskId) ?? [])));
}

/** The disks that snapshots, templates and clones take along: neither direct LUNs nor shareable ones. */
export function imagesOf(engine: Engine, machine: { attachments: AttachmentRecord[] }): DiskRecord[] {
  return disksOf(engine, machine).filter((disk) => !disk.lun && !disk.shareable);
}
