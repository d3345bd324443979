import type { StructName } from "../../model";

export const API_PATH = "/ovirt-engine/api";

/** `href("datacenters", id, "quotas", quotaId)`, for an object that is not at its type's usual place. */
export function href(...segments: string[]): string {
  return [API_PATH, ...segments].join("/");
}

const TOP_LEVEL: Partial<Record<StructName, string>> = {
  AffinityLabel: "affinitylabels",
  Cluster: "clusters",
  ClusterLevel: "clusterlevels",
  CpuProfile: "cpuprofiles",
  DataCenter: "datacenters",
  Disk: "disks",
  DiskProfile: "diskprofiles",
  Domain: "domains",
  Event: "events",
  Group: "groups",
  Host: "hosts",
  Icon: "icons",
  ImageTransfer: "imagetransfers",
  InstanceType: "instancetypes",
  Job: "jobs",
  MacPool: "macpools",
  Network: "networks",
  NetworkFilter: "networkfilters",
  OperatingSystemInfo: "operatingsystems",
  Role: "roles",
  SchedulingPolicy: "schedulingpolicies",
  StorageConnection: "storageconnections",
  StorageDomain: "storagedomains",
  Tag: "tags",
  Template: "templates",
  User: "users",
  Vm: "vms",
  VmPool: "vmpools",
  VnicProfile: "vnicprofiles",
};

/** The object's own `href`, or else the one that its type implies. */
export function hrefOf(type: StructName, value: object): string | undefined {
  if ("href" in value && typeof value.href === "string") return value.href;
  const collection = TOP_LEVEL[type];
  const id = idOf(value);
  return collection && id ? href(collection, id) : undefined;
}

export function idOf(value: object): string | undefined {
  return "id" in value && typeof value.id === "string" ? value.id : undefined;
}
