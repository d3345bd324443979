/** What all the ways of adding a VM share. */
import type { Cluster } from "../../../model";
import {
  badRequest,
  conflict,
  defineState,
  entityNotFound,
  incomplete,
  newId,
  type Engine,
  type Operation,
  type Request,
  type RunningJob,
} from "../../core";
import type { AttachmentRecord, DiskRecord } from "../../inventory/disks/records";
import { dataCenterStatus, defaultCpuProfile, defaultQuota, masterOf } from "../../inventory/infrastructure/queries";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { clusters, cpuProfiles, quotas } from "../../inventory/infrastructure/tables";
import { aboutDomain, AS_ERROR, vmEvent } from "../../inventory/vms/events";
import { hostFails } from "../../inventory/vms/host-work";
import { BLANK_TEMPLATE_ID, type Settings, type VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { copyDisk, type CopyPlan } from "../../storage/disks/copy";
import { finishDisk } from "../../storage/disks/layers";
import { dropDisk } from "../../storage/disks/remove";
import { attach } from "../devices/disk-attachments";
import { noteMacs } from "../devices/macs";
import { destroyVm } from "../remove";
import { assertNameFree, nameLock, validateFields, validateSettings } from "../validation";

export const ADD_VM = "add VM";
const HOST_TASKS: Operation = { name: "createVmDisks", seconds: 5 };
const COPY_TASKS: Operation = { name: "copyVmDisks", seconds: 12 };
const CLOSING: Operation = { name: "finishAddVm", seconds: 3 };

/** The ids of host tasks that are still running, which is all that `creation_status` knows of. */
export const runningTasks = defineState(() => new Set<string>());

export interface AddedVm {
  vm: VmRecord;
  /** Set if the add has host tasks, and so answers 202. */
  taskId?: string;
}

export function findCluster(engine: Engine, sent: Cluster | undefined): ClusterRecord {
  if (!sent?.id && sent?.name === undefined) throw incomplete("Vm", "cluster.id|name", "add");
  const cluster = sent.id ? clusters(engine).get(sent.id) : clusters(engine).find(({ name }) => name === sent.name);
  if (!cluster) throw entityNotFound(sent.id ? "GetClusterById" : `Cluster: name=${sent.name}`);
  return cluster;
}

/** Settings that come from elsewhere take the cluster's architecture, and its defaults where theirs do not apply. */
export function inCluster(engine: Engine, settings: Settings, cluster: ClusterRecord): Settings {
  const keepsProfile = cpuProfiles(engine).get(settings.cpuProfileId)?.ownerId === cluster.id;
  const keepsQuota = settings.quotaId && quotas(engine).get(settings.quotaId)?.dataCenterId === cluster.dataCenterId;
  return {
    ...settings,
    architecture: cluster.architecture,
    biosType: settings.biosType ?? cluster.biosType,
    cpuProfileId: keepsProfile ? settings.cpuProfileId : defaultCpuProfile(engine, cluster.id)?.id,
    quotaId: keepsQuota ? settings.quotaId : defaultQuota(engine, cluster.dataCenterId)?.id,
  };
}

export function validateNewVm(engine: Engine, settings: Settings, cluster: ClusterRecord, id?: string): void {
  validateFields(ADD_VM, settings);
  engine.locks.assertFree(ADD_VM, nameLock(settings.name));
  if (dataCenterStatus(engine, cluster.dataCenterId) !== "up") {
    throw conflict(`Cannot ${ADD_VM}. Unknown Data Center status.`);
  }
  if (cluster.architecture === "undefined") {
    throw badRequest(`Cannot ${ADD_VM}. The cluster does not have a defined architecture.`);
  }
  assertNameFree(engine, ADD_VM, settings.name, cluster.id);
  if (vms(engine).get(id)) throw badRequest(`Cannot ${ADD_VM}. VM with the given Id already exists in the system.`);
  validateSettings(engine, ADD_VM, settings, cluster);
}

/** Stores a VM that is `down` and has no disks, without any check. */
export function registerVm(
  engine: Engine,
  given: Pick<VmRecord, "clusterId" | "settings"> & Partial<VmRecord>,
): VmRecord {
  const now = engine.clock.now();
  const vm = vms(engine).put({
    status: "down",
    templateId: BLANK_TEMPLATE_ID,
    originalTemplateId: BLANK_TEMPLATE_ID,
    creationTime: now,
    stopTime: now,
    nics: [],
    attachments: [],
    snapshots: [{ id: newId(), description: "Active VM", type: "active", status: "ok", date: now, withMemory: false }],
    numaNodes: [],
    hasRun: false,
    boots: [],
    ...given,
    id: given.id ?? newId(),
  });
  noteMacs(engine, vm);
  return vm;
}

/** Makes the planned disks, `locked`, and attaches them as their sources are attached. */
export function attachCopies(engine: Engine, vm: VmRecord, plans: CopyPlan[], like: AttachmentRecord[]): DiskRecord[] {
  return plans.map((plan) => {
    const disk = copyDisk(engine, plan);
    const attachment = like.find(({ diskId }) => diskId === plan.source.id);
    if (attachment) attach(vm, disk, { ...attachment, diskId: disk.id });
    return disk;
  });
}

/** Keeps a new VM `image_locked` until its disks exist, and returns the id of the hosts' task. If that fails, the VM vanishes. */
export function completeAdd(
  request: Request,
  job: RunningJob,
  vm: VmRecord,
  newDisks: DiskRecord[],
): string | undefined {
  const { engine } = request;
  const { name } = vm.settings;
  job.hold();
  if (newDisks.length === 0) {
    const master = masterOf(engine, clusters(engine).get(vm.clusterId)?.dataCenterId ?? "");
    vmEvent(request, vm, 34, `VM ${name} was created by ${request.user.name}.`, aboutDomain(engine, master?.id));
    engine.clock.after(CLOSING, () => job.finish());
    return undefined;
  }
  const taskId = newId();
  const releaseName = engine.locks.hold(nameLock(name));
  const fails = hostFails(engine, "createVmDisks", name, vm.id);
  const close = (): void => {
    releaseName();
    if (fails) {
      vmEvent(request, vm, 60, `Failed to complete VM ${name} creation.`, AS_ERROR);
      for (const disk of newDisks) dropDisk(engine, disk);
      destroyVm(engine, vm);
      return job.fail();
    }
    for (const disk of newDisks) finishDisk(engine, disk);
    Object.assign(vm, { status: "down", stopTime: engine.clock.now() });
    job.finish();
    vmEvent(request, vm, 53, `VM ${name} creation has been completed.`);
  };
  vm.status = "image_locked";
  vmEvent(request, vm, 37, `VM ${name} creation was initiated by ${request.user.name}.`);
  runningTasks(engine).add(taskId);
  engine.clock.after(newDisks.some((disk) => disk.baseDiskId) ? HOST_TASKS : COPY_TASKS, () => {
    runningTasks(engine).delete(taskId);
    engine.clock.after(CLOSING, close);
  });
  return taskId;
}
