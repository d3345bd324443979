import type { Disk, DiskAttachment, DiskInterface } from "../../../model";
import { badRequest, conflict, ErrorPage, invalidAttribute, type Engine, type Request } from "../../core";
import type { AttachmentRecord, DiskRecord } from "../../inventory/disks/records";
import { diskDetached, disks, layerPlugged } from "../../inventory/disks/tables";
import { dataCenterOfCluster } from "../../inventory/infrastructure/queries";
import { domains } from "../../inventory/infrastructure/tables";
import { AS_ERROR, vmEvent } from "../../inventory/vms/events";
import { assertDisksUsable, assertStatus, assertStorageIdle, isPluggedLive, notDown } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import { OPERATING_SYSTEMS } from "../../inventory/vms/operating-systems";
import type { VmRecord } from "../../inventory/vms/records";
import { addDisk } from "../../storage/disks/add";
import { layerOf } from "../../storage/disks/layers";
import { assertDomainsActive, assertInDataCenter } from "../../storage/disks/rules";
import { assertDiskEditable, EDIT_DISK, updateDisk } from "../../storage/disks/update";

const ATTACH = "attach Virtual Disk";
const DETACH = "detach Virtual Disk";

export function attach(vm: VmRecord, disk: DiskRecord, attachment: AttachmentRecord): AttachmentRecord {
  vm.attachments.push(attachment);
  if (!attachment.snapshotId) disk.vmIds.push(vm.id);
  return attachment;
}

export function detach(engine: Engine, vm: VmRecord, attachment: AttachmentRecord): void {
  vm.attachments = vm.attachments.filter((other) => other !== attachment);
  const disk = disks(engine).get(attachment.diskId);
  if (!disk) return;
  if (!attachment.snapshotId) {
    disk.vmIds = disk.vmIds.filter((id) => id !== vm.id);
    return diskDetached.fire(engine, disk, vm.id);
  }
  const layer = layerOf(disk, attachment.snapshotId);
  if (!layer) return;
  layer.lentTo = layer.lentTo?.filter((id) => id !== vm.id);
  layerPlugged.fire(engine, layer.id, false);
}

function overlay(old: AttachmentRecord, sent: DiskAttachment): AttachmentRecord {
  return {
    ...old,
    interface: sent.interface ?? old.interface,
    bootable: sent.bootable ?? old.bootable,
    readOnly: sent.read_only ?? old.readOnly,
    passDiscard: sent.pass_discard ?? old.passDiscard,
    usesScsiReservation: sent.uses_scsi_reservation ?? old.usesScsiReservation,
  };
}

function newAttachment(sent: DiskAttachment, diskId: string): AttachmentRecord {
  if (!sent.interface) throw invalidAttribute("Interface is required", "diskVmElement.diskInterface");
  const off = { active: false, bootable: false, readOnly: false, passDiscard: false, usesScsiReservation: false };
  return overlay({ ...off, diskId, interface: sent.interface }, sent);
}

function interfacesOf({ settings }: VmRecord, hotPlug: boolean): DiskInterface[] {
  const always: DiskInterface[] = ["virtio", "virtio_scsi"];
  if (settings.architecture === "ppc64") return [...always, "spapr_vscsi"];
  return hotPlug ? always : [...always, settings.biosType === "i440fx_sea_bios" ? "ide" : "sata"];
}

function assertInterface(action: string, vm: VmRecord, attachment: AttachmentRecord, hotPlug: boolean): void {
  if (!interfacesOf(vm, hotPlug).includes(attachment.interface)) {
    const system = OPERATING_SYSTEMS.get(vm.settings.osType)?.description;
    throw badRequest(`Cannot ${action}: The disk interface is not supported by the VM OS: ${system}.`);
  }
  if (attachment.interface === "virtio_scsi" && !vm.settings.virtioScsi) {
    throw conflict(`Cannot ${action}. VirtIO-SCSI is disabled for the VM`);
  }
}

