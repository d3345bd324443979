import type { Checkpoint } from "../../model";
import { done, href, list, ok, type Engine, type Part, type Request, type Router } from "../core";
import type { DiskRecord } from "../inventory/disks/records";
import { diskDetached, disks, layerChanged } from "../inventory/disks/tables";
import { assertDisksUnlocked, assertNoBackup } from "../inventory/vms/guards";
import { vms } from "../inventory/vms/tables";
import { renderListedDisk } from "../storage/disks/render";
import { checkpoints, type CheckpointRecord } from "./records";
import { storageOf } from "./storage";

const ACTION = "remove checkpoint";

function routes(router: Router): void {
  const find = (request: Request): CheckpointRecord => checkpoints(request.engine).require(request.param("checkpoint"));
  router.get("vms/:vm/checkpoints", (request) =>
    list("Checkpoint", checkpoints(request.engine).by("vm", request.param("vm")).map(render)),
  );
  router.get("vms/:vm/checkpoints/:checkpoint", (request) => ok("Checkpoint", render(find(request))));
  router.get("vms/:vm/checkpoints/:checkpoint/disks", (request) =>
    list("Disk", disksIn(request.engine, find(request)).map(renderListedDisk)),
  );
  router.delete("vms/:vm/checkpoints/:checkpoint", (request) => {
    const { engine } = request;
    const checkpoint = find(request);
    assertNoBackup(ACTION, vms(engine).require(checkpoint.vmId));
    assertDisksUnlocked(ACTION, disksIn(engine, checkpoint));
    removeCheckpoint(engine, checkpoint);
    return done();
  });
}

function render({ id, vmId, description, parentId, created, invalid }: CheckpointRecord): Checkpoint {
  const state = invalid ? "invalid" : "created";
  return {
    id,
    href: href("vms", vmId, "checkpoints", id),
    description,
    parent_id: parentId,
    creation_date: created,
    state,
    vm: { id: vmId },
  };
}

function disksIn(engine: Engine, checkpoint: CheckpointRecord): DiskRecord[] {
  return checkpoint.diskIds.flatMap((id) => disks(engine).get(id) ?? []);
}

function removeCheckpoint(engine: Engine, checkpoint: CheckpointRecord): void {
  for (const disk of disksIn(engine, checkpoint)) storageOf(engine).removeBitmap(disk, checkpoint.id);
  for (const other of checkpoints(engine).by("vm", checkpoint.vmId)) {
    if (other.parentId === checkpoint.id) other.parentId = checkpoint.parentId;
  }
  checkpoints(engine).delete(checkpoint.id);
}

diskDetached.on((engine, disk, vmId) => {
  const ofVm = checkpoints(engine).by("vm", vmId);
  if (ofVm.some(({ diskIds }) => diskIds.includes(disk.id))) for (const one of ofVm) removeCheckpoint(engine, one);
});

// Going back to a snapshot drops layers, and with them what their bitmaps knew.
layerChanged.on((engine, { kind, disk }) => {
  if (kind !== "removed" || disk.layers.length === 0) return;
  for (const vmId of disk.vmIds) for (const checkpoint of checkpoints(engine).by("vm", vmId)) checkpoint.invalid = true;
});

vms.deleted.on((engine, vm) => {
  for (const { id } of checkpoints(engine).by("vm", vm.id)) checkpoints(engine).delete(id);
});

export const part: Part = { routes };
