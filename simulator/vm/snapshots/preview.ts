/** Going back to a snapshot: preview, then commit or undo. A stateless run is undone in the same way. */
import { badRequest, conflict, type Engine, type Operation, type Request, type RunningJob } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks, imagesOf } from "../../inventory/disks/tables";
import { assertDisksUsable, assertNoSnapshotWork, assertStorageIdle, notDown } from "../../inventory/vms/guards";
import type { Machine, SnapshotRecord, VmRecord } from "../../inventory/vms/records";
import { freeze, keepChainOf, layerOf, lockDisk, topLayer, unlockDisk } from "../../storage/disks/layers";
import { dropDisk } from "../../storage/disks/remove";
import { detach } from "../devices/disk-attachments";
import { storeSettings } from "../update";
import { copyOf, disksIn, retireActive } from "./take";

const PREVIEW: Operation = { name: "previewSnapshot", seconds: 8 };
const END_PREVIEW: Operation = { name: "endPreview", seconds: 8 };

/** Settings, NICs and images go back. The name, the initialization, direct LUNs and shared disks stay. */
function adopt(engine: Engine, vm: VmRecord, saved: Machine): void {
  const { settings, nics, attachments } = copyOf(saved);
  const images = new Set(imagesOf(engine, vm).map((disk) => disk.id));
  vm.attachments = [...attachments, ...vm.attachments.filter(({ diskId }) => !images.has(diskId))];
  vm.nics = nics;
  storeSettings(engine, vm, { ...settings, name: vm.settings.name, initialization: vm.settings.initialization });
}

function whileLocked(engine: Engine, vm: VmRecord, held: DiskRecord[], operation: Operation, then: () => void): void {
  vm.status = "image_locked";
  for (const disk of held) lockDisk(disk, operation.name);
  engine.clock.after(operation, () => {
    held.forEach(unlockDisk);
    Object.assign(vm, { status: "down", stopTime: engine.clock.now() });
    then();
  });
}

export function previewSnapshot(request: Request, vm: VmRecord, snapshot: SnapshotRecord, onDone: () => void): void {
  const { engine } = request;
  const action = "preview Snapshot";
  const images = imagesOf(engine, vm);
  if (!snapshot.saved) throw badRequest("Cannot preview Active VM snapshot.");
  assertStorageIdle(engine, action, vm);
  if (vm.status !== "down") throw notDown(action);
  assertDisksUsable(action, images);
  const { retired, active } = retireActive(
    engine,
    vm,
    { description: "Active VM before the preview", type: "preview" },
    images,
  );
  active.date = snapshot.date;
  for (const disk of images) {
    const layer = layerOf(disk, snapshot.id);
    if (layer) freeze(engine, disk, retired.id, layer).withoutProfile = true;
    else topLayer(disk).snapshotId = retired.id;
  }
  adopt(engine, vm, snapshot.saved);
  whileLocked(engine, vm, images, PREVIEW, () => {
    snapshot.status = "in_preview";
    onDone();
  });
}

function previewOf(engine: Engine, vm: VmRecord): { previewed: SnapshotRecord; before: SnapshotRecord } {
  const action = "revert to Snapshot";
  const previewed = vm.snapshots.find((snapshot) => snapshot.status === "in_preview");
  const before = vm.snapshots.find((snapshot) => snapshot.type === "preview");
  engine.locks.assertFree(action, vm.id);
  assertNoSnapshotWork(action, vm);
  if (!previewed || !before) throw badRequest(`Cannot ${action}. VM's Snapshot does not exist.`);
  if (vm.status !== "down") throw conflict(`Cannot ${action}. At least one of the VMs is not down.`);
  return { previewed, before };
}

/** Makes a retired active snapshot the active one again, and drops what was written since. */
function reinstate(engine: Engine, vm: VmRecord, retired: SnapshotRecord): void {
  for (const disk of disksIn(engine, vm, retired)) keepChainOf(engine, disk, layerOf(disk, retired.id));
  vm.snapshots = vm.snapshots.filter((snapshot) => snapshot.type !== "active");
  Object.assign(retired, { type: "active", description: "Active VM", status: "ok", saved: undefined });
}

export function undoPreview(engine: Engine, vm: VmRecord, job: RunningJob): void {
  const { previewed, before } = previewOf(engine, vm);
  job.hold();
  before.status = "locked";
  whileLocked(engine, vm, disksIn(engine, vm, before), END_PREVIEW, () => {
    if (before.saved) adopt(engine, vm, before.saved);
    reinstate(engine, vm, before);
    Object.assign(before, { date: engine.clock.now() });
    previewed.status = "ok";
    job.finish();
  });
}

/** Newer snapshots are lost, and so are the disks that the snapshot does not hold. */
export function commitPreview(engine: Engine, vm: VmRecord, job: RunningJob): void {
  const { previewed, before } = previewOf(engine, vm);
  job.hold();
  for (const { diskId } of before.saved?.attachments ?? []) {
    const disk = disks(engine).require(diskId);
    if (layerOf(disk, previewed.id)) keepChainOf(engine, disk, topLayer(disk));
    else dropDisk(engine, disk);
  }
  previewed.status = "ok";
  vm.snapshots = vm.snapshots.filter(
    (other) => other.type === "active" || (other !== before && other.date <= previewed.date),
  );
  whileLocked(engine, vm, imagesOf(engine, vm), END_PREVIEW, () => job.finish());
}

/** A VM without disks gets no snapshot, and so keeps its changes. */
export function freezeStateless(engine: Engine, vm: VmRecord): SnapshotRecord | undefined {
  const images = imagesOf(engine, vm);
  if (images.length === 0) return undefined;
  const { retired } = retireActive(engine, vm, { description: "stateless snapshot", type: "stateless" }, images);
  for (const disk of images) freeze(engine, disk, retired.id);
  return retired;
}

/** The settings, the name and the NICs go back too. A disk that came since is detached. */
export function rollBackStateless(engine: Engine, vm: VmRecord): void {
  const stateless = vm.snapshots.find((snapshot) => snapshot.type === "stateless");
  if (!stateless?.saved) return;
  const { saved } = stateless;
  const added = imagesOf(engine, vm).filter((disk) => !saved.attachments.some(({ diskId }) => diskId === disk.id));
  for (const attachment of vm.attachments.filter(({ diskId }) => added.some(({ id }) => id === diskId)))
    detach(engine, vm, attachment);
  adopt(engine, vm, saved);
  storeSettings(engine, vm, { ...vm.settings, name: saved.settings.name });
  reinstate(engine, vm, stateless);
}