function assertFits(
  engine: Engine,
  action: string,
  vm: VmRecord,
  attachment: AttachmentRecord,
  hotPlug: boolean,
  alias = disks(engine).get(attachment.diskId)?.alias,
): void {
  assertInterface(action, vm, attachment, hotPlug);
  if (attachment.passDiscard && !["virtio_scsi", "ide", "sata"].includes(attachment.interface)) {
    throw badRequest(
      `Cannot ${action}. Enable discard for ${alias} is supported only by VirtIO-SCSI and IDE disk interfaces.`,
    );
  }
  if (attachment.readOnly && (attachment.interface === "ide" || attachment.interface === "sata")) {
    throw badRequest(`Cannot ${action}. ${attachment.interface.toUpperCase()} disks can't be read-only.`);
  }
  const boot = vm.attachments.find((other) => other.bootable && other.diskId !== attachment.diskId);
  if (attachment.bootable && boot) {
    const other = disks(engine).get(boot.diskId)?.alias;
    throw conflict(`Cannot ${action}. Disk ${other} in VM ${vm.settings.name} is already marked as boot.`);
  }
}

function hostRefuses(request: Request, vm: VmRecord, disk: DiskRecord, plug: boolean): boolean {
  const work = plug ? "hotPlugDisk" : "hotUnplugDisk";
  if (!vm.run || !hostFails(request.engine, work, disk.alias, disk.id, vm.settings.name, vm.id)) return false;
  const what = plug ? `plug disk ${disk.alias} to` : `unplug disk ${disk.alias} from`;
  const description = `Failed to ${what} VM ${vm.settings.name} (User: ${request.user.name}).`;
  vmEvent(request, vm, plug ? 2001 : 2003, description, AS_ERROR);
  return true;
}

function hotPlug(request: Request, vm: VmRecord, disk: DiskRecord, plug: boolean): void {
  if (hostRefuses(request, vm, disk, plug)) throw badRequest(`Failed to hot-${plug ? "plug" : "unplug"} disk`);
}

/** A disk with an id is attached; one without is created first. */
export function addAttachment(request: Request, vm: VmRecord, sent: DiskAttachment): AttachmentRecord {
  if (!sent.disk) throw new ErrorPage(500, "java.lang.NullPointerException: the attachment has no disk");
  return sent.disk.id ? attachExisting(request, vm, sent, sent.disk.id) : attachNew(request, vm, sent, sent.disk);
}

function attachExisting(request: Request, vm: VmRecord, sent: DiskAttachment, diskId: string): AttachmentRecord {
  const { engine } = request;
  const snapshotId = sent.disk?.snapshot?.id;
  const attachment = { ...newAttachment(sent, diskId), active: sent.active ?? false, snapshotId };
  const disk = disks(engine).get(diskId);
  const lent = disk && snapshotId ? layerOf(disk, snapshotId) : undefined;
  if (!disk || (snapshotId && !lent)) throw badRequest(`Cannot ${ATTACH}. The specified disk does not exist.`);
  engine.locks.assertFree(ATTACH, disk.id);
  assertDisksUsable(ATTACH, [disk]);
  assertStatus(ATTACH, vm, "up", "paused", "down");
  assertStorageIdle(engine, ATTACH, vm);
  if (disk.contentType !== "data") {
    throw conflict(`Cannot ${ATTACH}. The operation is not supported for ${disk.contentType.toUpperCase()} disks.`);
  }
  if (disk.templateId) throw conflict(`Cannot ${ATTACH}. The operation is not supported for a Template's disks.`);
  if (vm.attachments.some((other) => other.diskId === disk.id)) {
    throw conflict(`Cannot ${ATTACH}. The disk is already attached to VM.`);
  }
  if (!lent && !disk.shareable && disk.vmIds.length > 0) {
    throw conflict(`Cannot ${ATTACH}. The disk is not shareable and is already attached to a VM.`);
  }
  assertFits(engine, ATTACH, vm, attachment, attachment.active && vm.run !== undefined);
  const domain = domains(engine).get(disk.domainIds[0]);
  if (domain) assertInDataCenter(ATTACH, domain, dataCenterOfCluster(engine, vm.clusterId)?.id);
  assertDomainsActive(engine, ATTACH, [disk]);
  if (attachment.active) hotPlug(request, vm, disk, true);
  if (lent) {
    lent.lentTo = [...(lent.lentTo ?? []), vm.id];
    layerPlugged.fire(engine, lent.id, true);
  }
  vmEvent(
    request,
    vm,
    2016,
    `Disk ${disk.alias} was successfully attached to VM ${vm.settings.name} by ${request.user.name}.`,
  );
  return attach(vm, disk, attachment);
}

