/** Compares the engine with a program by raw REST, with none of the provider's code. */
import assert from "node:assert/strict";
import { ADMIN_ID } from "../../simulator/access/records";
import type { Json } from "../support/driver";
import { many, type Rest, type Xml } from "../support/simulator";
import type { Deployment, Program } from "./deployment";

const COLLECTIONS: Record<string, string> = {
  DataCenter: "datacenters",
  Cluster: "clusters",
  Host: "hosts",
  StorageDomain: "storagedomains",
  Network: "networks",
  VnicProfile: "vnicprofiles",
  Vm: "vms",
  Disk: "disks",
  DiskAttachment: "vms/*/diskattachments",
  Snapshot: "vms/*/snapshots",
  Template: "templates",
  VmPool: "vmpools",
  Tag: "tags",
  AffinityGroup: "clusters/*/affinitygroups",
  AffinityLabel: "affinitylabels",
  Role: "roles",
  User: "users",
  Permission: "vms/*/permissions",
  Qos: "datacenters/*/qoss",
  Quota: "datacenters/*/quotas",
  MacPool: "macpools",
  DiskProfile: "diskprofiles",
  Connection: "storageconnections",
};

/** What is in the engine's lists and is nobody's object. */
const IS_INCIDENTAL: Record<string, (item: Xml) => boolean> = {
  Disk: (disk) => disk.content_type === "ovf_store",
  Snapshot: (snapshot) => snapshot.snapshot_type === "active",
  // Those of groups and of the administrator are built in, or given to a creator.
  Permission: (permission) => (permission.user?.id ?? ADMIN_ID) === ADMIN_ID,
};

export type Census = Record<string, number>;

export async function census(rest: Rest): Promise<Census> {
  const counts: Census = {};
  for (const [type, path] of Object.entries(COLLECTIONS)) {
    const [outer, inner] = path.split("/*/");
    const items = await rest.list(`/${outer}`);
    const counted = (list: Xml[]) => list.filter((it) => !IS_INCIDENTAL[type]?.(it)).length;
    counts[type] = inner ? 0 : counted(items);
    for (const { id } of inner ? items : []) counts[type] += counted(await rest.list(`/${outer}/${id}/${inner}`));
  }
  return counts;
}

/** The objects that a resource brings besides its own. */
function companions(type: string, inputs: Json): Census {
  const disks = inputs.template ? 1 : Object.keys(inputs.disks ?? {}).length;
  const byType: Record<string, Census> = {
    DataCenter: { Network: 1, VnicProfile: 1, Quota: 1 },
    StorageDomain: { DiskProfile: 1, Connection: 1 },
    Network: { VnicProfile: 1 },
    Vm: { Disk: disks, DiskAttachment: disks },
    Template: { Disk: 1 },
    VmPool: { Vm: inputs.size, Disk: inputs.size, DiskAttachment: inputs.size },
  };
  return byType[type] ?? {};
}

export function censusWith(baseline: Census, program: Program): Census {
  const counts = { ...baseline };
  for (const { type, inputs } of Object.values(program)) {
    for (const [added, count] of [[type, 1] as const, ...Object.entries(companions(type, inputs))])
      counts[added]! += count;
  }
  return counts;
}

export function assertCensus(found: Census, expected: Census) {
  const wrong = Object.keys(found).filter((type) => found[type] !== expected[type]);
  const counts = wrong.map((type) => `${found[type]} of ${type} instead of ${expected[type]}`);
  assert(wrong.length === 0, `The engine has ${counts.join(", ")}.`);
}

const bytes = (size: string) => String(parseInt(size) * 2 ** 30);
const ids = (items: Xml[]) => items.map(({ id }) => id).sort();
const byName = (items: [string, Json][]) => Object.fromEntries(items);

type Pairs = Record<string, [actual: Json, wanted: Json]>;
type Reader = (it: Xml, inputs: Json, under: (collection: string) => Promise<Xml[]>) => Promise<Pairs> | Pairs;

