import type { Action, Disk, Snapshot, Vm } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  entityNotFound,
  ErrorPage,
  Fault,
  href,
  incomplete,
  list,
  mandatory,
  missing,
  ok,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { imagesOf } from "../../inventory/disks/tables";
import { assertDisksUsable, assertNotStateless, assertStatus, assertStorageIdle } from "../../inventory/vms/guards";
import type { SnapshotRecord, VmRecord } from "../../inventory/vms/records";
import { pending, vmOf } from "../../inventory/vms/requests";
import { vms } from "../../inventory/vms/tables";
import { layerOf } from "../../storage/disks/layers";
import { renderFrozenDisk } from "../../storage/disks/render";
import { assertDescription, assertDomainsActive } from "../../storage/disks/rules";
import { renderCdrom } from "../devices/cdroms";
import { renderNic } from "../devices/nics";
import { writeOvf } from "../ovf/write";
import { renderVm, wholeSeconds } from "../render";
import { commitPreview, previewSnapshot, undoPreview } from "./preview";
import { disksIn, removeSnapshot, takeSnapshot } from "./take";

/** The saved settings under the VM's present state. */
function savedVm(engine: Engine, vm: VmRecord, { saved, beingTaken }: SnapshotRecord): Vm | undefined {
  if (!saved) return undefined;
  if (beingTaken) return { id: vm.id };
  const view = renderVm(engine, vm, { ...saved.settings, initialization: undefined });
  return {
    ...view,
    display: view.display && { ...view.display, certificate: undefined, type: vm.run && view.display.type },
    creation_time: wholeSeconds(vm.creationTime),
    stop_time: wholeSeconds(saved.stopTime),
    next_run_configuration_exists: false,
  };
}

function renderSnapshot(request: Request, vm: VmRecord, snapshot: SnapshotRecord): Snapshot {
  const ovf = request.allContent && snapshot.saved && writeOvf(request.engine, vm, snapshot.saved);
  return {
    id: snapshot.id,
    description: snapshot.description,
    date: snapshot.date,
    persist_memorystate: snapshot.withMemory,
    snapshot_status: snapshot.status,
    snapshot_type: snapshot.type,
    initialization: ovf ? { configuration: { type: "ovf", data: ovf } } : undefined,
    vm: savedVm(request.engine, vm, snapshot),
  };
}

function find(vm: VmRecord | undefined, id: string): SnapshotRecord {
  const snapshot = vm?.snapshots.find((candidate) => candidate.id === id);
  if (!snapshot) throw entityNotFound(`GetSnapshotBySnapshotId: snapshot id=${id}`);
  return snapshot;
}

function snapshotOf(request: Request): SnapshotRecord {
  return find(vms(request.engine).get(request.param("vm")), request.param("snapshot"));
}

function chosenDisks(engine: Engine, vm: VmRecord, sent: Snapshot): DiskRecord[] {
  const images = imagesOf(engine, vm);
  if (sent.disk_attachments?.length === 0)
    throw new ErrorPage(500, "java.lang.NullPointerException: diskImagesMap is null");
  const ids = sent.disk_attachments?.flatMap((attachment) => attachment.disk?.id ?? []);
  const foreign = ids?.filter((id) => !vm.attachments.some(({ diskId }) => diskId === id)) ?? [];
  if (foreign.length > 0) {
    throw badRequest(`Cannot create Snapshot. The following disk(s) ID(s) does not exist: ${foreign.join(", ")}.`);
  }
  return ids ? images.filter((disk) => ids.includes(disk.id)) : images;
}

function add(request: Request): Reply {
  const { engine } = request;
  const action = "create Snapshot";
  const [vm, sent] = [vmOf(request), request.body("Snapshot")];
  const { description } = sent;
  if (description === undefined) throw mandatory("snapshot.description");
  assertDescription("Snapshot", description, "description");
  const job = request.job(`Creating VM Snapshot ${description} for VM ${vm.settings.name}`);
  assertStorageIdle(engine, action, vm);
  assertStatus(action, vm, "down", "up", "paused", "suspended", "powering_up");
  assertNotStateless(action, vm);
  const disks = chosenDisks(engine, vm, sent);
  const wantsMemory = sent.persist_memorystate ?? true;
  const withMemory = wantsMemory && vm.run !== undefined;
  if (wantsMemory && vm.settings.tpm) throw conflict(`Cannot ${action}. VM has a TPM device attached.`);
  assertDisksUsable(action, disks);
  assertDomainsActive(engine, action, disks);
  job.hold();
  const snapshot = takeSnapshot(request, vm, { description, disks, withMemory }, (taken) =>
    taken ? job.finish() : job.fail(),
  );
  return created("Snapshot", renderSnapshot(request, vm, snapshot));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const action = "remove Snapshot";
  const [snapshot, vm] = [snapshotOf(request), vmOf(request)];
  const held = disksIn(engine, vm, snapshot);
  const job = request.job(`Removing Snapshot ${snapshot.description} of VM ${vm.settings.name}`);
  assertStorageIdle(engine, action, vm);
  if (snapshot.type !== "regular")
    throw conflict(`Cannot ${action}. The operation is only allowed for regular snapshots.`);
  assertStatus(action, vm, "down", "up", "paused", "powering_up");
  if (held.some((disk) => layerOf(disk, snapshot.id)?.lentTo?.length)) {
    throw conflict(`Cannot ${action}. The following VM's disks snapshots are attached to other VMs.`);
  }
  assertDisksUsable(action, held);
  assertDomainsActive(engine, action, held);
  job.hold();
  removeSnapshot(request, vm, snapshot, (gone) => (gone ? job.finish() : job.fail()));
  return done();
}

