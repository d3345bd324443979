/** What a permission can be given on, and which permissions are an object's own. */
import type { Permission } from "../../../model";
import { engineIdOf, kinds, LookupError, pathOf, type Context, type Kind, type Located } from "../../lifecycle";

/** The kinds that a `<permission>` names, with the member that does. */
const NAMED = {
  dataCenter: "data_center",
  cluster: "cluster",
  host: "host",
  storageDomain: "storage_domain",
  vm: "vm",
  vmPool: "vm_pool",
  template: "template",
  disk: "disk",
} as const satisfies Record<string, keyof Permission>;

/** A permission on one of these reads just like one on the system. */
const UNNAMED = ["network", "quota", "vnicProfile", "cpuProfile", "diskProfile", "macPool"] as const;

export type TargetName = keyof typeof NAMED | (typeof UNNAMED)[number];

export const TARGET_NAMES = [...Object.keys(NAMED), ...UNNAMED] as TargetName[];

/** The first engine version whose API has permissions on such an object. */
export const TARGET_SINCE: Partial<Record<TargetName, string>> = {
  disk: "3.2",
  network: "3.2",
  vnicProfile: "3.3",
  cpuProfile: "3.5",
  diskProfile: "3.5",
  quota: "3.6",
  macPool: "4.4",
};

/** Undefined stands for the whole system. */
export type Target = { name: TargetName; id: string } | undefined;

export function targetIn(values: Partial<Record<TargetName, string>>): Target {
  return TARGET_NAMES.flatMap((name) => (values[name] ? [{ name, id: values[name] }] : []))[0];
}

function namedTarget(permission: Permission): Target {
  return targetIn(Object.fromEntries(Object.entries(NAMED).map(([name, member]) => [name, permission[member]?.id])));
}

export async function permissionsPath({ directory }: Context, target: Target): Promise<string> {
  if (!target) return "permissions";
  const kind: Kind = kinds[target.name];
  if (!kind.nested || target.id.includes("/")) return `${pathOf(kind, target.id)}/permissions`;
  const found = (await directory.all(kind)).find(({ entity }) => entity.id === target.id);
  if (!found) throw new LookupError(`There is no ${kind.noun} with the id ${target.id}.`);
  return `${pathOf(kind, found.id)}/permissions`;
}

async function permissionsOver(context: Context, target: Target): Promise<Permission[]> {
  return context.engine.list("Permission", await permissionsPath(context, target));
}

/** The nearest thing above an object whose permissions also name no object. */
async function unnamedAbove({ directory }: Context, target: NonNullable<Target>): Promise<Target> {
  const id = target.name === "vnicProfile" && (await directory.holderOf(kinds.vnicProfile, target.id, kinds.network));
  return id ? { name: "network", id } : undefined;
}

/** An object's list shows what it inherits as its own. Only `permissions/ID` tells the real object. */
export async function ownPermissions(
  context: Context,
  target: Target,
  matches: (permission: Permission) => boolean = () => true,
): Promise<Permission[]> {
  const candidates = (await permissionsOver(context, target)).filter(matches);
  if (!target || candidates.length === 0) return candidates;
  const isNamed = target.name in NAMED;
  const above = isNamed ? [] : await permissionsOver(context, await unnamedAbove(context, target));
  const real = await Promise.all(
    candidates
      .filter(({ id }) => !above.some((other) => other.id === id))
      .map(({ id }) => context.engine.find("Permission", `permissions/${id}`)),
  );
  return real
    .filter((permission) => permission !== undefined)
    .filter((permission) => namedTarget(permission)?.id === (isNamed ? target.id : undefined));
}

/** The objects of all permissions that name none, by permission id. It costs a request for each such object. */
function unnamedTargets(context: Context): Promise<Map<string | undefined, Target>> {
  return context.memo.once("Permission", "targets", async () => {
    const targets = new Map<string | undefined, Target>();
    // Networks come before the vNIC profiles that inherit from them.
    for (const name of UNNAMED) {
      const kind: Kind = kinds[name];
      const record = async ({ id: objectId }: Located): Promise<void> => {
        for (const { id } of await permissionsOver(context, { name, id: objectId }))
          if (!targets.has(id)) targets.set(id, { name, id: engineIdOf(objectId) });
      };
      await Promise.all((await context.directory.all(kind)).map(record));
    }
    return targets;
  });
}

/** The object of a permission that was read by its own id. */
export async function targetOf(context: Context, permission: Permission): Promise<Target> {
  const named = namedTarget(permission);
  if (named) return named;
  if ((await permissionsOver(context, undefined)).some(({ id }) => id === permission.id)) return undefined;
  const known = (await unnamedTargets(context)).get(permission.id);
  if (known) return known;
  context.memo.forget("Permission");
  const target = (await unnamedTargets(context)).get(permission.id);
  if (target) return target;
  throw new LookupError(`The permission ${permission.id} is on a kind of object that the engine's API does not name.`);
}

export function holderOf({ user, group }: Permission): string | undefined {
  return group?.id ?? user?.id;
}

/** "UserRole on the cluster web". */
export async function describeGrant({ directory }: Context, roleId: string, target: Target): Promise<string> {
  const role = (await directory.nameById(kinds.role, roleId)) ?? roleId;
  if (!target) return `${role} on the system`;
  const kind: Kind = kinds[target.name];
  const name = kind.nested ? undefined : await directory.nameById(kind, target.id);
  return `${role} on the ${kind.noun} ${name ?? target.id}`;
}
