/** The actions that move, copy and rewrite a disk's data. */
import type { Action } from "../../../model";
import {
  badRequest,
  conflict,
  incomplete,
  type Engine,
  type Operation,
  type Request,
  type RunningJob,
} from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";
import { dataCenterIdOfDomain, defaultDiskProfile, describeLun, isBlock } from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { domains } from "../../inventory/infrastructure/tables";
import { aboutDomain, AS_ERROR } from "../../inventory/vms/events";
import { assertDisksUsable, assertStorageIdle, isPluggedLive, notDown } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import { vmsOf } from "../../inventory/vms/tables";
import { copyDisk, planCopy } from "./copy";
import { addLayer, finishDisk, keepChainOf, lockDisk, newLayer, reportLayer, topLayer, unlockDisk } from "./layers";
import { dropDisk } from "./remove";
import { assertDomainsActive, assertShapeFits, diskProfileFor, findDomain } from "./rules";

const MOVE: Operation = { name: "moveDisk", seconds: 20 };
const FINISH_LIVE_MOVE: Operation = { name: "finishLiveMove", seconds: 10 };
const COPY: Operation = { name: "copyDisk", seconds: 15 };
const CONVERT: Operation = { name: "convertDisk", seconds: 30 };
const SPARSIFY: Operation = { name: "sparsifyDisk", seconds: 10 };

function assertImageIdle(engine: Engine, action: string, disk: DiskRecord, allowLive = false): void {
  if (disk.lun) throw badRequest(`Cannot ${action}. Action is unsupported for the specified disk type (LUN).`);
  engine.locks.assertFree(action, disk.id);
  assertDisksUsable(action, [disk]);
  assertDomainsActive(engine, action, [disk]);
  for (const vm of vmsOf(engine, disk)) {
    assertStorageIdle(engine, action, vm);
    if (!allowLive && isPluggedLive(vm, disk.id)) throw notDown(action);
  }
}

function targetOf(engine: Engine, disk: DiskRecord, sent: Action, verb: "move" | "copy"): DomainRecord {
  const target = findDomain(engine, sent.storage_domain);
  if (!target) throw incomplete("Action", "storageDomain.id|name", verb);
  const source = domains(engine).get(disk.domainIds[0]);
  if (source && target.statuses.size > 0 && dataCenterIdOfDomain(source) !== dataCenterIdOfDomain(target)) {
    throw conflict(`Cannot ${verb} Virtual Disk. The target Data Center does not contain the Virtual Disk.`);
  }
  return target;
}

/** Keeps the disk locked and the job running. The disk ends up `ok` whether or not `work` reports success. */
function runLocked(
  engine: Engine,
  disk: DiskRecord,
  job: Pick<RunningJob, "hold" | "fail" | "finish">,
  operation: Operation,
  work: () => boolean,
): void {
  lockDisk(disk, operation.name);
  job.hold();
  engine.clock.after(operation, () => {
    unlockDisk(disk);
    if (disks(engine).get(disk.id) && work()) job.finish();
    else job.fail();
  });
}

export function moveDisk(request: Request, disk: DiskRecord, sent: Action): void {
  const { engine } = request;
  const action = "move Virtual Disk";
  const target = targetOf(engine, disk, sent, "move");
  if (disk.domainIds.includes(target.id)) {
    throw badRequest(`Cannot ${action}. The source and target storage domains are the same.`);
  }
  assertImageIdle(engine, action, disk, true);
  if (disk.templateId) throw badRequest(`Cannot ${action}. A Template's disk can only be copied.`);
  if (disk.baseDiskId && !disks(engine).get(disk.baseDiskId)?.domainIds.includes(target.id)) {
    throw badRequest(`Cannot ${action}. The selected Storage Domain does not contain the VM Template.`);
  }
  const bottom = disk.layers[0] ?? topLayer(disk);
  const becomesPreallocated = bottom.format === "raw" && bottom.sparse && isBlock(target);
  if (becomesPreallocated && disk.shareable) {
    throw badRequest(
      `Cannot ${action}. ${disk.alias} is a thin provisioned shareable disk, which is not supported for block-based domains.`,
    );
  }
  const sparse = bottom.sparse && !becomesPreallocated;
  const backup = bottom.format === "cow" ? "incremental" : "none";
  assertShapeFits(engine, action, target, { ...bottom, sparse, backup, shareable: disk.shareable });
  const profileId = diskProfileFor(engine, action, target, sent.disk_profile?.id);
  const fails = hostFails(engine, "moveImage", disk.alias, disk.id);
  const job = request.job(`Moving Disk ${disk.alias} to ${target.name}`);
  const isLive = vmsOf(engine, disk).some((vm) => isPluggedLive(vm, disk.id));
  // After a live move the disk shows as `ok` on the target, while the engine merges the snapshot that it took for it.
  const finishLive = (): void => {
    const release = engine.locks.hold(disk.id, `Disk ${disk.alias} is being moved or copied.`);
    engine.clock.after(FINISH_LIVE_MOVE, () => {
      release();
      job.finish();
    });
  };
  runLocked(
    engine,
    disk,
    isLive ? { hold: () => job.hold(), fail: () => job.fail(), finish: finishLive } : job,
    MOVE,
    () => {
      const about = aboutDomain(engine, target.id);
      const what = `disk ${disk.alias} to domain ${target.name}.`;
      if (fails) {
        request.event({
          ...about,
          ...AS_ERROR,
          code: 2011,
          description: `User ${request.user.name} have failed to move ${what}`,
        });
        return false;
      }
      Object.assign(disk, { domainIds: [target.id], diskProfileId: profileId });
      bottom.sparse = sparse;
      reportLayer(engine, bottom);
      request.event({ ...about, code: 2010, description: `User ${request.user.name} finished moving ${what}` });
      return true;
    },
  );
}

