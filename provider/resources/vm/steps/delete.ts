/** The engine destroys every attached disk with a VM, whoever made it. */
import type { DiskAttachment, Vm } from "../../../../model";
import { kinds, listed, pathOf, type DeleteStep, type ReplaceStep } from "../../../lifecycle";
import { takeFinalBackup } from "../../backup/final-backup";
import { planOriginOfReplacement } from "../../backup/vm-origins";
import { onVm } from "../neighbours";
import { IN_TRANSITION } from "../../storage/disk/edits";
import { isOn, type VmValues } from "../inputs/block";
import { observeDisks, ownDiskIds } from "../inputs/disks/ownership";
import { snapshotsHolding } from "../inputs/disks/snapshots";
import { notesOf } from "../notes";
import { isSteady, stop, waitUntilSteady } from "./power";

type Step = DeleteStep<Vm, VmValues>;

function read({ engine, path }: Step): Promise<Vm | undefined> {
  return engine.find("Vm", path, { follow: ["disk_attachments.disk"] });
}

function foreignDisks(step: Step, vm: Vm): DiskAttachment[] {
  const own = ownDiskIds(step, vm, step.declared);
  return (vm.disk_attachments ?? []).filter(({ id = "" }) => !own.includes(id));
}

function obstacleTo({ label }: Pick<Step, "label">, vm: Vm): string | undefined {
  if (vm.delete_protected)
    return `The ${label} is protected from deletion. Set deleteProtected to false in an update first.`;
  return vm.vm_pool && `The ${label} belongs to a pool. Detach it from the pool first.`;
}

/** Pulumi removes a VM's snapshots and attachments before the VM, so a refusal that came only then would be too late. */
export async function planVmReplacement(step: ReplaceStep<Vm, VmValues>): Promise<void> {
  const { entity, label, declared, deletesFirst, warn } = step;
  const obstacle = obstacleTo(step, entity);
  if (obstacle && deletesFirst) throw new Error(`This change replaces the VM. ${obstacle}`);
  if (obstacle) return warn(`The old VM cannot be removed once it is replaced. ${obstacle}`);
  if (deletesFirst) await planOriginOfReplacement(step);
  const own = ownDiskIds(step, entity, declared);
  const names = (entity.disk_attachments ?? []).flatMap(({ id = "", disk }) =>
    own.includes(id) ? `${disk?.alias}` : [],
  );
  if (names.length > 0) warn(`Replacing ${label} destroys its disks ${listed(names)}, with their data and snapshots.`);
}

/** Before the VM is stopped, so that a refusal leaves it as it was. */
async function refuseLosses(step: Step, vm: Vm): Promise<void> {
  const { engine, path, label } = step;
  const obstacle = obstacleTo(step, vm);
  if (obstacle) throw new Error(obstacle);
  // A borrowed snapshot belongs to another VM's disk, and is in none of this VM's snapshots.
  const foreign = foreignDisks(step, vm).filter(
    ({ disk }) => !disk?.snapshot && !disk?.shareable && !disk?.lun_storage,
  );
  const holders = await snapshotsHolding(
    engine,
    path,
    foreign.flatMap(({ id }) => id ?? []),
  );
  const held = foreign.flatMap(({ id = "", disk }) => {
    const snapshots = holders.get(id);
    return snapshots ? `${disk?.alias} (${id}), in ${listed(snapshots)}` : [];
  });
  if (held.length === 0) return;
  throw new Error(
    `Removing ${label} would destroy disks that are not its own, and that cannot be detached while they are in ` +
      `its snapshots: ${held.join("; ")}. Remove those snapshots first, or declare the disks in the VM's disks.`,
  );
}

async function detachForeignDisks(step: Step): Promise<Vm | undefined> {
  const { engine, path, label } = step;
  const detached = async (): Promise<{ vm: Vm | undefined } | false> => {
    const vm = await read(step);
    const foreign = vm ? foreignDisks(step, vm) : [];
    for (const { id, disk } of foreign) {
      const doing = `detaching disk ${disk?.alias} from ${label}`;
      await engine.remove(`${path}/diskattachments/${id}`, {
        doing,
        query: { detach_only: true },
        retryOn: IN_TRANSITION,
      });
      step.inform(`Disk ${disk?.alias} (${id}) is not the VM's own, and is kept.`);
    }
    return foreign.length === 0 && { vm };
  };
  return (await engine.waitFor(detached, { doing: `detaching the disks that ${label} does not own` })).vm;
}

async function removeWithOwnDisks(step: Step, vm: Vm): Promise<void> {
  const { engine, path, label } = step;
  const { stuckDisks = [] } = notesOf(step);
  const disks = (vm.disk_attachments ?? []).flatMap(({ disk }) => disk ?? []);
  const stuck = disks.filter(({ id = "", status }) => status === "locked" && stuckDisks.includes(id));
  const after = await engine.remove(path, {
    doing: `removing ${label}`,
    query: { force: stuck.length > 0 || undefined },
  });
  // The VM is gone at once, while its disks still hold their domain and its template.
  const isGone = async (): Promise<boolean> => {
    const left = disks
      .filter((disk) => !stuck.includes(disk))
      .map(({ id = "" }) => engine.find("Disk", pathOf(kinds.disk, id)));
    return (await Promise.all([engine.find("Vm", path), ...left])).every((it) => it === undefined);
  };
  await engine.waitFor(isGone, { doing: `waiting for ${label} and its disks to go`, after });
}

async function remove(step: Step): Promise<void> {
  let vm = await read(step);
  if (vm && !isSteady(vm) && vm.status !== "powering_down") {
    await waitUntilSteady(step, vm);
    vm = await read(step);
  }
  if (!vm) return;
  // A VM that was still being made when its creation was cut short shows its inherited disks only now.
  await observeDisks(vm, step);
  await refuseLosses(step, vm);
  const { declared } = step;
  const hasForeignDisks = foreignDisks(step, vm).length > 0;
  await stop(step, vm, { ...declared, isDoomed: !hasForeignDisks && !declared.finalBackup });
  await takeFinalBackup({ ...step, entity: vm });
  const emptied = isOn(vm) || hasForeignDisks || declared.finalBackup ? await detachForeignDisks(step) : vm;
  if (emptied) await removeWithOwnDisks(step, emptied);
}

export function deleteVm(step: Step): Promise<void> {
  return onVm(step, step.id, () => remove(step));
}
