/** The engine destroys every attached disk with a VM, whoever made it. */
import type { DiskAttachment, Snapshot, Vm } from "../../../../model";
import {
  inputName,
  kinds,
  listed,
  ownerIdOf,
  pathOf,
  type DeleteStep,
  type Parts,
  type ReplaceStep,
} from "../../../lifecycle";
import { takeFinalBackup } from "../../backup/final-backup";
import { planOriginOfReplacement } from "../../backup/vm-origins";
import { IN_TRANSITION } from "../../storage/disk/edits";
import { isOn, type VmValues } from "../inputs/block";
import { observeDisks, ownDiskIds } from "../inputs/disks/ownership";
import { describeSnapshots, lastingSnapshots, snapshotsHolding } from "../inputs/disks/snapshots";
import { onVm } from "../neighbours";
import { notesOf } from "../notes";
import { isSteady, stop, waitUntilSteady } from "./power";

type Step = DeleteStep<Vm, VmValues>;
type Replacing = ReplaceStep<Vm, VmValues>;

function read({ engine, path }: Step): Promise<Vm | undefined> {
  return engine.find("Vm", path, { follow: ["disk_attachments.disk"] });
}

/** Those that are not the VM's own, or that the program also has as a resource. */
async function foreignDisks(step: Step | Replacing, vm: Vm): Promise<DiskAttachment[]> {
  const own = ownDiskIds(step, vm, step.declared);
  const attachments = vm.disk_attachments ?? [];
  const stays = await Promise.all(
    attachments.map(async ({ id = "" }) => !own.includes(id) || step.isWanted(kinds.disk, id)),
  );
  return attachments.filter((_, index) => stays[index]);
}

/** Before anything is touched, so that a refusal leaves all as it was. `lasting` picks the snapshots that count. */
async function refuseLosses(
  step: Step | Replacing,
  vm: Vm,
  lasting = async (snapshots: Snapshot[]): Promise<Snapshot[]> => snapshots,
): Promise<void> {
  const { engine, path, label } = step;
  if (vm.delete_protected)
    throw new Error(
      `The ${label} is protected from deletion. Set ${inputName("deleteProtected")} to false in an update first.`,
    );
  if (vm.vm_pool) throw new Error(`The ${label} belongs to a pool. Detach it from the pool first.`);
  // A borrowed snapshot belongs to another VM's disk, and is in none of this VM's snapshots.
  const foreign = (await foreignDisks(step, vm)).filter(
    ({ disk }) => !disk?.snapshot && !disk?.shareable && !disk?.lun_storage,
  );
  const holders = await snapshotsHolding(
    engine,
    path,
    foreign.flatMap(({ id }) => id ?? []),
  );
  const held: string[] = [];
  for (const { id = "", disk } of foreign) {
    const snapshots = await lasting(holders.get(id) ?? []);
    if (snapshots.length > 0) held.push(`${disk?.alias} (${id}), in ${describeSnapshots(snapshots)}`);
  }
  if (held.length === 0) return;
  throw new Error(
    `Removing ${label} would destroy disks that are not its own, and that cannot be detached while they are in ` +
      `its snapshots: ${held.join("; ")}. Remove those snapshots first, or declare the disks in the VM's disks.`,
  );
}

export async function planVmReplacement(step: Replacing): Promise<void> {
  const { id, entity, label, warn } = step;
  await refuseLosses(step, entity, (snapshots) => lastingSnapshots(step, id, snapshots));
  await planOriginOfReplacement(step);
  const foreign = await foreignDisks(step, entity);
  const names = (entity.disk_attachments ?? [])
    .filter((it) => !foreign.includes(it))
    .map(({ disk }) => `${disk?.alias}`);
  if (names.length > 0) warn(`Replacing ${label} destroys its disks ${listed(names)}, with their data and snapshots.`);
}

export const vmSnapshots: Parts<Vm, VmValues> = {
  kind: kinds.snapshot,
  among: (ids, vm) => ids.filter((id) => ownerIdOf(id) === vm.id),
};

async function detachForeignDisks(step: Step): Promise<Vm | undefined> {
  const { engine, path, label } = step;
  const detached = async (): Promise<{ vm: Vm | undefined } | false> => {
    const vm = await read(step);
    const foreign = vm ? await foreignDisks(step, vm) : [];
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
  const hasForeignDisks = (await foreignDisks(step, vm)).length > 0;
  await stop(step, vm, { ...declared, isDoomed: !hasForeignDisks && !declared.finalBackup });
  await takeFinalBackup({ ...step, entity: vm });
  const emptied = isOn(vm) || hasForeignDisks || declared.finalBackup ? await detachForeignDisks(step) : vm;
  if (emptied) await removeWithOwnDisks(step, emptied);
}

export function deleteVm(step: Step): Promise<void> {
  return onVm(step, step.id, () => remove(step));
}
