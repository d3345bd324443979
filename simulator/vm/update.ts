import { isDeepStrictEqual } from "node:util";
import type { Vm } from "../../model";
import { badRequest, conflict, type Engine, type Operation, type Request } from "../core";
import { clusterHasNetwork, defaultCpuProfile, defaultQuota } from "../inventory/infrastructure/queries";
import { clusters, vnicProfiles } from "../inventory/infrastructure/tables";
import { vmEvent } from "../inventory/vms/events";
import { vmLocked } from "../inventory/vms/guards";
import { vmChangedCluster } from "../inventory/vms/hooks";
import type { Settings, VmRecord } from "../inventory/vms/records";
import { instanceTypes, templates, vms } from "../inventory/vms/tables";
import { findCluster } from "./add/register";
import { assertNumaFits } from "./devices/numa";
import { changesOnlySockets, hotSetMemory, hotSetSockets, validateHotSet } from "./hot-set";
import { applySettings, normalised, offersRng, pick } from "./settings";
import { assertNameFree, nameLock, validateFields, validateSettings, withHostIds } from "./validation";

const ACTION = "edit VM";
const LOAD_TO_SAVE: Operation = { name: "updateVm", seconds: 0.05 };

const STORED_AT_ONCE: (keyof Settings)[] = [
  ...(["name", "description", "comment", "deleteProtected", "osType", "initialization", "isoFile"] as const),
  ...(["highlyAvailable", "priority", "affinity", "pinnedHostIds", "migrationPolicyId", "migrationDowntime"] as const),
  ...(["autoConverge", "migrateCompressed", "migrateEncrypted", "tunnelMigration"] as const),
  ...(["parallelMigrationsPolicy", "customParallelMigrations", "cpuProfileId", "quotaId", "instanceTypeId"] as const),
  ...(["largeIconId", "smallIconId", "allowOverride", "disconnectAction", "disconnectActionDelay"] as const),
  "useLatestTemplateVersion",
];

/** Every update starts from the current devices, so a pending change to one is dropped unless it is sent again. */
const DEVICES = ["serialConsole", "soundcard", "virtioScsi", "tpm", "rng", "graphics", "watchdog"] as const;

function differs(a: Settings, b: Settings): boolean {
  const keys = Object.keys({ ...a, ...b });
  return keys.some((key) => !isDeepStrictEqual(Reflect.get(a, key), Reflect.get(b, key)));
}

export function storeSettings(engine: Engine, vm: VmRecord, settings: Settings): void {
  vm.settings = settings;
  if (vms(engine).get(vm.id) === vm) vms(engine).put(vm);
}

/** A separate command that runs first, and stays done if the update is then refused. */
function changeCluster(engine: Engine, vm: VmRecord, sent: Vm): void {
  if (!sent.cluster?.id && sent.cluster?.name === undefined) return;
  const cluster = findCluster(engine, sent.cluster);
  if (cluster.id === vm.clusterId) return;
  engine.locks.assertFree(ACTION, vm.id);
  if (vm.status !== "down") throw conflict("Cannot update a VM in this status. Try stopping the VM first.");
  if (cluster.dataCenterId !== clusters(engine).get(vm.clusterId)?.dataCenterId) {
    throw conflict("VM can be moved only to a Cluster in the same Data Center.");
  }
  if (cluster.architecture !== vm.settings.architecture) {
    throw badRequest(`Cannot ${ACTION}. The VM and the destination cluster architectures do not match.`);
  }
  const lacking = vm.nics.flatMap(({ vnicProfileId }) => {
    const profile = vnicProfiles(engine).get(vnicProfileId);
    return profile && !clusterHasNetwork(engine, cluster.id, profile.networkId) ? profile.name : [];
  });
  if (lacking.length > 0) {
    throw conflict(
      `Cannot ${ACTION}. Selected Cluster is missing one or more networks ${lacking.join(", ")} that is used by VM.`,
    );
  }
  vm.clusterId = cluster.id;
  vm.settings = { ...vm.settings, pinnedHostIds: [], cpuProfileId: defaultCpuProfile(engine, cluster.id)?.id };
  vmChangedCluster.fire(engine, vm);
}

function assertSameTemplate(engine: Engine, vm: VmRecord, id: string | undefined): void {
  if (id === undefined || id === vm.templateId) return;
  const other = templates(engine).get(id);
  if (!other) throw badRequest(`Cannot ${ACTION}. The relevant Template doesn't exist.`);
  throw badRequest(
    other.baseTemplateId === templates(engine).get(vm.templateId)?.baseTemplateId
      ? `Cannot ${ACTION}. The Template can be changed for pool VMs only.`
      : `Cannot ${ACTION}. The requested template doesn't belong to the same base template as the original template.`,
  );
}

