/** A pool's VMs, and what would be lost with them. */
import type { Vm, VmPool } from "../../../../model";
import { looseTerm, type Accepted, type Engine } from "../../../api";
import { inputName, isDenied, kinds, listed, pathOf, type ObjectStep } from "../../../lifecycle";

export async function membersOf(engine: Engine, { id, name = "" }: VmPool): Promise<Vm[]> {
  const vms = await engine.list("Vm", "vms", { search: looseTerm("pool", name) });
  return vms
    .filter((vm) => vm.vm_pool?.id === id)
    .sort((a, b) => `${a.name}`.localeCompare(`${b.name}`, "en", { numeric: true }));
}

/** An object's list includes what it inherits. Empty for a user who may not read it. */
async function permissionIds(engine: Engine, path: string): Promise<(string | undefined)[]> {
  try {
    return (await engine.list("Permission", `${path}/permissions`)).map(({ id }) => id);
  } catch (error) {
    if (isDenied(error)) return [];
    throw error;
  }
}

export async function diskIdsOf(engine: Engine, path: string): Promise<string[]> {
  return (await engine.list("DiskAttachment", `${path}/diskattachments`)).flatMap(({ id }) => id ?? []);
}

/** What would be lost with the pool's VMs, as a phrase for each. */
async function lossesOf(engine: Engine, pool: VmPool, members: Vm[]): Promise<string[]> {
  if (pool.stateful) return members.map(({ name }) => `VM ${name} keeps its state`);
  const inherited = await permissionIds(engine, pathOf(kinds.vmPool, `${pool.id}`));
  const lossOf = async ({ id, name, template }: Vm): Promise<string[]> => {
    const path = pathOf(kinds.vm, `${id}`);
    const [disks, templateDisks, permissions] = await Promise.all([
      diskIdsOf(engine, path),
      diskIdsOf(engine, pathOf(kinds.template, `${template?.id}`)),
      permissionIds(engine, path),
    ]);
    if (disks.length > templateDisks.length) return [`VM ${name} has a disk that is not the template's`];
    // Taking a VM gives its user a permission on it.
    return permissions.some((permission) => !inherited.includes(permission)) ? [`VM ${name} is taken by a user`] : [];
  };
  return (await Promise.all(members.map(lossOf))).flat();
}

export function protectedAmong(members: Vm[]): string | undefined {
  const names = members.filter((vm) => vm.delete_protected).map(({ name }) => `${name}`);
  if (names.length === 0) return undefined;
  return `These are protected from deletion: ${listed(names)}. Turn that off on the engine first.`;
}

export async function refuseLosses(
  { engine, entity, label, declared }: ObjectStep<VmPool, unknown> & { declared: { removeUserData?: boolean } },
  members: Vm[],
): Promise<void> {
  // The engine would take such a VM out of the pool, fail to remove it, and remove the pool all the same.
  const kept = protectedAmong(members);
  if (kept) throw new Error(`Removing ${label} would destroy its VMs. ${kept}`);
  const reasons = declared.removeUserData ? [] : await lossesOf(engine, entity, members);
  if (reasons.length > 0) {
    throw new Error(
      `Removing ${label} would destroy its VMs, and ${listed(reasons)}. ` +
        `Detach those VMs from the pool, or set ${inputName("removeUserData")} to true and apply that first.`,
    );
  }
}

export async function untilMade(engine: Engine, pool: VmPool, size: number, after?: Accepted): Promise<void> {
  const isMade = async (): Promise<boolean> => {
    const members = await membersOf(engine, pool);
    return members.length >= size && members.every(({ status }) => status !== "image_locked");
  };
  await engine.waitFor(isMade, { doing: `waiting for the VMs of pool ${pool.name}`, after });
}
