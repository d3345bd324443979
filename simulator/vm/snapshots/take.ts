import { newId, type Engine, type Operation, type Request } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { imagesOf } from "../../inventory/disks/tables";
import { AS_ERROR, vmEvent } from "../../inventory/vms/events";
import { hostFails } from "../../inventory/vms/host-work";
import type { Machine, SnapshotRecord, VmRecord } from "../../inventory/vms/records";
import { freeze, layerOf, lockDisk, merge, unlockDisk } from "../../storage/disks/layers";

const TAKE: Operation = { name: "createSnapshot", seconds: 15 };
const MERGE: Operation = { name: "removeSnapshot", seconds: 35 };

export interface SnapshotOptions {
  description: string;
  /** By default all that can be snapshotted. */
  disks?: DiskRecord[];
  withMemory?: boolean;
}

export function copyOf({ settings, nics, attachments }: Machine): Machine {
  return {
    settings,
    nics: nics.map((nic) => ({ ...nic })),
    attachments: attachments.map((attachment) => ({ ...attachment })),
  };
}

/** The active snapshot becomes the new one, keeping its id, and another takes its place. */
export function retireActive(
  engine: Engine,
  vm: VmRecord,
  as: Pick<SnapshotRecord, "description" | "type"> & Partial<SnapshotRecord>,
  included: DiskRecord[],
): { retired: SnapshotRecord; active: SnapshotRecord } {
  const retired = vm.snapshots.find((snapshot) => snapshot.type === "active");
  if (!retired) throw new Error(`The VM ${vm.id} has no active snapshot.`);
  const active = { ...retired, id: newId() };
  const saved = { ...copyOf(vm), stopTime: vm.stopTime };
  saved.attachments = saved.attachments.filter(({ diskId }) => included.some((disk) => disk.id === diskId));
  vm.snapshots.push(active);
  return { retired: Object.assign(retired, { date: engine.clock.now(), saved }, as), active };
}

function mergeAway(engine: Engine, vm: VmRecord, snapshot: SnapshotRecord, held: DiskRecord[]): void {
  for (const disk of held) {
    const layer = layerOf(disk, snapshot.id);
    if (layer) merge(engine, disk, layer);
  }
  vm.snapshots = vm.snapshots.filter((other) => other !== snapshot);
}

export function disksIn(engine: Engine, vm: VmRecord, snapshot: SnapshotRecord): DiskRecord[] {
  return imagesOf(engine, snapshot.saved ?? vm).filter((disk) => layerOf(disk, snapshot.id));
}

/** Takes a snapshot without any check. `onDone` gets it once it is `ok`, or nothing if it failed and is gone. */
export function takeSnapshot(
  request: Request,
  vm: VmRecord,
  { description, disks = imagesOf(request.engine, vm), withMemory = false }: SnapshotOptions,
  onDone?: (snapshot: SnapshotRecord | undefined) => void,
): SnapshotRecord {
  const { engine } = request;
  const { name } = vm.settings;
  const as = { description, type: "regular", status: "locked", withMemory, beingTaken: true } as const;
  const { retired: snapshot } = retireActive(engine, vm, as, disks);
  const release = engine.locks.hold(vm.id, `Snapshot is currently being created for VM ${name}.`);
  const fails = hostFails(engine, "createSnapshot", name, vm.id, description);
  for (const disk of disks) {
    freeze(engine, disk, snapshot.id);
    lockDisk(disk, "CreateSnapshot");
  }
  const what = `Snapshot '${description}' creation for VM '${name}'`;
  vmEvent(request, vm, 45, `${what} was initiated by ${request.user.name}.`);
  engine.clock.after(TAKE, () => {
    release();
    disks.forEach(unlockDisk);
    Object.assign(snapshot, { status: "ok", beingTaken: false });
    if (fails) {
      mergeAway(engine, vm, snapshot, disks);
      vmEvent(request, vm, 69, `Failed to complete snapshot '${description}' creation for VM '${name}'.`, AS_ERROR);
    } else vmEvent(request, vm, 68, `${what} has been completed.`);
    onDone?.(fails ? undefined : snapshot);
  });
  return snapshot;
}

/** Merges a snapshot away in the background, without any check. If that fails, it is `ok` again. */
export function removeSnapshot(
  request: Request,
  vm: VmRecord,
  snapshot: SnapshotRecord,
  onDone?: (gone: boolean) => void,
): void {
  const { engine } = request;
  const { name } = vm.settings;
  const held = disksIn(engine, vm, snapshot);
  const fails = hostFails(engine, "mergeSnapshot", name, vm.id, snapshot.description);
  snapshot.status = "locked";
  for (const disk of held) lockDisk(disk, "RemoveSnapshot");
  const what = `Snapshot '${snapshot.description}' deletion for VM '${name}'`;
  vmEvent(request, vm, 342, `${what} was initiated by ${request.user.name}.`);
  engine.clock.after(MERGE, () => {
    held.forEach(unlockDisk);
    snapshot.status = "ok";
    if (fails)
      vmEvent(request, vm, 357, `Failed to delete snapshot '${snapshot.description}' for VM '${name}'.`, AS_ERROR);
    else {
      mergeAway(engine, vm, snapshot, held);
      vmEvent(request, vm, 356, `${what} has been completed.`);
    }
    onDone?.(!fails);
  });
}