/** `PUT /vms/{id}`. It loads, overlays and saves all, so requests in parallel undo each other. */
export async function updateVm(request: Request, vm: VmRecord, body: Vm, forNextRun: boolean): Promise<void> {
  const { engine } = request;
  const sent = withHostIds(engine, request.filtered ? { ...body, placement_policy: undefined } : body);
  changeCluster(engine, vm, sent);
  assertSameTemplate(engine, vm, sent.template?.id);
  const loaded = forNextRun && vm.nextRun ? { ...vm.nextRun, ...pick(vm.settings, DEVICES) } : vm.settings;
  const latest = sent.template && sent.use_latest_template_version;
  const wanted = {
    ...applySettings(loaded, sent),
    useLatestTemplateVersion: latest ?? loaded.useLatestTemplateVersion,
  };
  await engine.clock.sleep(LOAD_TO_SAVE);
  saveVm(request, vms(engine).require(vm.id), wanted, forNextRun);
}

/** The engine's update command: checks the settings, and stores, hot-sets or defers each. */
export function saveVm(request: Request, vm: VmRecord, sent: Settings, forNextRun = false): void {
  const { engine } = request;
  const now = vm.settings;
  const cluster = clusters(engine).require(vm.clusterId);
  const quotaId = sent.quotaId ?? defaultQuota(engine, cluster.dataCenterId)?.id;
  // The inner command that would store the source fails, which is only logged.
  const rng = offersRng(cluster, sent) ? sent.rng : now.rng;
  const wanted = normalised({ ...sent, quotaId, rng }, instanceTypes(engine).get(sent.instanceTypeId)?.settings);
  request.job(`Editing VM ${now.name} properties`);
  validateFields(ACTION, wanted);
  engine.locks.assertFree(ACTION, vm.id, nameLock(wanted.name));
  if (vm.status === "image_locked") throw vmLocked(ACTION);
  if (wanted.name !== now.name) assertNameFree(engine, ACTION, wanted.name, vm.clusterId);
  if (wanted.origin !== now.origin) {
    throw badRequest(
      "There was an attempt to change VM values while the VM is not down. Please shut down the VM in order to modify these properties.",
    );
  }
  if (vm.run && !forNextRun) validateHotSet(request, vm, wanted);
  validateSettings(engine, ACTION, wanted, cluster, now);
  if (wanted.cpuPinningPolicy !== "resize_and_pin_numa") assertNumaFits(engine, wanted, vm.numaNodes);
  if (!wanted.virtioScsi && vm.attachments.some((it) => it.active && it.interface === "virtio_scsi")) {
    throw conflict("Cannot disable VirtIO-SCSI when disks with a VirtIO-SCSI interface are plugged into the VM.");
  }
  if (vm.status === "down") storeSettings(engine, vm, wanted);
  else saveLive(request, vm, wanted, forNextRun);
  vmEvent(request, vm, 35, `VM ${wanted.name} configuration was updated by ${request.user.name}.`);
}

function saveLive(request: Request, vm: VmRecord, sent: Settings, forNextRun: boolean): void {
  const now = vm.settings;
  const wanted = { ...sent, payloads: now.payloads };
  if (now.leaseDomainId && wanted.leaseDomainId && now.leaseDomainId !== wanted.leaseDomainId) {
    throw conflict(
      `Cannot ${ACTION}. Hot swapping of VM leases is not supported, please remove the current lease and then set a new one.`,
    );
  }
  const run = vm.status === "up" && !forNextRun ? vm.run : undefined;
  const hotSockets = run !== undefined && changesOnlySockets(now, wanted);
  const stored = { ...now, ...pick(wanted, run ? [...STORED_AT_ONCE, "leaseDomainId"] : STORED_AT_ONCE) };
  // What is tried live is never kept for the next run, even if the try fails.
  const tried = {
    ...(run && pick(wanted, ["memoryMb", "guaranteedMb"])),
    ...(hotSockets && pick(wanted, ["sockets"])),
  };
  // CPU shares raise the flag, but the saved configuration has no place for them.
  if (vm.nextRun || differs({ ...stored, ...tried }, wanted)) vm.nextRun = { ...wanted, cpuShares: now.cpuShares };
  storeSettings(request.engine, vm, {
    ...stored,
    ...(hotSockets && { sockets: hotSetSockets(request, vm, wanted) }),
    ...(run && hotSetMemory(request, vm, run, wanted)),
  });
}
