import { allCases } from "./load";
import { runLifecycle } from "./run";
import { lifecycleCase, type Subject } from "./table";

/** These need an engine that speaks API v4, and say so in preview. */
const NOT_ON_V3 = ["Backup", "GlusterVolume"];

const cases = allCases();

/** The usual case changes a disk that no VM holds, which no engine before 4.4 can. */
const heldDisk = lifecycleCase({
  resource: "Disk",
  title: "that a VM holds",
  async given({ rest, stack }) {
    const domain = { name: "fast", dataCenter: "Default", host: "host1", nfs: { address: "nas", path: "/fast" } };
    return {
      vm: (await stack.create("Vm", "holder", { cluster: "Default" })).id,
      data: (await rest.find("/storagedomains", "data")).id,
      fast: (await stack.create("StorageDomain", "fast", domain)).id,
    };
  },
  inputs: () => ({ name: "pgdata", storageDomain: "data", size: "1 GiB" }),
  steps({ vm, data, fast }) {
    const isOn = async ({ rest, path }: Subject, id: string) =>
      expect((await rest.get(path)).storage_domains.storage_domain.id).toBe(id);
    return [
      {
        set: { storageDomain: "fast" },
        async seen(subject) {
          await isOn(subject, fast);
          await subject.rest.post(
            `/vms/${vm}/diskattachments`,
            `<disk_attachment><interface>virtio</interface><disk id="${subject.id}"/></disk_attachment>`,
          );
        },
      },
      { set: { name: "007" }, seen: { alias: "007" }, drift: "<disk><alias>other</alias></disk>" },
      { set: { description: "Data" }, seen: { description: "Data" }, drift: "<disk><description/></disk>" },
      {
        set: { wipeAfterDelete: true },
        seen: { wipe_after_delete: "true" },
        drift: "<disk><wipe_after_delete>false</wipe_after_delete></disk>",
      },
      { set: { size: "2 GiB" }, seen: { provisioned_size: String(2 ** 31) } },
      { set: { size: "1 GiB" }, expect: "refuse" },
      { set: { storageDomain: "data" }, seen: (subject) => isOn(subject, data) },
    ];
  },
  importAs: () => ["007"],
});

/** The usual cases mix these with what only v4 has. */
const guestAndMedia = lifecycleCase({
  resource: "Vm",
  title: "with cloud-init, a CD from an ISO domain, and tags",
  async given({ rest, stack, simulator }) {
    await stack.create("StorageDomain", "iso", {
      name: "iso",
      type: "iso",
      dataCenter: "Default",
      host: "host1",
      nfs: { address: "nas", path: "/iso" },
    });
    simulator.site.addIsoFile("iso", "install.iso");
    await rest.post("/tags", "<tag><name>prod</name></tag>");
    return {};
  },
  inputs: () => ({ name: "web", cluster: "Default", cloudInit: { hostName: "web", password: "first" } }),
  steps: () => [
    {
      set: { "cloudInit.userData": "runcmd: []\n", "cloudInit.interfaces.eth0.address": "192.0.2.10/24" },
      seen: {
        "initialization.custom_script": "runcmd: []\n",
        "initialization.nic_configurations.nic_configuration.ip.netmask": "255.255.255.0",
      },
      drift: "<vm><initialization><custom_script>x</custom_script><nic_configurations/></initialization></vm>",
    },
    {
      set: { cdrom: "install.iso" },
      seen: async ({ rest, path }) =>
        expect(await rest.list(`${path}/cdroms`)).toMatchObject([{ file: { id: "install.iso" } }]),
      drift: async ({ rest, path }) =>
        rest.put(`${path}/cdroms/${(await rest.list(`${path}/cdroms`))[0].id}`, '<cdrom><file id=""/></cdrom>'),
    },
    {
      set: { cdrom: undefined },
      seen: async ({ rest, path }) => expect((await rest.list(`${path}/cdroms`))[0].file).toBeUndefined(),
    },
    {
      set: { tags: ["prod"] },
      seen: async ({ rest, path }) => expect(await rest.list(`${path}/tags`)).toMatchObject([{ name: "prod" }]),
    },
    { set: { cloudInit: undefined }, seen: { "initialization.host_name": undefined } },
  ],
});

runLifecycle([...cases.filter(({ resource }) => !NOT_ON_V3.includes(resource)), heldDisk, guestAndMedia], {
  engineVersion: "3.6",
});
