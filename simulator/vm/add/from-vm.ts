/** Full copies of another VM: of one of its snapshots, or by the `clone` action. */
import type { Action, Vm } from "../../../model";
import { conflict, entityNotFound, incomplete, type Engine, type Operation, type Request } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { imagesOf } from "../../inventory/disks/tables";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { clusters } from "../../inventory/infrastructure/tables";
import { vmEvent } from "../../inventory/vms/events";
import { assertDisksUsable, assertNoSnapshotWork, assertStatus, assertStorageIdle } from "../../inventory/vms/guards";
import type { Machine, SnapshotRecord, VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { planCopy, type CopyPlan } from "../../storage/disks/copy";
import { finishDisk, layerOf } from "../../storage/disks/layers";
import { freshNics } from "../devices/macs";
import { applySettings, normalised } from "../settings";
import { removeSnapshot, takeSnapshot } from "../snapshots/take";
import { nameLock } from "../validation";
import { withMemoryDefaults } from "./from-template";
import { ADD_VM, attachCopies, completeAdd, inCluster, registerVm, validateNewVm, type AddedVm } from "./register";

const COPY: Operation = { name: "cloneVmDisks", seconds: 30 };

export function findSnapshot(
  engine: Engine,
  id: string,
): { source: VmRecord; snapshot: SnapshotRecord; saved: Machine } {
  const source = vms(engine).find((vm) => vm.snapshots.some((snapshot) => snapshot.id === id));
  const snapshot = source?.snapshots.find((candidate) => candidate.id === id);
  if (!source || !snapshot) throw entityNotFound("GetVmConfigurationBySnapshot");
  if (snapshot.type !== "regular" || !snapshot.saved) {
    throw conflict(`Cannot ${ADD_VM}. The operation is only allowed for regular snapshots.`);
  }
  return { source, snapshot, saved: snapshot.saved };
}

/** Copies of a machine's disks as they are, or as they were in a snapshot. `sent` may override them by id. */
export function planCopies(
  engine: Engine,
  action: string,
  machine: Machine,
  sent: Vm,
  snapshotId?: string,
): CopyPlan[] {
  const sources = imagesOf(engine, machine);
  assertDisksUsable(action, sources);
  return sources.map((disk) => {
    const override = sent.disk_attachments?.find((attachment) => attachment.disk?.id === disk.id)?.disk;
    const storage_domains = override?.storage_domains ?? (sent.storage_domain && [sent.storage_domain]);
    return planCopy(
      engine,
      action,
      disk,
      { ...override, storage_domains },
      snapshotId ? layerOf(disk, snapshotId) : undefined,
    );
  });
}

function namedFor(vm: VmRecord, plans: CopyPlan[]): CopyPlan[] {
  return plans.map((plan) => ({ ...plan, alias: `${plan.alias}_${vm.settings.name}` }));
}

/** A client's id is ignored. */
export function addFromSnapshot(request: Request, sent: Vm, cluster: ClusterRecord, snapshotId: string): AddedVm {
  const { engine } = request;
  const { source, saved } = findSnapshot(engine, snapshotId);
  const job = request.job(`Creating VM ${sent.name} from Snapshot in Cluster ${cluster.name}`);
  const inherited = { ...inCluster(engine, saved.settings, cluster), initialization: undefined };
  const settings = normalised(withMemoryDefaults(applySettings(inherited, sent, "add"), sent, cluster));
  validateNewVm(engine, settings, cluster);
  assertNoSnapshotWork(ADD_VM, source);
  const plans = planCopies(engine, ADD_VM, saved, { disk_attachments: sent.disk_attachments }, snapshotId);
  const vm = registerVm(engine, {
    clusterId: cluster.id,
    settings,
    originalTemplateId: source.originalTemplateId,
    nics: freshNics(engine, cluster.id, saved.nics),
  });
  return {
    vm,
    taskId: completeAdd(request, job, vm, attachCopies(engine, vm, namedFor(vm, plans), saved.attachments)),
  };
}

/** Goes by a temporary snapshot. The copy appears only after that, and reads `down` while its disks are still locked. */
export function cloneVm(request: Request, source: VmRecord, sent: Action): void {
  const { engine } = request;
  const name = sent.vm?.name;
  if (name === undefined) throw incomplete("Action", "vm.name", "doClone");
  const job = request.job(`Cloning VM ${source.settings.name}`);
  const settings = { ...source.settings, name };
  assertStorageIdle(engine, "clone VM", source);
  assertStatus("clone VM", source, "down", "up", "paused");
  validateNewVm(engine, settings, clusters(engine).require(source.clusterId));
  const plans = planCopies(engine, "clone VM", source, { storage_domain: sent.storage_domain });
  const nics = freshNics(engine, source.clusterId, source.nics);
  const attachments = source.attachments.map((attachment) => ({ ...attachment }));
  const releases = [engine.locks.hold(nameLock(name)), engine.locks.hold(source.id, "VM is being cloned.")];
  const release = (): void => releases.forEach((releaseOne) => releaseOne());
  const finish = (vm: VmRecord, copies: DiskRecord[], snapshot: SnapshotRecord): void => {
    for (const disk of copies) finishDisk(engine, disk);
    release();
    vmEvent(request, vm, 53, `VM ${name} creation has been completed.`);
    removeSnapshot(request, source, snapshot, () => job.finish());
  };
  job.hold();
  takeSnapshot(request, source, { description: `Auto-generated for Clone VM` }, (snapshot) => {
    if (!snapshot) {
      release();
      return job.fail();
    }
    const { clusterId, originalTemplateId } = source;
    const vm = registerVm(engine, { clusterId, settings, originalTemplateId, nics });
    const copies = attachCopies(engine, vm, namedFor(vm, plans), attachments);
    engine.clock.after(COPY, () => finish(vm, copies, snapshot));
  });
}
