import type { Role } from "../../../model";
import type { Engine } from "../../api";
import { isDenied } from "../../lifecycle/references/directory";
import { listed } from "../../lifecycle/errors";
import { counted } from "../output";
import type { Verdict } from "./check";

/** Each part of the provider's work, with the permit that stands for it. */
const WORK = {
  "make VMs": "create_vm",
  "make disks": "create_disk",
  "make templates": "create_template",
  "make networks": "create_storage_pool_network",
  "add hosts": "create_host",
  "add storage": "create_storage_domain",
};

function unlessDenied<Result>(read: Promise<Result>): Promise<Result | undefined> {
  return read.catch((error: unknown) => (isDenied(error) ? undefined : Promise.reject(error)));
}

/** API v3 does not say who is logged in; its users' names end in the directory rather than the profile. */
async function ownId(engine: Engine, username = ""): Promise<string | undefined> {
  const stated = (await engine.get("Api", "")).authenticated_user?.id;
  if (stated) return stated;
  const users = (await unlessDenied(engine.list("User", "users"))) ?? [];
  return users.find(({ user_name: name }) => name === username || name === `${username}-authz`)?.id;
}

async function rolesOf(engine: Engine, user: string): Promise<Role[]> {
  const permissions = await engine.list("Permission", `users/${user}/permissions`);
  const ids = new Set(permissions.flatMap(({ role }) => role?.id ?? []));
  return Promise.all(
    [...ids].map(async (id) => ({
      ...(await engine.get("Role", `roles/${id}`)),
      permits: await engine.list("Permit", `roles/${id}/permits`),
    })),
  );
}

export async function checkRights(engine: Engine, username: string | undefined): Promise<Verdict> {
  const clusters = await engine.list("Cluster", "clusters");
  const sight = `Sees ${counted(clusters.length, "cluster")}.`;
  const user = await ownId(engine, username);
  const roles = user && (await unlessDenied(rolesOf(engine, user)));
  if (!roles) {
    const advice = "Ask an administrator for PowerUserRole on a cluster, if making a VM is refused.";
    return { status: "warning", found: `${sight} The engine does not show this user's roles.`, advice };
  }
  const permits = new Set(roles.flatMap((role) => role.permits ?? []).map(({ name }) => name));
  const barred = Object.entries(WORK).flatMap(([work, permit]) => (permits.has(permit) ? [] : [work]));
  const found = `${sight} Has the roles ${listed(roles.map(({ name = "" }) => name).sort())}.`;
  if (barred.length === 0) return { status: "ok", found };
  return {
    status: "warning",
    found: `${found} They do not allow to ${barred.join(", ")}.`,
    advice:
      "If the program needs that, ask an administrator for PowerUserRole on a data center (VMs, disks, templates), " +
      "or for SuperUser on the system (everything).",
  };
}
