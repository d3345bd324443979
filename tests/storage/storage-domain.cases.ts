import { many } from "../support/simulator";
import { many } from "../support/simulator";
import { bareSite, fcLun, iscsiLun, nfs, TARGET } from "../support/site";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";

const xml = (inner: string) => `<storage_domain>${inner}</storage_domain>`;
const plain = (input: string, element: string, value: unknown, other: unknown): Step => ({
  set: { [input]: value },
  seen: { [element]: String(value) },
  drift: xml(`<${element}>${other}</${element}>`),
});
const refused = (input: string, value: unknown): Step => ({ set: { [input]: value }, expect: "refuse" });

async function places({ rest, path, id }: Subject): Promise<string[]> {
  return many((await rest.get(path)).data_centers?.data_center).map(
    (it) => `/datacenters/${it.id}/storagedomains/${id}`,
  );
}

async function deactivate({ rest }: Subject, place: string) {
  if ((await rest.get(place)).status === "active") await rest.post(`${place}/deactivate`);
  await rest.waitFor(place, ({ status }) => status === "maintenance");
}

async function detach(subject: Subject, from = "") {
  for (const place of (await places(subject)).filter((it) => it.includes(from))) {
    await deactivate(subject, place);
    await subject.rest.delete(place);
  }
}

async function remove(subject: Subject) {
  await detach(subject);
  await subject.rest.request("DELETE", `${subject.path}?host=host1&format=true`);
}

const status = (expected: string) => async (subject: Subject) =>
  expect((await subject.rest.get((await places(subject))[0]!)).status).toBe(expected);

const reconnect =
  (inner: string) =>
  async ({ rest, path }: Subject) => {
    const [{ id }] = await rest.list(`${path}/storageconnections`);
    await rest.put(`/storageconnections/${id}?force=true`, `<storage_connection>${inner}</storage_connection>`);
  };

const mountOptions = (backing: string): Step => ({
  set: { [`${backing}.mountOptions`]: "noatime" },
  seen: { "storage.mount_options": "noatime" },
  drift: reconnect("<mount_options>ro</mount_options>"),
  since: "4.1",
});

const moreLuns = (backing: string, first: string, second: string): Step[] => [
  {
    set: { [`${backing}.luns`]: [second, first] },
    async seen({ rest, path }) {
      const units = many((await rest.get(path)).storage.volume_group.logical_units.logical_unit);
      // A LUN is listed once for each connection.
      expect([...new Set(units.map(({ id }) => id))].sort()).toEqual([first, second]);
    },
    cannotDrift: "The API takes a LUN from a domain only by moving its data to the others.",
  },
  refused(`${backing}.luns`, [first]),
];

const inDefault = { name: "more", dataCenter: "Default", host: "host1" };

