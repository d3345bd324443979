/** The permissions that the engine gives and takes unasked. */
import type { StructName } from "../../model";
import type { Engine, Part, Reply, Request } from "../core";
import { idOf } from "../core/hrefs";
import { assignments } from "../grouping/tag";
import { cpuProfiles, diskProfiles, macPools, vnicProfiles } from "../inventory/infrastructure/tables";
import { instanceTypes, templates } from "../inventory/vms/tables";
import { builtInRoleId } from "./built-in-roles";
import { grant } from "./grants";
import { KINDS } from "./objects";
import { ADMIN_ID, EVERYONE_ID, groups, permissions, SYSTEM_ID, users } from "./records";

function openToEveryone(role: string): (engine: Engine, object: { id: string }) => void {
  return (engine, { id }) => void grant(engine, builtInRoleId(role), EVERYONE_ID, id);
}

function forget(engine: Engine, { id }: { id: string }): void {
  const table = permissions(engine);
  for (const permission of [...table.by("object", id), ...table.by("holder", id)]) table.delete(permission.id);
  for (const assignment of assignments(engine).by("object", id)) assignments(engine).delete(assignment.id);
}

for (const kind of KINDS) kind.onDeleted(forget);
users.deleted.on(forget);
groups.deleted.on(forget);
templates.added.on(openToEveryone("UserTemplateBasedVm"));
instanceTypes.added.on(openToEveryone("UserTemplateBasedVm"));
vnicProfiles.added.on(openToEveryone("VnicProfileUser"));
cpuProfiles.added.on(openToEveryone("CpuProfileOperator"));
diskProfiles.added.on(openToEveryone("DiskProfileUser"));
macPools.added.on((engine, pool) => pool.isDefault && openToEveryone("MacPoolUser")(engine, pool));

/** By the path's collections: the role that whoever adds such an object gets on it. */
const CREATOR_ROLES: [RegExp, StructName, string][] = [
  [/^vms$/, "Vm", "UserVmManager"],
  [/^disks$/, "Disk", "DiskOperator"],
  [/^vms\//, "DiskAttachment", "DiskOperator"],
  [/^templates$/, "Template", "TemplateOwner"],
  [/^(datacenters\/.*)?networks$/, "Network", "NetworkAdmin"],
  [/vnicprofiles$/, "VnicProfile", "NetworkAdmin"],
];

export function rewardCreator(request: Request, { status, content }: Reply): void {
  const { engine, call, user } = request;
  const id = content && idOf(content.value);
  const role = CREATOR_ROLES.find(([path, type]) => type === content?.type && path.test(call.segments.join("/")))?.[2];
  if (call.method !== "POST" || status === 200 || !id || !role) return;
  if (content.type === "Vm" && !request.filtered) return;
  if (content.type === "DiskAttachment" && request.body("DiskAttachment").disk?.id) return;
  // Only the profile that the engine makes for a new network is open to everyone.
  if (content.type === "VnicProfile") forget(engine, { id });
  grant(engine, builtInRoleId(role), user.id, id);
}

export const part: Part = {
  install(engine) {
    grant(engine, builtInRoleId("SuperUser"), ADMIN_ID, SYSTEM_ID);
    grant(engine, builtInRoleId("UserProfileEditor"), EVERYONE_ID, SYSTEM_ID);
  },
};
