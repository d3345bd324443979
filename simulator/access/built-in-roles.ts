import { PERMITS, ROLES } from "../built-in/generated/objects";
import type { RoleRow } from "./records";

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const LOGIN = 1300;
const POWER = [17, 18, 19, 21, 22, 23];
const GRANT = [502, 503];
const HOSTS = range(100, 104);
const DISKS = [1100, 1101, 1102, 1104, 1108, 1109, 1110];
const STORAGE = [...range(600, 603), ...range(1560, 1563)];
const ADMIN = range(1300, 1304);
const CPU_PROFILES = range(1665, 1668);
const OWN_VM = [LOGIN, 2, 3, 5, 7, 10, ...POWER, ...GRANT, ...DISKS];
const CLUSTER = [
  ...[...OWN_VM, 1, 6, 8, 9, 11, 12, 14, 15, ...HOSTS, ...range(300, 303), ...range(400, 403), ...ADMIN],
  ...[1103, 1107, 1550, 1563, 1663, ...CPU_PROFILES],
];

/** The ids of each role's permits, as the engine's installation sets them. `SuperUser` has all. */
const PERMIT_IDS: Record<string, number[]> = {
  UserRole: [LOGIN, 5, 7, ...POWER, 303, 1106],
  PowerUserRole: [LOGIN, 1, 200, 1100, 1106, 1563, ...CPU_PROFILES],
  ClusterAdmin: CLUSTER,
  DataCenterAdmin: [...CLUSTER, ...range(200, 205), 404, ...range(700, 705), 900, 901, 1105, ...range(1203, 1205)],
  StorageAdmin: [...ADMIN, ...STORAGE, ...DISKS, 1103, 1106, 1107],
  HostAdmin: [...ADMIN, ...HOSTS, ...STORAGE],
  NetworkAdmin: [...ADMIN, 9, 104, 204, 403, 404, ...range(703, 705), ...range(1203, 1205)],
  UserVmManager: [...OWN_VM, 1, 9, 12, 1664, 1668],
  UserVmRunTimeManager: [...OWN_VM, 1, 9, 1668],
  UserInstanceManager: [...OWN_VM, 12, 1664],
  VmPoolAdmin: [...ADMIN, 1, ...range(300, 303), 1668],
  TemplateAdmin: [...ADMIN, ...range(200, 205), ...GRANT, 1106],
  TemplateOwner: [LOGIN, ...range(201, 204), ...GRANT],
  GlusterAdmin: [...ADMIN, ...HOSTS, ...range(400, 404), ...range(1000, 1004)],
  DiskOperator: [LOGIN, ...GRANT, ...DISKS],
  DiskCreator: [LOGIN, 1100],
  VmCreator: [LOGIN, 1, 1100, 1668],
  InstanceCreator: [LOGIN, 16, 1100],
  TemplateCreator: [LOGIN, 200],
  UserTemplateBasedVm: [1, 1668],
  QuotaConsumer: [901],
  ExternalEventsCreator: [1400],
  ExternalTasksCreator: [1500],
  ReadOnlyAdmin: [LOGIN],
  TagManager: [LOGIN, 1301, 1304],
  BookmarkManager: [LOGIN, 1302, 1304],
  EventNotificationManager: [LOGIN, 1303, 1304],
  AuditLogManager: [LOGIN, 1304],
  MacPoolAdmin: [LOGIN, ...range(1660, 1663)],
  MacPoolUser: [1663],
  VnicProfileUser: [9, 204],
  DiskProfileUser: [1563],
  UserProfileEditor: [504],
  VmImporterExporter: [LOGIN, 8, 1563, 1668],
  CpuProfileCreator: CPU_PROFILES,
  CpuProfileOperator: [1668],
};

export function builtInRoles(): RoleRow[] {
  return ROLES.map(({ id, name, description, administrative = false }) => {
    const held = PERMITS.filter((permit) => name === "SuperUser" || PERMIT_IDS[name]?.includes(Number(permit.id)));
    return { id, name, description, administrative, mutable: false, permits: new Set(held.map((it) => it.name)) };
  });
}

export function builtInRoleId(name: string): string {
  const role = ROLES.find((candidate) => candidate.name === name);
  if (!role) throw new Error(`There is no built-in role ${name}.`);
  return role.id;
}

/** Whether a user role on a container shows what is in it. The roles that only create or use things do not. */
export function showsChildren(role: RoleRow): boolean {
  if (role.mutable)
    return [...role.permits].some((permit) => !/^(login|create_(vm|instance|template|vm_pool|disk))$/.test(permit));
  return /^(UserRole|UserVmManager|DiskOperator|TemplateOwner|MacPoolUser)$/.test(role.name);
}
