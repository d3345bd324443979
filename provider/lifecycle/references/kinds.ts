/** The kinds of engine object that can be named: where each lives, what holds it, and how far its name is unique. */
import type { Identified, StructName, Structs } from "../../../model";

export interface Kind<Type extends StructName = StructName> {
  type: Type;
  /** For messages: "storage domain". */
  noun: string;
  collection: string;
  /** The kind of object that holds this one. */
  owner?: Kind;
  /** The collection lies under its owner, and a resource's id is `OWNER-ID/ID`. */
  nested?: boolean;
  /** The kind within which a name is looked up. Without it, the whole engine. */
  scope?: Kind;
  /** No two in one scope have the same name. */
  unique?: boolean;
  ownersOf?(entity: Structs[Type]): (Identified | undefined)[];
  /** For a kind whose objects are not known by `name`. */
  nameOf?(entity: Structs[Type]): string | undefined;
  /** Narrows down several objects of one name. */
  prefer?(matches: Structs[Type][]): Structs[Type][];
}

export function defineKind<Type extends StructName>(
  type: Type,
  noun: string,
  collection: string,
  rest: Partial<Kind<Type>> = {},
): Kind<Type> {
  return { type, noun, collection, unique: true, ...rest };
}

const dataCenter = defineKind("DataCenter", "data center", "datacenters");
const cluster = defineKind("Cluster", "cluster", "clusters", { owner: dataCenter, ownersOf: (it) => [it.data_center] });
const storageDomain = defineKind("StorageDomain", "storage domain", "storagedomains", {
  owner: dataCenter,
  ownersOf: (it) => it.data_centers ?? [it.data_center],
});
const network = defineKind("Network", "network", "networks", {
  owner: dataCenter,
  scope: dataCenter,
  ownersOf: (it) => [it.data_center],
});

const inCluster = { owner: cluster, scope: cluster, ownersOf: (it: { cluster?: Identified }) => [it.cluster] };
const vm = defineKind("Vm", "VM", "vms", { ...inCluster, scope: dataCenter });
const under = (owner: Kind): Pick<Kind, "owner" | "scope" | "nested"> => ({ owner, scope: owner, nested: true });

export const kinds = {
  dataCenter,
  cluster,
  storageDomain,
  network,
  vm,
  host: defineKind("Host", "host", "hosts", inCluster),
  vnicProfile: defineKind("VnicProfile", "vNIC profile", "vnicprofiles", {
    owner: network,
    scope: network,
    ownersOf: (it) => [it.network],
  }),
  disk: defineKind("Disk", "disk", "disks", {
    owner: storageDomain,
    scope: dataCenter,
    unique: false,
    ownersOf: (it) => it.storage_domains ?? [],
  }),
  diskAttachment: defineKind("DiskAttachment", "disk attachment", "diskattachments", { ...under(vm), unique: false }),
  snapshot: defineKind("Snapshot", "snapshot", "snapshots", {
    ...under(vm),
    unique: false,
    nameOf: (it) => it.description,
  }),
  template: defineKind("Template", "template", "templates", {
    ...inCluster,
    scope: dataCenter,
    // Every version of a template has the name of its base, and the engine takes the name for the newest.
    unique: false,
    prefer: (matches) => {
      if (new Set(matches.map((it) => it.version?.base_template?.id ?? it.id)).size > 1) return matches;
      return matches
        .toSorted((a, b) => (b.version?.version_number ?? 0) - (a.version?.version_number ?? 0))
        .slice(0, 1);
    },
  }),
  vmPool: defineKind("VmPool", "VM pool", "vmpools", { ...inCluster, scope: undefined }),
  instanceType: defineKind("InstanceType", "instance type", "instancetypes"),
  affinityGroup: defineKind("AffinityGroup", "affinity group", "affinitygroups", { owner: cluster, nested: true }),
  affinityLabel: defineKind("AffinityLabel", "affinity label", "affinitylabels"),
  tag: defineKind("Tag", "tag", "tags"),
  macPool: defineKind("MacPool", "MAC pool", "macpools"),
  qos: defineKind("Qos", "QoS", "qoss", { ...under(dataCenter), unique: false }),
  quota: defineKind("Quota", "quota", "quotas", under(dataCenter)),
  diskProfile: defineKind("DiskProfile", "disk profile", "diskprofiles", {
    owner: storageDomain,
    scope: storageDomain,
    ownersOf: (it) => [it.storage_domain],
  }),
  cpuProfile: defineKind("CpuProfile", "CPU profile", "cpuprofiles", inCluster),
  glusterVolume: defineKind("GlusterVolume", "Gluster volume", "glustervolumes", under(cluster)),
  role: defineKind("Role", "role", "roles"),
  user: defineKind("User", "user", "users", { nameOf: (it) => it.user_name }),
  group: defineKind("Group", "group", "groups", { unique: false }),
  permission: defineKind("Permission", "permission", "permissions", { unique: false }),
  schedulingPolicy: defineKind("SchedulingPolicy", "scheduling policy", "schedulingpolicies"),
  networkFilter: defineKind("NetworkFilter", "network filter", "networkfilters"),
};

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export function isUuid(text: string): boolean {
  return UUID.test(text);
}

/** Whether the text is a resource's id, `ID` or `OWNER-ID/ID`, rather than a name. */
export function isId(text: string): boolean {
  return text.split("/").every(isUuid);
}

/** The engine's own id within a resource's id. */
export function engineIdOf(id: string): string {
  return id.slice(id.lastIndexOf("/") + 1).toLowerCase();
}

export function collectionPath(kind: Kind, ownerId?: string): string {
  return kind.nested && kind.owner
    ? `${kind.owner.collection}/${encodeURIComponent(ownerId ?? "")}/${kind.collection}`
    : kind.collection;
}

/** The API path of the object with this resource id. */
export function pathOf(kind: Kind, id: string): string {
  return `${collectionPath(kind, id.split("/")[0])}/${encodeURIComponent(engineIdOf(id))}`;
}

/** The VM's id within the id of its attachment or snapshot. */
export function ownerIdOf(id: string): string {
  return id.slice(0, id.indexOf("/"));
}
