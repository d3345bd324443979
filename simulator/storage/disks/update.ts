import type { Disk } from "../../../model";
import { badRequest, conflict, type Engine, type Operation, type Request } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";
import { dataCenterIdOfDomain } from "../../inventory/infrastructure/queries";
import { domains } from "../../inventory/infrastructure/tables";
import { aboutDomain, AS_ERROR } from "../../inventory/vms/events";
import { assertDisksUsable, assertStorageIdle, disksLocked, isPluggedLive, notDown } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import { vmsOf } from "../../inventory/vms/tables";
import { grow, lockDisk, sizeOf, topLayer, unlockDisk } from "./layers";
import {
  assertDiskTexts,
  assertDomainActive,
  assertRoom,
  assertShareable,
  diskProfileFor,
  quotaFor,
  storedSgio,
} from "./rules";

export const EDIT_DISK = "edit Virtual Disk";
const UPDATE: Operation = { name: "updateDisk", seconds: 2 };
const EXTEND: Operation = { name: "extendDisk", seconds: 8 };

type Changes = Pick<
  DiskRecord,
  "alias" | "description" | "wipeAfterDelete" | "propagateErrors" | "shareable" | "sgio" | "backup"
>;

export function assertDiskEditable(engine: Engine, disk: DiskRecord): void {
  // The engine leaves the placeholder unfilled when it meets another update's lock.
  if (disk.updating) throw disksLocked(EDIT_DISK, "${diskAliases}");
  engine.locks.assertFree(EDIT_DISK, disk.id);
  assertDisksUsable(EDIT_DISK, [disk]);
  for (const vm of vmsOf(engine, disk)) assertStorageIdle(engine, EDIT_DISK, vm);
}

/**
 * Locks the disk and saves the changes in a later callback, even if there are none.
 * `format`, `sparse` and the domain are silently ignored.
 */
export function updateDisk(request: Request, disk: DiskRecord, sent: Disk, alsoSave?: () => void): void {
  const { engine } = request;
  const job = request.job(`Editing VM Disk ${disk.alias} properties`);
  const changes: Changes = {
    alias: sent.alias ?? sent.name ?? disk.alias,
    description: sent.description ?? disk.description,
    wipeAfterDelete: sent.wipe_after_delete ?? disk.wipeAfterDelete,
    propagateErrors: sent.propagate_errors ?? disk.propagateErrors,
    shareable: sent.shareable ?? disk.shareable,
    sgio: disk.lun && storedSgio(sent.sgio ?? disk.sgio),
    backup: sent.backup ?? disk.backup,
  };
  assertDiskTexts(changes);
  assertDiskEditable(engine, disk);
  if (disk.contentType !== "data")
    throw conflict(`Cannot ${EDIT_DISK}. The operation is not supported for ${disk.contentType.toUpperCase()} disks.`);
  const needsDownVms = (["shareable", "sgio", "propagateErrors"] as const).some((key) => changes[key] !== disk[key]);
  if (needsDownVms && vmsOf(engine, disk).some((vm) => isPluggedLive(vm, disk.id))) throw notDown(EDIT_DISK);
  if (!changes.shareable && disk.vmIds.length > 1) {
    throw conflict(
      `Cannot ${EDIT_DISK}. Disk is shared between VMs and cannot be made unshareable. Detach the disk from the rest of the VMs it is attached to and then update the disk to be unshareable.`,
    );
  }
  const size = disk.lun ? sizeOf(disk) : (sent.provisioned_size ?? sizeOf(disk));
  const placement = validateImage(engine, disk, sent, changes, size);
  const grows = size > sizeOf(disk);
  const fails = grows && hostFails(engine, "extendVolume", disk.alias, disk.id);
  disk.updating = true;
  lockDisk(disk, "UpdateDisk");
  job.hold();
  engine.clock.after(grows ? EXTEND : UPDATE, () => {
    const about = aboutDomain(engine, disk.domainIds[0]);
    const release = (): void => {
      disk.updating = false;
      unlockDisk(disk);
    };
    if (fails || !disks(engine).get(disk.id)) {
      release();
      job.fail();
      const description = `Failed to extend size of the disk '${disk.alias}'. Disk may be in an inconsistent state.`;
      return request.event({ ...about, ...AS_ERROR, code: 370, description });
    }
    Object.assign(disk, changes, placement);
    if (grows) grow(engine, disk, size);
    if (sent.qcow_version && disk.layers.at(-1)?.format === "cow") topLayer(disk).qcowVersion = sent.qcow_version;
    alsoSave?.();
    const finish = (): void => {
      release();
      job.finish();
      request.event({ ...about, code: 88, description: `Disk ${disk.alias} was updated by ${request.user.name}.` });
    };
    // The lock goes a round later. An image's status hides that, and a LUN has none.
    if (disk.lun) engine.clock.after(UPDATE, finish);
    else finish();
  });
}

function validateImage(
  engine: Engine,
  disk: DiskRecord,
  sent: Disk,
  changes: Changes,
  size: number,
): Partial<DiskRecord> {
  const domain = domains(engine).get(disk.domainIds[0]);
  if (!domain) return {};
  const layer = topLayer(disk);
  assertDomainActive(engine, EDIT_DISK, domain);
  if (size < layer.size) {
    throw badRequest(`Cannot ${EDIT_DISK}. New disk size must be larger than the current disk size.`);
  }
  if (size > layer.size) {
    if (disk.templateId) throw badRequest(`Cannot ${EDIT_DISK}. Template's disks cannot be resized.`);
    const attachments = vmsOf(engine, disk).flatMap((vm) => vm.attachments);
    if (attachments.some(({ diskId, readOnly }) => diskId === disk.id && readOnly)) {
      throw conflict(`Cannot ${EDIT_DISK}. Read-only disk cannot be resized.`);
    }
    assertRoom(EDIT_DISK, domain, { ...layer, size }, layer.size);
  }
  if (changes.backup === "incremental" && layer.format === "raw") {
    throw badRequest(`Cannot ${EDIT_DISK}. Incremental backup is not supported for RAW format disks.`);
  }
  if (changes.shareable && !disk.shareable) assertShareable(EDIT_DISK, domain, layer);
  const profileId = sent.disk_profile?.id;
  return {
    ...(profileId && { diskProfileId: diskProfileFor(engine, EDIT_DISK, domain, profileId) }),
    ...(sent.quota && { quotaId: quotaFor(engine, EDIT_DISK, dataCenterIdOfDomain(domain), sent.quota.id) }),
  };
}