/** Blocks for the preview and begins the commit, so the VM is still `image_locked` when it returns. */
async function restore(request: Request): Promise<Reply> {
  const { engine } = request;
  const [snapshot, vm] = [snapshotOf(request), vmOf(request)];
  const echo: Action = { ...request.body("Action"), async: false };
  const job = request.job(`Restoring Snapshot ${snapshot.description} of VM ${vm.settings.name}`);
  let committing = false;
  try {
    previewSnapshot(request, vm, snapshot, () => {
      committing = true;
      commitPreview(engine, vm, job);
    });
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    job.fail();
    const fault = { reason: error.reason, detail: error.detail };
    return { ...ok("Action", { ...echo, job: undefined, fault, status: "failed" }), status: error.status };
  }
  await engine.clock.until(() => committing);
  return done({
    ...echo,
    snapshot: { id: snapshot.id, href: href("vms", vm.id, "snapshots", snapshot.id), vm: { id: vm.id } },
  });
}

function frozenDisks(request: Request): Disk[] {
  const [snapshot, vm] = [snapshotOf(request), vmOf(request)];
  return disksIn(request.engine, vm, snapshot).flatMap((disk) => {
    const layer = layerOf(disk, snapshot.id);
    return layer
      ? { ...renderFrozenDisk(disk, layer), href: href("vms", vm.id, "snapshots", snapshot.id, "disks", disk.id) }
      : [];
  });
}

function contentRoutes(router: Router, path: string): void {
  router.get(`${path}/disks`, (request) => list("Disk", frozenDisks(request)));
  router.get(`${path}/disks/:disk`, (request) => {
    const disk = frozenDisks(request).find(({ id }) => id === request.param("disk"));
    if (!disk) throw missing();
    return ok("Disk", disk);
  });
  router.get(`${path}/nics`, (request) =>
    list("Nic", snapshotOf(request).saved?.nics.map((nic) => renderNic(nic, request.param("vm"))) ?? []),
  );
  router.get(`${path}/cdroms`, (request) =>
    list("Cdrom", [renderCdrom(snapshotOf(request).saved?.settings.isoFile, { vm: { id: request.param("vm") } })]),
  );
}

function routes(router: Router): void {
  const path = "vms/:vm/snapshots/:snapshot";
  router.get("vms/:vm/snapshots", (request) => {
    const vm = vms(request.engine).get(request.param("vm"));
    const ordered = vm?.snapshots.toSorted(
      (a, b) => +a.date - +b.date || +(b.type === "active") - +(a.type === "active"),
    );
    return list("Snapshot", vm && ordered ? ordered.map((snapshot) => renderSnapshot(request, vm, snapshot)) : []);
  });
  router.post("vms/:vm/snapshots", add);
  router.get(path, (request) => {
    const snapshot = snapshotOf(request);
    return ok("Snapshot", renderSnapshot(request, vmOf(request), snapshot));
  });
  router.put(path, () => ({ status: 405 }));
  router.delete(path, remove);
  router.action(`${path}/restore`, restore);
  contentRoutes(router, path);
  router.action("vms/:vm/previewsnapshot", (request) => {
    const [vm, sent] = [vmOf(request), request.body("Action")];
    if (!sent.snapshot?.id) throw incomplete("Action", "snapshot.id", "previewSnapshot");
    const job = request.job(`Preview Snapshot of VM ${vm.settings.name}`);
    previewSnapshot(request, vm, find(vm, sent.snapshot.id), () => job.finish());
    job.hold();
    return pending(request, sent);
  });
  for (const [name, end] of [
    ["undosnapshot", undoPreview],
    ["commitsnapshot", commitPreview],
  ] as const) {
    router.action(`vms/:vm/${name}`, (request) => {
      const vm = vmOf(request);
      end(request.engine, vm, request.job(`Restoring Snapshot of VM ${vm.settings.name}`));
      return pending(request, request.body("Action"));
    });
  }
}

export const part: Part = { routes };