/** A template's disk gains a domain. Any other becomes a new disk, whose id the caller is not told. */
export function copyDiskTo(request: Request, disk: DiskRecord, sent: Action): void {
  const { engine } = request;
  const action = "copy Virtual Disk";
  const target = targetOf(engine, disk, sent, "copy");
  const job = request.job(`Copying Disk ${disk.alias} to ${target.name}`);
  assertImageIdle(engine, action, disk);
  if (disk.templateId && disk.domainIds.includes(target.id)) {
    throw conflict(`Cannot ${action}. One of the Template Images already exists.`);
  }
  const wanted = { alias: sent.disk?.alias ?? sent.disk?.name, storage_domains: [{ id: target.id }] };
  const plan = planCopy(engine, action, disk, wanted);
  const copy = disk.templateId ? undefined : copyDisk(engine, plan);
  if (copy) copy.diskProfileId = sent.disk_profile?.id;
  const fails = hostFails(engine, "copyImage", disk.alias, disk.id);
  runLocked(engine, disk, job, COPY, () => {
    if (fails) {
      if (copy) dropDisk(engine, copy);
      const description = `User ${request.user.name} finished with error copying disk ${disk.alias} to domain ${target.name}.`;
      request.event({ ...aboutDomain(engine, target.id), ...AS_ERROR, code: 2007, description });
    } else if (copy) finishDisk(engine, copy);
    else disk.domainIds.push(target.id);
    return !fails;
  });
}

export function convertDisk(request: Request, disk: DiskRecord, sent: Action): void {
  const { engine } = request;
  const action = "convert disk Virtual Disk";
  const job = request.job(`Converting Disk ${disk.alias}`);
  assertImageIdle(engine, action, disk);
  if (disk.layers.length > 1 || disk.templateId || disk.baseDiskId) {
    throw badRequest(`Cannot ${action}. Disks with multiple snapshots are not supported.`);
  }
  const old = topLayer(disk);
  const { format = old.format, sparse = old.sparse, backup = disk.backup } = sent.disk ?? {};
  const domain = domains(engine).require(disk.domainIds[0]);
  const layer = newLayer(format, sparse, old.size);
  assertShapeFits(engine, action, domain, { ...layer, shareable: disk.shareable, backup });
  runLocked(engine, disk, job, CONVERT, () => {
    keepChainOf(engine, disk, addLayer(engine, disk, layer, old));
    reportLayer(engine, layer);
    disk.backup = backup;
    disk.diskProfileId ??= defaultDiskProfile(engine, domain.id)?.id;
    return true;
  });
}

export function sparsifyDisk(request: Request, disk: DiskRecord): void {
  const action = "sparsify Virtual Disk";
  const job = request.job(`Sparsifying Disk ${disk.alias}`);
  assertImageIdle(request.engine, action, disk);
  const { sparse, format } = topLayer(disk);
  if (!sparse || format === "cow") {
    const kind = sparse ? "QCOW2" : "preallocated";
    throw badRequest(`Cannot ${action}. Sparsifying is not supported for ${kind} disk ${disk.alias}.`);
  }
  runLocked(request.engine, disk, job, SPARSIFY, () => true);
}

export function refreshLun({ engine }: Request, disk: DiskRecord, sent: Action): void {
  if (!sent.host) throw incomplete("Action", "host.id|name", "refreshLun");
  if (!disk.lun) throw badRequest("Cannot synchronize Virtual Disk. The disk is not a direct LUN.");
  Object.assign(disk.lun.unit, describeLun(engine, disk.lun.unit.id));
}
