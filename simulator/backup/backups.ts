import type { Backup } from "../../model";
import {
  badRequest,
  bare,
  conflict,
  created,
  done,
  href,
  list,
  newId,
  ok,
  ref,
  type Engine,
  type Operation,
  type Part,
  type Request,
  type Router,
} from "../core";
import type { DiskRecord } from "../inventory/disks/records";
import { disks, imagesOf } from "../inventory/disks/tables";
import { dataCenterOfCluster } from "../inventory/infrastructure/queries";
import { clusters } from "../inventory/infrastructure/tables";
import { AS_ERROR, vmEvent } from "../inventory/vms/events";
import { assertDisksUnlocked, assertNotStateless, isPreviewing } from "../inventory/vms/guards";
import type { VmRecord } from "../inventory/vms/records";
import { vmOf } from "../inventory/vms/requests";
import { lockDisk, topLayer, unlockDisk } from "../storage/disks/layers";
import { renderListedDisk } from "../storage/disks/render";
import { removeSnapshot, takeSnapshot } from "../vm/snapshots/take";
import { backups, checkpoints, isOpen, KEPT_MS, transfers, workFails, type BackupRecord } from "./records";
import { storageOf } from "./storage";

const ACTION = "backup VM";
const START: Operation = { name: "startBackup", seconds: 10 };
const POLL: Operation = { name: "backupPhase", seconds: 2 };
const FIRST_HYBRID_LEVEL = 7;

function routes(router: Router): void {
  const find = (request: Request): BackupRecord => backups(request.engine).require(request.param("backup"));
  router.get("vms/:vm/backups", (request) =>
    list("Backup", backups(request.engine).by("vm", request.param("vm")).map(render)),
  );
  router.post("vms/:vm/backups", (request) => created("Backup", render(start(request))));
  router.get("vms/:vm/backups/:backup", (request) => ok("Backup", render(find(request))));
  router.get("vms/:vm/backups/:backup/disks", (request) => {
    const { engine } = request;
    const { modes } = find(request);
    const data_center = ref(dataCenterOfCluster(engine, vmOf(request).clusterId)?.id);
    const views = [...modes].map(([id, backup_mode]) => ({
      ...renderListedDisk(disks(engine).require(id)),
      backup_mode,
    }));
    return list(
      "Disk",
      views.map((view) => ({ ...view, quota: { ...view.quota, data_center } })),
    );
  });
  router.action("vms/:vm/backups/:backup/finalize", (request) => {
    finalize(request.engine, find(request));
    return done();
  });
}

function render(backup: BackupRecord): Backup {
  const { id, vmId, description, phase } = backup;
  return {
    id,
    href: href("vms", vmId, "backups", id),
    description,
    phase,
    creation_date: backup.created,
    modification_date: backup.modified,
    from_checkpoint_id: backup.fromCheckpointId,
    to_checkpoint_id: backup.toCheckpointId,
    host: ref(backup.hostId),
    snapshot: ref(backup.snapshotId),
    vm: { id: vmId },
  };
}

function validate(engine: Engine, vm: VmRecord, sent: Backup): DiskRecord[] {
  const ids = (sent.disks ?? []).map(({ id = "" }) => id);
  const chosen = imagesOf(engine, vm).filter(({ id }) => ids.includes(id));
  if (vm.inBackup) throw conflict(`Cannot ${ACTION}: Disk is locked. Please try again later.`);
  engine.locks.assertFree(ACTION, vm.id, ...ids);
  const unknown = ids.filter((id) => !chosen.some((disk) => disk.id === id));
  if (unknown.length > 0)
    throw badRequest(`Cannot ${ACTION}. The following disk(s) ID(s) does not exist: ${unknown.join(", ")}.`);
  assertDisksUnlocked(ACTION, chosen);
  const unplugged = vm.attachments
    .filter(({ diskId, active }) => ids.includes(diskId) && !active)
    .map(({ diskId }) => diskId);
  if (unplugged.length > 0) {
    throw conflict(
      `Cannot ${ACTION}. The following disks are not active on VM ${vm.settings.name}: ${unplugged.join(", ")}`,
    );
  }
  const from = sent.from_checkpoint_id;
  if (from && !checkpoints(engine).get(from))
    throw badRequest(`Cannot ${ACTION}. Checkpoint ID ${from} doesn't exist.`);
  if (checkpoints(engine).get(from)?.invalid)
    throw badRequest(`Cannot ${ACTION}. Checkpoint ID ${from} is invalid and should be removed.`);
  if (vm.status !== "up" && vm.status !== "down")
    throw conflict(`Cannot ${ACTION}. The Virtual Machine should be in Up or Down status.`);
  if (isPreviewing(vm)) throw conflict(`Cannot ${ACTION}. VM is previewing a Snapshot.`);
  if (backups(engine).get(sent.id))
    throw badRequest(`Cannot ${ACTION}. The specified VM backup ID ${sent.id} already exists.`);
  return chosen;
}

