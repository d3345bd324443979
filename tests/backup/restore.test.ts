import { exportToDomain, exportToOva, importFromDomain, importFromOva } from "../../provider/backup/export";
import { FC_LUNS } from "../../simulator/inventory/infrastructure/hardware";
import { compareImages, IDENTICAL, MiB } from "../support/images";
import { type BackupSite, startBackupSite } from "./site";

let site: BackupSite;
let far: { clusterId: string; dataCenterId: string };

beforeAll(async () => {
  site = await startBackupSite();
  const { rest } = site;
  const dataCenter = await rest.post("/datacenters", "<data_center><name>far</name><local>false</local></data_center>");
  const cpu = "<cpu><type>Intel Nehalem Family</type></cpu>";
  const cluster = await rest.post(
    "/clusters",
    `<cluster><name>far</name><data_center id="${dataCenter.id}"/>${cpu}</cluster>`,
  );
  const host = await site.addHost("far1", "far");
  const storage = `<storage><type>fcp</type><logical_units><logical_unit id="${FC_LUNS[0].id}"/></logical_units></storage>`;
  const domain = await rest.post(
    "/storagedomains",
    `<storage_domain><name>san</name><type>data</type><host id="${host}"/>${storage}</storage_domain>`,
  );
  await rest.post(`/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${domain.id}"/>`);
  await rest.waitFor(`/datacenters/${dataCenter.id}`, ({ status }) => status === "up");
  far = { clusterId: cluster.id, dataCenterId: dataCenter.id };
});
afterAll(() => site.close());

const inventory = async () =>
  [...(await site.rest.list("/vms")), ...(await site.rest.list("/disks"))].map(({ id }) => id);

async function withNic(vmId: string) {
  const [profile] = await site.rest.list("/vnicprofiles");
  return site.rest.post(`/vms/${vmId}/nics`, `<nic><name>nic1</name><vnic_profile id="${profile.id}"/></nic>`);
}

describe("a restore", () => {
  test("into another data center, onto block storage, keeps the settings and gives a new identity", async () => {
    const vm = await site.subject([{ format: "raw" }, { name: "data", more: "<backup>incremental</backup>" }], {
      running: false,
    });
    await site.rest.put(`/vms/${vm.id}`, "<vm><description>The ledger</description><memory>2147483648</memory></vm>");
    const nic = await withNic(vm.id);
    const { id, attachments, images } = await site.restore(await vm.backUp(), far);

    expect(await site.rest.get(`/vms/${id}`)).toMatchObject({
      description: "The ledger",
      memory: "2147483648",
      cluster: { id: far.clusterId },
    });
    const [newNic] = await site.rest.list(`/vms/${id}/nics`);
    expect([newNic.name, newNic.mac.address === nic.mac.address]).toEqual(["nic1", false]);
    expect(attachments).toMatchObject([
      { bootable: "true", active: "true", disk: { name: "root", format: "cow", backup: "none" } },
      { bootable: "false", active: "true", disk: { name: "data", format: "cow", backup: "incremental" } },
    ]);
    expect([id, ...attachments.map(({ id }) => id)].filter((id) => [vm.id, ...vm.diskIds].includes(id))).toEqual([]);
    expect(compareImages(images.root, site.storage.imageOf(vm.diskIds[0]))).toBe(IDENTICAL);
    expect(compareImages(images.data, site.storage.imageOf(vm.diskIds[1]))).toBe(IDENTICAL);
  });

  test("leaves the original VM without a disk that it has let go since", async () => {
    const vm = await site.subject([{}], { running: false });
    const backup = await vm.backUp();
    await site.rest.delete(`/vms/${vm.id}/diskattachments/${vm.diskIds[0]}`);
    await site.restore(backup);
    expect(await site.rest.list(`/vms/${vm.id}/diskattachments`)).toEqual([]);
  });

  test("goes to the old domain unless told, and refuses a domain of another data center", async () => {
    const vm = await site.subject();
    const backup = await vm.backUp();
    const [old, other] = [(await site.rest.find("/storagedomains", "data")).id, await site.addDomain("second", "data")];
    const domainOf = async (target = {}) =>
      (await site.restore(backup, target)).attachments[0].disk.storage_domains.storage_domain.id;
    expect([await domainOf(), await domainOf({ storageDomainId: other })]).toEqual([old, other]);
    await expect(site.restore(backup, { ...far, storageDomainId: other })).rejects.toThrow(/The active ones are: san/);
  });

  test("that fails at its last disk, at the VM or at an attachment leaves nothing", async () => {
    const vm = await site.subject([{}, { name: "last" }]);
    await site.rest.put(`/vms/${vm.id}`, "<vm><delete_protected>true</delete_protected></vm>");
    const backup = await vm.backUp();
    const before = await inventory();
    site.sim.engine.hostFailures.arm("verifyImage", { target: "last" });
    await expect(site.restore(backup)).rejects.toThrow(/rejected the image/);
    await expect(site.restore(backup, { name: "no spaces" })).rejects.toThrow(/creating VM no spaces/);
    backup.manifest.disks[1].interface = "ide";
    await expect(site.restore(backup)).rejects.toThrow(/attaching disk last/);
    await expect(site.restore(backup, { name: vm.name })).rejects.toThrow(/already exists/);
    expect(await inventory()).toEqual(before);
  });
});

describe("an export", () => {
  let exports: string;
  let place: { clusterId: string; storageDomainId: string };
  beforeAll(async () => {
    exports = await site.addDomain("exports", "export");
    place = {
      clusterId: (await site.rest.find("/clusters", "Default")).id,
      storageDomainId: (await site.rest.find("/storagedomains", "data")).id,
    };
  });

  const ways = {
    "an export domain": {
      out: (vmId: string) => exportToDomain(site.engine(), vmId, exports),
      back: (vmId: string, target: Parameters<typeof importFromDomain>[3]) =>
        importFromDomain(site.engine(), exports, vmId, target),
    },
    "an OVA": {
      out: (vmId: string) =>
        exportToOva(site.engine(), vmId, { hostId: site.host.id, directory: "/srv", filename: vmId }),
      back: (vmId: string, target: Parameters<typeof importFromOva>[3]) =>
        importFromOva(site.engine(), site.host.id, `/srv/${vmId}`, target),
    },
  };

  test.each(Object.entries(ways))(
    "to %s comes back as it was then, beside the original, and failures are told",
    async (_, { out, back }) => {
      const vm = await site.subject([{}], { running: false });
      await withNic(vm.id);
      const held = site.storage.copyOf(vm.diskId);
      await out(vm.id);
      site.storage.write(vm.diskId, 0, MiB, "later");
      const onCreated = jest.fn();
      await back(vm.id, { ...place, name: `${vm.name}-copy`, onCreated });
      const copy = await site.rest.get(`/vms/${onCreated.mock.calls[0][0]}?follow=disk_attachments,nics`);
      expect(copy).toMatchObject({ name: `${vm.name}-copy`, status: "down", nics: { nic: { name: "nic1" } } });
      expect(compareImages(site.storage.imageOf(copy.disk_attachments.disk_attachment.id), held)).toBe(IDENTICAL);

      for (const work of ["exportVm", "importVm"]) site.sim.engine.hostFailures.arm(work);
      await expect(out(vm.id)).rejects.toThrow(/Failed to export Vm/);
      await expect(back(vm.id, { ...place, name: "lost", onCreated })).rejects.toThrow(/Failed to import Vm lost/);
    },
  );
});
