import { fcLun, iscsiLun, TARGET } from "../../support/hardware";
import type { Home } from "./home";
import type { Maker, Recipe, Thing } from "./maker";
import { any, flags, pairs, type Members } from "./members";
import { COUNTS, GIB, MIB, texts } from "./values";

const portal = { address: "127.0.0.1", port: 3260, target: TARGET };

const nfs = (maker: Maker, path: string) => ({
  ...{ type: "nfs", address: "localhost", path },
  ...maker.one([
    { nfs_version: "v4_2", nfs_timeo: 6000, nfs_retrans: 0 },
    { nfs_version: "auto", nfs_timeo: 0 },
    { mount_options: "soft, nosharecache" },
    { mount_options: "" },
  ]),
});

/** The first is a data domain, and the second may be of any kind and stay unattached. */
export async function domains(maker: Maker, { dataCenter, defaultHost }: Home) {
  const kinds: Members[] = [
    { type: "iso", storage: nfs(maker, "/iso files") },
    { type: "export", storage: nfs(maker, "/export") },
    { storage: { type: "posixfs", path: "localhost:/ceph", vfs_type: "ceph", mount_options: "name=a,ro" } },
    { storage: { type: "glusterfs", address: "localhost", path: "/volume", vfs_type: "glusterfs" } },
    { storage: { type: "fcp", "logical_units.logical_unit": { "@id": fcLun(1) } } },
    { storage: { type: "iscsi", "logical_units.logical_unit": { "@id": iscsiLun(1), ...portal } } },
  ];
  const drawn = [{ storage: nfs(maker, "/odd") }, maker.one(kinds)];
  const made = await maker.several(2, (index) => ({
    resource: "StorageDomain",
    collection: "/storagedomains",
    element: "storage_domain",
    plain: { name: maker.name("domain"), type: "data", "host.@id": defaultHost.id, ...drawn[index] },
    oddities: [
      ...texts("description", "comment"),
      ...flags("wipe_after_delete", "discard_after_delete", "backup"),
      any("warning_low_space_indicator", COUNTS),
      any("critical_space_action_blocker", COUNTS),
    ],
    count: 4,
    isFixed: true,
  }));
  for (const { id } of made) {
    const [isAttached, rests] = [maker.chance(0.7), maker.chance(0.3)];
    const path = `${dataCenter.path}/storagedomains/${id}`;
    if (
      !isAttached ||
      !(await maker.send("POST", `${dataCenter.path}/storagedomains`, "storage_domain", { "@id": id }))
    )
      continue;
    await maker.atRest({ path });
    if (rests && (await maker.send("POST", `${path}/deactivate`, "action"))) await maker.atRest({ path });
  }
}

export function diskProfiles(maker: Maker, { domain, qos }: Home) {
  return maker.several(2, (index) => ({
    resource: "DiskProfile",
    collection: "/diskprofiles",
    element: "disk_profile",
    plain: { name: `io${index}`, "storage_domain.@id": domain.id },
    oddities: [...texts("description"), any("qos.@id", [undefined, ...qos.storage.map(({ id }) => id)])],
  }));
}

/** Several disks get one name. */
export function diskRecipe(maker: Maker, { domain }: Home, more: Members = {}): Recipe {
  const alias = maker.one(["data", "data", "0", "constructor"]);
  const layout = maker.one([{ format: "cow" }, { format: "raw", sparse: true }, { format: "raw", sparse: false }]);
  return {
    collection: "/disks",
    element: "disk",
    plain: { alias, provisioned_size: MIB, "storage_domains.storage_domain.@id": domain.id, ...layout, ...more },
    naming: "alias",
    oddities: [
      ...texts("description"),
      ...flags("wipe_after_delete"),
      any("provisioned_size", [512, 4096, MIB + 512, 1_000_000, GIB + 1]),
      more.format ? [{}] : [true, false].map((sparse) => ({ format: "cow", sparse, backup: "incremental" })),
    ],
    count: 3,
    isFixed: true,
  };
}

/** Returns those that several VMs can have. */
export async function disks(maker: Maker, home: Home): Promise<Thing[]> {
  const add = (more?: Members) => maker.need({ ...diskRecipe(maker, home, more), resource: "Disk" });
  await add();
  await add({ content_type: "iso", format: "raw" });
  const shared = await add({ shareable: true, format: "raw" });
  const luns = [
    { type: "fcp", "logical_units.logical_unit.@id": fcLun(2) },
    { type: "iscsi", "logical_units.logical_unit": { "@id": iscsiLun(2), ...portal } },
  ];
  const lun = await maker.need({
    resource: "Disk",
    collection: "/disks",
    element: "disk",
    plain: { alias: "lun", shareable: true, lun_storage: maker.one(luns) },
    naming: "alias",
    oddities: [...texts("description"), any("sgio", ["filtered", "unfiltered", "disabled"])],
    isFixed: true,
  });
  return [shared, lun];
}

export async function glusterVolume(maker: Maker, { cluster }: Home, host: Thing) {
  await maker.send("PUT", cluster.path, "cluster", { gluster_service: true });
  const bricks = (count: number) =>
    Array.from({ length: count }, (_, index) => ({ server_id: host.id, brick_dir: `/bricks/${index}` }));
  await maker.add({
    resource: "GlusterVolume",
    collection: `${cluster.path}/glustervolumes`,
    element: "gluster_volume",
    plain: { name: "volume", volume_type: "distribute", "bricks.brick": bricks(1) },
    oddities: [
      [{ volume_type: "replicate", replica_count: 3, "bricks.brick": bricks(3) }, { "bricks.brick": bricks(4) }],
      any("transport_types.transport_type", [["rdma"], ["tcp", "rdma"]]),
      any("options.option", [pairs({ "auth.allow": "*" }), pairs({ "user.note": "" })]),
    ],
    isFixed: true,
  });
}
