import type { Disk, HostStorage } from "../../../model";
import { badRequest, conflict, incomplete, newId, type Engine, type Operation, type Request } from "../../core";
import type { DirectLun, DiskRecord } from "../../inventory/disks/records";
import { disks, disksOf } from "../../inventory/disks/tables";
import {
  dataCenterIdOfDomain,
  dataCenterOfCluster,
  describeLun,
  domainOfLun,
} from "../../inventory/infrastructure/queries";
import { FC_LUNS, ISCSI_LUNS } from "../../inventory/infrastructure/hardware";
import { domains } from "../../inventory/infrastructure/tables";
import { aboutDomain, aboutVm, AS_ERROR } from "../../inventory/vms/events";
import { hostFails } from "../../inventory/vms/host-work";
import type { VmRecord } from "../../inventory/vms/records";
import { assertStorable } from "../columns";
import { addLayer, finishDisk, lockDisk, newLayer } from "./layers";
import {
  assertDiskTexts,
  assertInDataCenter,
  assertShapeFits,
  diskProfileFor,
  findDomain,
  quotaFor,
  storedSgio,
} from "./rules";

const ACTION = "add Virtual Disk";
const CREATE: Operation = { name: "createDisk", seconds: 10 };

export function newDisk(sent: Disk, alias: string): DiskRecord {
  return {
    id: sent.id ?? newId(),
    alias,
    description: sent.description ?? "",
    status: "ok",
    contentType: sent.content_type ?? "data",
    backup: sent.backup ?? "none",
    shareable: sent.shareable ?? false,
    wipeAfterDelete: sent.wipe_after_delete ?? false,
    propagateErrors: sent.propagate_errors ?? false,
    domainIds: [],
    layers: [],
    vmIds: [],
  };
}

export interface Owner {
  vm: VmRecord;
  /** Refuses the attachment, before anything is made. */
  validate(): void;
  /** The disk exists. A direct LUN does at once, before `addDisk` returns. */
  onReady(disk: DiskRecord): void;
}

/** Adds a disk, which stays `locked` until the host has made it. Without a VM, any name and description pass. */
export function addDisk(request: Request, sent: Disk, owner?: Owner): DiskRecord {
  const { engine } = request;
  const vm = owner?.vm;
  if (!sent.lun_storage) {
    const absent = [sent.provisioned_size === undefined && "provisionedSize", !sent.format && "format"].filter(Boolean);
    if (absent.length > 0) throw incomplete("Disk", absent.join(", "), "add");
  }
  const alias = (sent.alias ?? sent.name) || `${vm?.settings.name ?? ""}_Disk${(vm?.attachments.length ?? 0) + 1}`;
  const job = request.job(`Adding Disk ${alias}`);
  if (owner) assertDiskTexts({ alias, description: sent.description ?? "" });
  owner?.validate();
  const existing = disks(engine).get(sent.id);
  if (existing) {
    throw conflict(
      `Cannot ${ACTION}. The selected disk ID: ${existing.id} is already used by the following existing disk: ${existing.alias}.`,
    );
  }
  const disk = newDisk(sent, alias);
  if (sent.lun_storage) {
    disks(engine).put(Object.assign(disk, { lun: directLun(engine, sent.lun_storage), sgio: storedSgio(sent.sgio) }));
    owner?.onReady(disk);
    return disk;
  }
  createImage(engine, disk, sent, vm);
  job.hold();
  const about = { ...(vm && aboutVm(engine, vm)), ...aboutDomain(engine, disk.domainIds[0]) };
  const user = request.user.name;
  request.event(
    vm
      ? {
          ...about,
          code: 78,
          description: `Add-Disk operation of ${alias} was initiated on VM ${vm.settings.name} by ${user}.`,
        }
      : { ...about, code: 2020, description: `Add-Disk operation of '${alias}' was initiated by ${user}.` },
  );
  const fails = hostFails(engine, "createVolume", alias, disk.id);
  engine.clock.after(CREATE, () => {
    if (fails) {
      // The engine never unlocks it.
      disk.task = undefined;
      job.fail();
      return request.event({
        ...about,
        ...AS_ERROR,
        code: 2022,
        description: "Add-Disk operation failed to complete.",
      });
    }
    finishDisk(engine, disk);
    owner?.onReady(disk);
    job.finish();
    request.event(
      vm
        ? { ...about, code: 97, description: `The disk ${alias} was successfully added to VM ${vm.settings.name}.` }
        : { ...about, code: 2021, description: `The disk '${alias}' was successfully added.` },
    );
  });
  return disk;
}