const vmValues: Reader = async (vm, inputs, under) => {
  const status: Pairs = { status: [vm.status, inputs.state === "running" ? "up" : "down"] };
  if (!inputs.memory) return status;
  const own = (await under("diskattachments?follow=disk")).filter(({ disk }) => disk.alias in inputs.disks);
  return {
    ...status,
    memory: [vm.memory, bytes(inputs.memory)],
    sockets: [vm.cpu.topology.sockets, String(inputs.cpu.sockets)],
    pending: [vm.next_run_configuration_exists, "false"],
    tags: [ids(await under("tags")), inputs.tags.toSorted()],
    disks: [
      byName(own.map(({ disk, active }) => [disk.alias, [disk.provisioned_size, disk.status, active]])),
      byName(Object.entries<Json>(inputs.disks).map(([name, { size }]) => [name, [bytes(size), "ok", "true"]])),
    ],
    nics: [
      byName((await under("nics?follow=vnic_profile")).map((nic) => [nic.name, [profileOf(nic), nic.plugged]])),
      byName(Object.entries<Json>(inputs.nics).map(([name, { vnicProfile }]) => [name, [vnicProfile, "true"]])),
    ],
  };
};
const profileOf = ({ vnic_profile: profile }: Xml) => (profile.name === "ovirtmgmt" ? profile.name : profile.id);
const members: Reader = async (_, inputs, under) => ({ vms: [ids(await under("vms")), inputs.vms.toSorted()] });

const READERS: Record<string, Reader> = {
  DataCenter: (it) => ({ status: [it.status, "up"] }),
  Host: async (it, inputs, under) => ({
    status: [it.status, "up"],
    comment: [it.comment, inputs.comment],
    networks: [(await under("networkattachments")).length, 1 + inputs.networks.length],
  }),
  StorageDomain: (it, inputs) => ({ dataCenter: [ids(many(it.data_centers?.data_center)), [inputs.dataCenter]] }),
  Network: (it, inputs) => ({ vlan: [it.vlan?.id, String(inputs.vlan)] }),
  Vm: vmValues,
  Disk: (it, inputs) => ({ size: [it.provisioned_size, bytes(inputs.size)], status: [it.status, "ok"] }),
  DiskAttachment: (it, inputs) => ({ vm: [it.vm.id, inputs.vm], active: [it.active, String(inputs.active)] }),
  Snapshot: (it) => ({ status: [it.snapshot_status, "ok"] }),
  Template: (it) => ({ status: [it.status, "ok"] }),
  VmPool: (it, inputs) => ({ size: [it.size, String(inputs.size)] }),
  Tag: (it, inputs) => (inputs.parent ? { parent: [it.parent.id, inputs.parent] } : {}),
  AffinityGroup: members,
  AffinityLabel: members,
  Role: async (_, inputs, under) => ({
    permits: [(await under("permits")).map(({ name }) => name).sort(), inputs.permits.toSorted()],
  }),
  Permission: (it, inputs) => ({ grant: [ids([it.role, it.user, it.vm]), Object.values(inputs).sort()] }),
  Qos: (it, inputs) => ({ iops: [it.max_iops, String(inputs.maxIops)] }),
  MacPool: (it, inputs) => ({ ranges: [many(it.ranges.range), inputs.ranges] }),
  DiskProfile: (it, inputs) => ({ qos: [it.qos?.id, inputs.qos.split("/")[1]] }),
};

export async function assertValues(rest: Rest, deployment: Deployment, program: Program) {
  for (const [name, { type, inputs: declared }] of Object.entries(program)) {
    const inputs = deployment.resolved(declared);
    const [id, owner] = deployment.get(name).id.split("/").reverse();
    const path = `/${COLLECTIONS[type]!.replace("*", owner ?? inputs.vm)}/${id}`;
    const object = await rest.get(path);
    const pairs: Pairs = {
      ...(inputs.name && type !== "User" && { name: [object.name, inputs.name] }),
      ...("description" in inputs && { description: [object.description || undefined, inputs.description] }),
      ...(await READERS[type]?.(object, inputs, (collection) => rest.list(`${path}/${collection}`))),
    };
    for (const [what, [actual, wanted]] of Object.entries(pairs))
      assert.deepEqual({ [name]: { [what]: actual } }, { [name]: { [what]: wanted } });
  }
}
