/** The collections, sub-collections and actions of API v3, each with the minor of 3.x that brought it. */
import { PARTS } from "../generated/parts";

const TOP_LEVEL = `capabilities clusters datacenters disks domains events groups hosts networks roles storagedomains
  templates users vmpools vms jobs:3 storageconnections:3 vnicprofiles:3 permissions:4 cpuprofiles:5 diskprofiles:5
  instancetypes:5 operatingsystems:5 schedulingpolicies:5`;

const BELOW: Record<string, string> = {
  clusters: "networks permissions affinitygroups:4 cpuprofiles:5",
  affinitygroups: "vms",
  cpuprofiles: "permissions",
  diskprofiles: "permissions",
  quotas: "quotaclusterlimits:6 quotastoragelimits:6 permissions:6",
  datacenters: "permissions quotas storagedomains clusters:3 networks:4 qoss:5",
  disks: "statistics activate deactivate permissions:2 move:2 copy:3",
  domains: "groups users",
  groups: "permissions roles",
  hosts: `nics permissions statistics storage activate deactivate commitnetconfig fence install iscsidiscover
    iscsilogin numanodes:5 fenceagents:6 networkattachments:6 setupnetworks:6 refresh:6 unmanagednetworks:6`,
  instancetypes: "nics watchdogs graphicsconsoles:6",
  networks: "permissions:2 vnicprofiles:3 labels:4",
  nics: "statistics activate deactivate reporteddevices:2 labels:4 networkattachments:6",
  roles: "permits",
  snapshots: "cdroms disks nics restore",
  storagedomains: "files permissions templates vms activate deactivate disks:3 storageconnections:3 diskprofiles:5",
  templates: "cdroms disks nics permissions export import watchdogs:3 register:5 graphicsconsoles:6",
  users: "permissions roles",
  vmpools: "permissions allocatevm:2",
  vms: `cdroms disks nics permissions snapshots statistics detach export import migrate shutdown start stop suspend
    reporteddevices:2 watchdogs:3 reboot:4 preview_snapshot:4 commit_snapshot:4 undo_snapshot:4 clone:5 numanodes:5
    register:5 graphicsconsoles:6 hostdevices:6 freezefilesystems:6 thawfilesystems:6`,
  vnicprofiles: "permissions",
};

const DECLARED_BY_PARTS = PARTS.flatMap(({ v3 }) => Object.entries(v3?.collections ?? {})).map(([path, since]) => {
  const [name = "", owner] = path.split("/").reverse();
  return { name, owner, since };
});

export function offered(owner: string | undefined, minor: number): string[] {
  const words = (owner === undefined ? TOP_LEVEL : (BELOW[owner] ?? "")).split(/\s+/).map((word) => word.split(":"));
  return [
    ...words.flatMap(([name = "", since = "1"]) => (name && minor >= Number(since) ? name : [])),
    ...DECLARED_BY_PARTS.filter((it) => it.owner === owner && minor >= it.since).map(({ name }) => name),
  ];
}

export function exists(segments: string[], minor: number): boolean {
  return segments.every((name, index) => index % 2 === 1 || offered(segments[index - 2], minor).includes(name));
}

export function v4Segment(name: string): string {
  return name === "labels" ? "networklabels" : name.replace("_", "");
}
