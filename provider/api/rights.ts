import type { Engine } from "./engine";
import { EngineError } from "./errors";

export function isDenied(error: unknown): boolean {
  return error instanceof EngineError && (error.status === 403 || /insufficient permissions/.test(error.detail ?? ""));
}

/** For a list that a user with no administrator role may not read. */
export function orNone<Item>(list: Promise<Item[]>): Promise<Item[]> {
  return list.catch((error: unknown) => (isDenied(error) ? [] : Promise.reject(error)));
}

/** The engine shows its summary to exactly those whose reads it does not filter. */
export async function hasAdministratorRole(engine: Engine): Promise<boolean> {
  return (await engine.get("Api", "")).summary !== undefined;
}

const TARGETS = ["data_center", "cluster", "host", "storage_domain", "vm", "vm_pool", "template", "disk"] as const;

async function hasOnSystem(engine: Engine, userId: string, permit: string): Promise<boolean> {
  const permissions = await engine.list("Permission", `users/${userId}/permissions`);
  const roles = permissions.filter((it) => TARGETS.every((target) => !it[target])).map(({ role }) => role?.id);
  const permits = await Promise.all([...new Set(roles)].map((id) => engine.list("Permit", `roles/${id}/permits`)));
  return permits.flat().some(({ name }) => name === permit);
}

/** The engine opens a transfer for whoever may edit the disk, but asks for that right on the system to end it. */
export async function transferObstacle(engine: Engine): Promise<string | undefined> {
  const { summary, authenticated_user: user } = await engine.get("Api", "");
  if (summary || !user?.id || (await hasOnSystem(engine, user.id, "edit_disk_properties"))) return undefined;
  return "The engine would not let this user end an image transfer. That takes a role such as DiskOperator on the system.";
}
