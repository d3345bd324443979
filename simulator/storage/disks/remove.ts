import { conflict, type Engine, type Operation, type Request } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";
import { aboutDomain } from "../../inventory/vms/events";
import { assertStorageIdle, isPluggedLive, notDown } from "../../inventory/vms/guards";
import { templates, vms, vmsOf } from "../../inventory/vms/tables";
import { eraseDisk, lockDisk } from "./layers";
import { assertDomainsActive } from "./rules";

const ACTION = "remove Virtual Disk";
const REMOVE: Operation = { name: "removeDisk", seconds: 8 };

/** Removes a disk at once, from its VMs, their snapshots and its template too. */
export function dropDisk(engine: Engine, disk: DiskRecord): void {
  const owners = vmsOf(engine, disk).flatMap((vm) => [vm, ...vm.snapshots.map((snapshot) => snapshot.saved)]);
  for (const owner of [...owners, templates(engine).get(disk.templateId)]) {
    if (owner) owner.attachments = owner.attachments.filter(({ diskId }) => diskId !== disk.id);
  }
  eraseDisk(engine, disk);
}

/** Images read `locked` until the hosts have removed them. A direct LUN is only a record, and goes at once. */
export function removeDisksLater(engine: Engine, doomed: DiskRecord[], onGone?: () => void): void {
  const images = doomed.filter((disk) => !disk.lun);
  for (const disk of doomed) if (disk.lun) dropDisk(engine, disk);
  if (images.length === 0) return onGone?.();
  for (const disk of images) lockDisk(disk, "RemoveImage");
  engine.clock.after(REMOVE, () => {
    for (const disk of images) dropDisk(engine, disk);
    onGone?.();
  });
}

export function assertNothingRestsOn(engine: Engine, action: string, bases: DiskRecord[]): void {
  const derived = bases.flatMap((base) => disks(engine).by("base", base.id));
  if (derived.length === 0) return;
  const listed = derived.map((disk) => `${disk.alias}  (${disk.id}) `).join("\n");
  throw conflict(`Cannot ${action}. The following Disk(s) are based on it: \n ${listed}.`);
}

function assertNotInserted(engine: Engine, disk: DiskRecord): void {
  const users = [
    ...vms(engine).filter((vm) => vm.settings.isoFile === disk.id || vm.run?.isoFile === disk.id),
    ...templates(engine).filter((template) => template.settings.isoFile === disk.id),
  ];
  if (users.length === 0) return;
  const names = users.map((user) => user.settings.name).join(",");
  throw conflict(
    `Cannot ${ACTION}. The disk is an ISO disk attached as CDROM to the following VMs/Templates: ${names}.`,
  );
}

export function removeDisk(request: Request, disk: DiskRecord): void {
  const { engine } = request;
  const job = request.job(`Removing Disk ${disk.alias}`);
  engine.locks.assertFree(ACTION, disk.id);
  if (disk.status === "locked" || disk.layers.some((layer) => layer.lentTo?.length)) {
    throw conflict(`Cannot ${ACTION}. Related operation is currently in progress. Please try again later.`);
  }
  for (const vm of vmsOf(engine, disk)) {
    if (isPluggedLive(vm, disk.id)) throw notDown(ACTION);
    assertStorageIdle(engine, ACTION, vm);
  }
  assertNothingRestsOn(engine, ACTION, [disk]);
  if (disk.contentType === "iso") assertNotInserted(engine, disk);
  assertDomainsActive(engine, ACTION, [disk]);
  const about = aboutDomain(engine, disk.domainIds[0]);
  job.hold();
  removeDisksLater(engine, [disk], () => {
    job.finish();
    const description = `Disk ${disk.alias} was successfully removed (User ${request.user.name}).`;
    request.event({ ...about, code: 2014, description });
  });
}