/** On a running VM the plug follows the creation, and its failure is only an event. */
function attachNew(request: Request, vm: VmRecord, sent: DiskAttachment, sentDisk: Disk): AttachmentRecord {
  const { engine } = request;
  const action = "add Virtual Disk";
  const wanted = sent.active ?? !vm.run;
  const attachment = { ...newAttachment(sent, ""), active: wanted && !vm.run };
  const disk = addDisk(request, sentDisk, {
    vm,
    validate() {
      assertStorageIdle(engine, action, vm);
      assertStatus(action, vm, "up", "paused", "down");
      assertFits(engine, action, vm, attachment, false, sentDisk.alias ?? sentDisk.name);
    },
    onReady(ready) {
      const pluggable = interfacesOf(vm, vm.run !== undefined).includes(attachment.interface);
      if (wanted && !attachment.active) attachment.active = pluggable && !hostRefuses(request, vm, ready, true);
    },
  });
  attachment.diskId = disk.id;
  return attach(vm, disk, attachment);
}

/** Two commands, and not atomic: `active` changes at once, the rest in the disk's asynchronous update. */
export function updateAttachment(request: Request, vm: VmRecord, old: AttachmentRecord, sent: DiskAttachment): void {
  const { engine } = request;
  const disk = disks(engine).require(old.diskId);
  if (sent.active !== undefined && sent.active !== old.active) {
    const action = `hot ${sent.active ? "plug" : "unplug"} Virtual Disk`;
    assertStatus(action, vm, "up", "paused", "down");
    assertStorageIdle(engine, action, vm);
    assertDisksUsable(action, [disk]);
    if (vm.run) assertInterface(action, vm, old, true);
    hotPlug(request, vm, disk, sent.active);
    old.active = sent.active;
  }
  assertDiskEditable(engine, disk);
  const { active: _active, ...wanted } = overlay(old, sent);
  const needsUnplug = (["interface", "bootable", "readOnly", "passDiscard"] as const).some(
    (key) => wanted[key] !== old[key],
  );
  if (needsUnplug) {
    if (isPluggedLive(vm, disk.id)) throw notDown(EDIT_DISK);
    assertFits(engine, EDIT_DISK, vm, { ...old, ...wanted }, false);
  }
  updateDisk(request, disk, sent.disk ?? {}, () => Object.assign(old, wanted));
}

export function removeAttachment(request: Request, vm: VmRecord, diskId: string): void {
  const { engine } = request;
  const disk = disks(engine).get(diskId);
  const attachment = vm.attachments.find((candidate) => candidate.diskId === diskId);
  assertStatus(DETACH, vm, "up", "down");
  if (!disk) throw badRequest(`Cannot ${DETACH}. The specified disk does not exist.`);
  if (!attachment) {
    throw badRequest(`Cannot ${DETACH}. The specified disk is not attached to the VM \${VmName}.`, vm.settings.name);
  }
  assertStorageIdle(engine, DETACH, vm);
  if (!attachment.snapshotId && disk.layers.length > 1) {
    throw conflict(
      `Cannot ${DETACH}. The disk is already configured in a snapshot. In order to detach it, remove the disk's snapshots.`,
    );
  }
  if (attachment.active && vm.run) {
    assertInterface(DETACH, vm, attachment, true);
    hotPlug(request, vm, disk, false);
  }
  detach(engine, vm, attachment);
  vmEvent(
    request,
    vm,
    2018,
    `Disk ${disk.alias} was successfully detached from VM ${vm.settings.name} by ${request.user.name}.`,
  );
}