function start(request: Request): BackupRecord {
  const { engine } = request;
  const vm = vmOf(request);
  const sent = request.body("Backup");
  const hybrid = !request.flag("legacy") && clusters(engine).require(vm.clusterId).version.minor >= FIRST_HYBRID_LEVEL;
  const job = hybrid ? request.job(`Backing up VM ${vm.settings.name}`) : undefined;
  const chosen = validate(engine, vm, sent);
  if (hybrid) assertNotStateless("create Snapshot", vm);
  const tracked = chosen.filter((disk) => topLayer(disk).format === "cow");
  const known = checkpoints(engine).get(sent.from_checkpoint_id)?.diskIds ?? [];
  const checkpointId = newId();
  const now = engine.clock.now();

  const enter = (phase: BackupRecord["phase"]): void =>
    void Object.assign(backup, { phase, modified: engine.clock.now() });
  const finish = (phase: "succeeded" | "failed"): void => {
    enter(phase);
    backup.snapshotId = undefined;
    vm.inBackup = false;
    for (const release of releases) release();
    if (!hybrid) chosen.forEach(unlockDisk);
    const what = `Backup ${backup.id} for VM ${vm.settings.name}`;
    if (phase === "failed") vmEvent(request, vm, 10792, `${what} failed (User: ${request.user.name}).`, AS_ERROR);
    else vmEvent(request, vm, 10793, `${what} completed successfully (User: ${request.user.name}).`);
    job?.[phase === "failed" ? "fail" : "finish"]();
    engine.clock.afterMs(KEPT_MS[phase], () => backups(engine).delete(backup.id));
  };
  const close = (outcome: "succeeded" | "failed"): void => {
    enter("finalizing");
    const snapshot = vm.snapshots.find(({ id }) => id === backup.snapshotId);
    if (snapshot) removeSnapshot(request, vm, snapshot, () => finish(outcome));
    else engine.clock.after(POLL, () => finish(outcome));
  };
  const becomeReady = (started: boolean): void => {
    if (backup.phase === "finalizing") return;
    if (!started || workFails(request, "startBackup", vm.settings.name, vm.id)) return close("failed");
    if (hybrid || tracked.length > 0) {
      const parentId = checkpoints(engine).by("vm", vm.id).at(-1)?.id;
      const facts = { vmId: vm.id, description: sent.description, created: engine.clock.now(), invalid: false };
      checkpoints(engine).put({ id: checkpointId, parentId, diskIds: tracked.map(({ id }) => id), ...facts });
      backup.toCheckpointId = checkpointId;
    }
    enter("ready");
    if (backup.stopped) backup.end();
  };

  const backup: BackupRecord = backups(engine).put({
    id: sent.id ?? newId(),
    vmId: vm.id,
    description: sent.description,
    phase: hybrid ? "starting" : "initializing",
    created: now,
    modified: now,
    fromCheckpointId: sent.from_checkpoint_id,
    hostId: hybrid ? undefined : vm.run?.hostId,
    modes: new Map(chosen.map(({ id }) => [id, known.includes(id) ? "incremental" : "full"])),
    stopped: false,
    // A hybrid backup notices at its next poll once it is ready. An older one ends at once, and fails if it was not.
    end() {
      if (!hybrid) close(backup.phase === "ready" ? "succeeded" : "failed");
      else if (backup.phase === "ready") engine.clock.after(POLL, () => close("succeeded"));
    },
  });
  const releases = chosen.map(({ id }) => engine.locks.hold(id, "Disk is locked. Please try again later."));
  vm.inBackup = true;
  job?.hold();
  if (hybrid) {
    const options = { description: "Auto-generated for Backup VM", disks: chosen };
    backup.snapshotId = takeSnapshot(request, vm, options, (snapshot) => becomeReady(snapshot !== undefined)).id;
  } else {
    for (const disk of chosen) lockDisk(disk, "Backup");
    engine.clock.after(START, () => becomeReady(true));
  }
  for (const disk of tracked) storageOf(engine).addBitmap(disk, checkpointId);
  vmEvent(request, vm, 10790, `Backup ${backup.id} for VM ${vm.settings.name} started (User: ${request.user.name}).`);
  return backup;
}

function finalize(engine: Engine, backup: BackupRecord): void {
  if (transfers(engine).find((transfer) => transfer.backupId === backup.id && isOpen(transfer))) {
    throw bare(conflict("Cannot stop VM backup. There is an active image transfer for VM backup"));
  }
  const over = ["finalizing", "succeeded", "failed"].includes(backup.phase);
  if (over || backup.stopped) {
    const state = over ? `in '${backup.phase}' phase` : "stopped";
    throw bare(
      badRequest(`vm '${backup.vmId}' backup '${backup.id}' is already ${state}, no need to stop the backup again`),
    );
  }
  backup.stopped = true;
  backup.end();
}

export const part: Part = { routes };