function createImage(engine: Engine, disk: DiskRecord, sent: Disk, vm: VmRecord | undefined): void {
  const besideOthers = vm && disksOf(engine, vm).flatMap((other) => other.domainIds)[0];
  const domain =
    findDomain(engine, sent.storage_domains?.[0] ?? sent.storage_domain) ?? domains(engine).get(besideOthers);
  if (!domain) throw badRequest(`Cannot ${ACTION}. Storage Domain hasn't been specified.`);
  const layer = newLayer(sent.format ?? "cow", sent.sparse ?? true, sent.provisioned_size ?? 0);
  layer.id = sent.image_id ?? layer.id;
  if (layer.size <= 0) throw badRequest(`Cannot ${ACTION}. Disk's provisioned size has to be greater than 0.`);
  assertShapeFits(engine, ACTION, domain, { ...disk, ...layer });
  if (vm) assertInDataCenter(ACTION, domain, dataCenterOfCluster(engine, vm.clusterId)?.id);
  disk.domainIds = [domain.id];
  disk.wipeAfterDelete = sent.wipe_after_delete ?? domain.settings.wipe_after_delete ?? false;
  disk.diskProfileId = diskProfileFor(engine, ACTION, domain, sent.disk_profile?.id);
  disk.quotaId = quotaFor(engine, ACTION, dataCenterIdOfDomain(domain), sent.quota?.id);
  if (hostFails(engine, "acceptVolume", disk.alias, disk.id)) throw badRequest();
  lockDisk(disk, "AddImageFromScratch");
  addLayer(engine, disk, layer);
  disks(engine).put(disk);
}

/** Only a given host looks at the LUN. Without one any id passes, even that of a storage domain's LUN. */
function directLun(engine: Engine, { type, host, logical_units }: HostStorage): DirectLun {
  const { id, address, port, target } = logical_units?.[0] ?? {};
  if (!type) throw incomplete("HostStorage", "type", "add");
  if (!id) throw incomplete("LogicalUnit", "id", "add");
  if (type !== "iscsi" && type !== "fcp") throw conflict(`Cannot ${ACTION}. The provided lun has no valid lun type.`);
  if (type === "iscsi" && !(address && port && target)) {
    throw conflict(
      `Cannot ${ACTION}. The provided lun is missing at least one connection parameter (address/port/iqn).`,
    );
  }
  if (disks(engine).by("lun", id).length > 0)
    throw conflict(`Cannot ${ACTION}. The provided lun is used by another disk.`);
  assertStorable([id, 255], [address, 250], [target, 128]);
  const seen = host ? describeLun(engine, id) : { active_paths: 0, discard_zeroes_data: false, paths: 0, size: 0 };
  if (!seen || (host && !(type === "iscsi" ? ISCSI_LUNS : FC_LUNS).some((lun) => lun.id === id))) {
    throw badRequest(
      `Cannot ${ACTION}. The provided LUN is not visible by the specified host, please check storage server connectivity.`,
    );
  }
  if (host && domainOfLun(engine, id)) throw conflict(`Cannot ${ACTION}. The provided lun is used by another disk.`);
  return { type, unit: { ...seen, id }, connection: type === "iscsi" ? { address, port, target } : undefined };
}