export const cases = [
  lifecycleCase({
    resource: "StorageDomain",
    title: "on NFS",
    given: async ({ stack }) => {
      const lab = await bareSite(stack, "lab");
      await stack.create("StorageDomain", "first", lab.domainInputs("first"));
      return { lab: lab.dataCenter.id };
    },
    inputs: () => ({ ...inDefault, nfs: nfs("more") }),
    steps: ({ lab }) => [
      refused("type", "export"),
      plain("name", "name", "fast", "other"),
      plain("description", "description", "SSDs", ""),
      plain("comment", "comment", "Shelf 2", ""),
      plain("wipeAfterDelete", "wipe_after_delete", true, false),
      plain("backup", "backup", true, false),
      plain("lowSpaceWarningPercent", "warning_low_space_indicator", 20, 5),
      { ...plain("criticalSpace", "critical_space_action_blocker", 8, 2), set: { criticalSpace: "8 GiB" } },
      refused("nfs.address", "other.example.com"),
      refused("nfs.path", "/exports/other"),
      mountOptions("nfs"),
      refused("nfs.mountOptions", "noatime,vers=4.2"),
      {
        set: { "nfs.version": "v4_2", "nfs.timeout": 100, "nfs.retransmissions": 3 },
        seen: { "storage.nfs_version": "v4_2", "storage.nfs_timeo": "100", "storage.nfs_retrans": "3" },
        drift: reconnect("<nfs_version>v3</nfs_version><nfs_timeo>600</nfs_timeo><nfs_retrans>6</nfs_retrans>"),
        since: "4.2",
      },
      {
        set: { state: "maintenance" },
        seen: status("maintenance"),
        drift: async (subject) => subject.rest.post(`${(await places(subject))[0]}/activate`),
      },
      { set: { state: undefined }, seen: status("active") },
      { set: { dataCenter: lab, host: "lab1" }, seen: { "data_centers.data_center.id": lab }, drift: detach },
      { set: { adopt: true, formatOnDelete: true }, seen: status("active") },
    ],
    remove,
    importAs: () => ["fast"],
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "for ISO files",
    given: async ({ stack }) => {
      const lab = await bareSite(stack, "lab");
      await stack.create("StorageDomain", "first", lab.domainInputs("first"));
      return { lab: lab.dataCenter.id };
    },
    inputs: () => ({ ...inDefault, type: "iso", nfs: nfs("iso") }),
    steps: ({ lab }) => [
      {
        set: { sharedWith: ["lab"] },
        seen: async (subject) => expect(await places(subject)).toHaveLength(2),
        drift: (subject) => detach(subject, lab),
      },
      { set: { sharedWith: undefined }, seen: async (subject) => expect(await places(subject)).toHaveLength(1) },
    ],
    remove,
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "on Gluster",
    since: "3.4",
    inputs: () => ({ ...inDefault, gluster: { address: "gluster.example.com", path: "/data" } }),
    steps: () => [
      refused("gluster.address", "other"),
      refused("gluster.path", "/other"),
      refused("gluster.mountOptions", "noatime"),
      {
        ...mountOptions("gluster"),
        set: { "gluster.mountOptions": "noatime", state: "maintenance" },
        drift: reconnect("<mount_options>ro</mount_options><host><name>host1</name></host>"),
        drifts: ["gluster.mountOptions"],
      },
      {
        set: { "gluster.mountOptions": "sync", state: "active" },
        seen: { "storage.mount_options": "sync" },
        since: "4.1",
      },
    ],
    remove,
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "on a POSIX file system",
    since: "3.4",
    inputs: () => ({ ...inDefault, posix: { path: "ceph.example.com:/data", vfsType: "ceph" } }),
    steps: () => [refused("posix.path", "/dev/sdb"), refused("posix.vfsType", "gfs2"), mountOptions("posix")],
    remove,
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "on a host's own disk",
    since: "4.2",
    given: async ({ stack }) => ({ edge: (await bareSite(stack, "edge", { local: true })).dataCenter.id }),
    inputs: ({ edge }) => ({ name: "own", dataCenter: edge, local: { path: "/data" } }),
    steps: () => [refused("local.path", "/other"), refused("dataCenter", "Default")],
    remove: detach,
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "on iSCSI",
    since: "3.4",
    inputs: () => ({ ...inDefault, iscsi: { address: "192.0.2.20", target: TARGET, luns: [iscsiLun(1)] } }),
    steps: () => [
      refused("iscsi.address", "192.0.2.21"),
      refused("iscsi.port", 3261),
      refused("iscsi.target", "iqn.2026-01.test:other"),
      {
        set: { "iscsi.username": "ovirt", "iscsi.password": "chap-secret" },
        seen: { "storage.volume_group.logical_units.logical_unit.username": "ovirt" },
        drift: reconnect("<username>other</username>"),
        since: "4.1",
      },
      { set: { overwriteLuns: true }, seen: status("active") },
      ...moreLuns("iscsi", iscsiLun(1), iscsiLun(2)),
      plain("discardAfterDelete", "discard_after_delete", true, false),
    ],
    remove,
  }),
  lifecycleCase({
    resource: "StorageDomain",
    title: "on Fibre Channel",
    since: "3.4",
    inputs: () => ({ ...inDefault, fibreChannel: { luns: [fcLun(1)] } }),
    steps: () => moreLuns("fibreChannel", fcLun(1), fcLun(2)),
    remove,
  }),
];
