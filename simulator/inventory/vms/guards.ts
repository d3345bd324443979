/** Refusals that many commands share. `action` is what follows "Cannot", such as `remove VM`. */
import type { VmStatus } from "../../../model";
import { conflict, failed, type Engine, type Fault } from "../../core";
import type { DiskRecord } from "../disks/records";
import type { VmRecord } from "./records";

export const NAME_CHARACTERS = /^[\p{L}0-9._-]*$/u;
export const DESCRIPTION_CHARACTERS = /^[\p{ASCII}\p{L}]*$/u;

const STATUS_NAMES: Partial<Record<VmStatus, string>> = {
  wait_for_launch: "Wait for Launch",
  migrating: "Migrating From",
};

export function titleCase(status: string): string {
  return status.replaceAll("_", " ").replace(/\b\w/g, (letter) => letter.toUpperCase());
}

export function wrongStatus(action: string, vm: VmRecord): Fault {
  if (vm.status === "image_locked") return vmLocked(action);
  return conflict(`Cannot ${action} because the VM is in ${STATUS_NAMES[vm.status] ?? titleCase(vm.status)} status.`);
}

export function vmLocked(action: string): Fault {
  return conflict(`Cannot ${action}: VM is locked. Please try again in a few minutes.`);
}

export function notDown(action: string): Fault {
  return conflict(`Cannot ${action}. At least one of the VMs is not down.`);
}

export function disksLocked(action: string, aliases: string): Fault {
  return conflict(`Cannot ${action}: The following disks are locked: ${aliases}. Please try again in a few minutes.`);
}

export function assertStatus(action: string, vm: VmRecord, ...allowed: VmStatus[]): void {
  if (!allowed.includes(vm.status)) throw wrongStatus(action, vm);
}

function aliasesWith(disks: DiskRecord[], status: DiskRecord["status"]): string | undefined {
  const found = disks.filter((disk) => disk.status === status);
  return found.length > 0 ? found.map((disk) => disk.alias).join(", ") : undefined;
}

export function assertDisksUnlocked(action: string, disks: DiskRecord[]): void {
  const locked = aliasesWith(disks, "locked");
  if (locked !== undefined) throw disksLocked(action, locked);
}

export function assertDisksUsable(action: string, disks: DiskRecord[]): void {
  assertDisksUnlocked(action, disks);
  const illegal = aliasesWith(disks, "illegal");
  if (illegal === undefined) return;
  throw failed(
    500,
    `Cannot ${action}. The following attached disks are in ILLEGAL status: ${illegal} - please remove them and try again.`,
  );
}

export function isPreviewing(vm: VmRecord): boolean {
  return vm.snapshots.some((snapshot) => snapshot.status === "in_preview");
}

export function assertNoSnapshotWork(action: string, vm: VmRecord): void {
  if (!vm.snapshots.some((snapshot) => snapshot.status === "locked")) return;
  throw conflict(
    `Cannot ${action}. The VM is performing an operation on a Snapshot. Please wait for the operation to finish, and try again.`,
  );
}

export function assertNoBackup(action: string, vm: VmRecord): void {
  if (vm.inBackup) throw conflict(`Cannot ${action}. The VM is during a backup operation.`);
}

/** What work on a VM's disks or snapshots needs. */
export function assertStorageIdle(engine: Engine, action: string, vm: VmRecord): void {
  engine.locks.assertFree(action, vm.id);
  assertNoSnapshotWork(action, vm);
  assertNoBackup(action, vm);
  if (isPreviewing(vm)) throw conflict(`Cannot ${action}. VM is previewing a Snapshot.`);
}

export function isPluggedLive(vm: VmRecord, diskId: string): boolean {
  const live = vm.status !== "down" && vm.status !== "image_locked";
  return live && vm.attachments.some((attachment) => attachment.diskId === diskId && attachment.active);
}

export function assertNotStateless(action: string, vm: VmRecord): void {
  if (!vm.snapshots.some(({ type }) => type === "stateless")) return;
  throw conflict(
    `Cannot ${action}. The VM is running as Stateless. Please try again when VM is not running as Stateless.`,
  );
}
