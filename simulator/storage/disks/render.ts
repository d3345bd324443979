import type { Disk, DiskAttachment, DiskSnapshot } from "../../../model";
import { href, ref } from "../../core";
import type { AttachmentRecord, DiskRecord, Layer } from "../../inventory/disks/records";
import { GIB } from "../../inventory/infrastructure/hardware";
import { topLayer } from "./layers";

function renderCommon(disk: DiskRecord): Disk {
  return {
    id: disk.id,
    name: disk.alias,
    alias: disk.alias,
    description: disk.description,
    content_type: disk.contentType,
    propagate_errors: disk.propagateErrors,
    shareable: disk.shareable,
    wipe_after_delete: disk.wipeAfterDelete,
  };
}

function renderLayer(disk: DiskRecord, layer: Layer): Disk {
  return Object.assign(renderCommon(disk), {
    storage_type: "image",
    status: disk.status,
    backup: disk.backup,
    image_id: layer.id,
    format: layer.format,
    sparse: layer.sparse,
    provisioned_size: layer.size,
    actual_size: layer.actualSize,
    total_size: disk.shareable ? undefined : 0,
    storage_domains: disk.domainIds.map((id) => ({ id })),
  } satisfies Disk);
}

/** As a search gives it, which does not add up the layers: `total_size` is 0. */
export function renderListedDisk(disk: DiskRecord): Disk {
  if (disk.lun) {
    const { unit } = disk.lun;
    const lun_storage = { id: unit.id, logical_units: [{ ...unit, disk_id: disk.id }] };
    return { ...renderCommon(disk), storage_type: "lun", sgio: disk.sgio, lun_storage };
  }
  const layer = topLayer(disk);
  return Object.assign(renderLayer(disk, layer), {
    qcow_version: layer.qcowVersion,
    disk_profile: layer.withoutProfile ? undefined : ref(disk.diskProfileId),
    quota: ref(disk.quotaId),
  } satisfies Disk);
}

export function renderDisk(disk: DiskRecord): Disk {
  const view = renderListedDisk(disk);
  Object.assign(view.lun_storage?.logical_units?.[0] ?? {}, disk.lun?.connection);
  if (view.total_size !== undefined) view.total_size = disk.layers.reduce((sum, layer) => sum + layer.actualSize, 0);
  return view;
}

/** A snapshot's disk is read from the snapshot's OVF, which has sizes in whole GiB. */
export function renderFrozenDisk(disk: DiskRecord, layer: Layer): Disk {
  const actual_size = Math.ceil(layer.actualSize / GIB) * GIB;
  const provisioned_size = Math.ceil(layer.size / GIB) * GIB;
  return { ...renderLayer(disk, layer), actual_size, provisioned_size, snapshot: ref(layer.snapshotId) };
}

export function renderDiskSnapshot(disk: DiskRecord, layer: Layer): DiskSnapshot {
  return {
    ...renderLayer(disk, layer),
    id: layer.id,
    disk: { id: disk.id },
    parent: ref(layer.parentId),
    snapshot: ref(layer.snapshotId),
    storage_domain: ref(disk.domainIds[0]),
  };
}

export function renderAttachment(attachment: AttachmentRecord, vmId: string): DiskAttachment {
  return {
    id: attachment.diskId,
    href: href("vms", vmId, "diskattachments", attachment.diskId),
    active: attachment.active,
    bootable: attachment.bootable,
    interface: attachment.interface,
    pass_discard: attachment.passDiscard,
    read_only: attachment.readOnly,
    uses_scsi_reservation: attachment.usesScsiReservation,
    disk: { id: attachment.diskId },
    vm: { id: vmId },
  };
}
