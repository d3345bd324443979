/** Who has a disk. A disk's own `vms` is missing from most replies. */
import type { Disk, Vm } from "../../../../model";
import { EngineError, type Engine } from "../../../api";
import { frontEnd } from "../../../front-end";
import { describeAll, listed, type Context, type ReplaceStep } from "../../../lifecycle";

const FOLLOW_ATTEMPTS = 3;

export async function vmsHolding(engine: Engine, diskId: string, attempt = 1): Promise<Vm[]> {
  try {
    const vms = await engine.list("Vm", "vms", { follow: ["disk_attachments"] });
    return vms.filter((vm) => vm.disk_attachments?.some(({ id }) => id === diskId));
  } catch (error) {
    // A VM that goes during the read fails all of it.
    if (!(error instanceof EngineError) || error.status !== 500 || attempt >= FOLLOW_ATTEMPTS) throw error;
    return vmsHolding(engine, diskId, attempt + 1);
  }
}

/** A search is cheap and counts the VMs that this user cannot see, but only what it finds is proof. */
async function isAttached(engine: Engine, id: string): Promise<boolean> {
  const finds = async (condition: string): Promise<boolean> =>
    (await engine.list("Disk", "disks", { search: `id=${id} and ${condition}` })).some((disk) => disk.id === id);
  const [floating, held] = await Promise.all([finds("number_of_vms=0"), finds("number_of_vms>0")]);
  return floating === held ? (await vmsHolding(engine, id)).length > 0 : held;
}

function takenFrom(vms: readonly Vm[], act: string): Error {
  return new Error(
    `${act} would take it from ${listed(describeAll("VM", vms)) || "a template, or a VM that this user cannot see"}. ` +
      `Detach it first, or ${frontEnd().advice.keepObject}.`,
  );
}

/** The engine would remove a disk from under a stopped VM. The rest of the run gets the time to detach it. */
export async function refuseAttached({ engine, waitForOthers }: Context, id: string, act: string): Promise<void> {
  if (await waitForOthers(async () => !(await isAttached(engine, id)), "waiting for the disk to be detached")) return;
  throw takenFrom(await vmsHolding(engine, id), act);
}

export async function planDiskReplacement({ engine, id, label, outlasts }: ReplaceStep<Disk, unknown>): Promise<void> {
  if (!(await isAttached(engine, id))) return;
  const vms = await vmsHolding(engine, id);
  const stays = await Promise.all(
    vms.map(async (vm) => (await outlasts("DiskAttachment", `${vm.id}/${id}`)) && outlasts("Vm", `${vm.id}`)),
  );
  if (stays.includes(true))
    throw takenFrom(
      vms.filter((_, index) => stays[index]),
      `Replacing ${label}`,
    );
}
