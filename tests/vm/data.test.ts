/** No change to a VM, and not its end either, loses data that the program did not give up. */
import { expectSettled } from "../support/driver";
import { bootDisk, GIB, runningVm, siteTest, stoppedVm, type VmSite } from "../support/vm-site";

async function diskNames({ rest }: VmSite) {
  const disks = await rest.list("/disks");
  return disks
    .flatMap(({ alias, content_type, status }) => (content_type === "data" ? `${alias} ${status}` : []))
    .sort();
}

siteTest("destroying the VM leaves pgdata whole", async (site) => {
  const vm = await site.create("db", runningVm);
  const disk = await site.stack.create("Disk", "pgdata", { name: "pgdata", storageDomain: "data", size: "100 GiB" });
  const attachment = await site.stack.create("DiskAttachment", "pgdata", { vm: vm.id, disk: disk.id });
  const { image_id } = await site.rest.get(`/disks/${disk.id}`);
  await expectSettled(vm, { name: "db", ...runningVm });
  await vm.destroy();
  expect(await diskNames(site)).toEqual(["pgdata ok"]);
  expect(await site.rest.get(`/disks/${disk.id}`)).toMatchObject({ image_id, provisioned_size: `${100 * GIB}` });
  await attachment.destroy();
  expect(await disk.refresh()).toEqual([]);
});

siteTest("a VM takes its inherited and inline disks along, and no namesake, LUN or shared disk", async (site) => {
  await site.addTemplate("el9");
  const before = await diskNames(site);
  const vm = await site.create("db", { cluster: "Default", template: "el9", disks: { logs: { size: "1 GiB" } } });
  const unit = '<logical_units><logical_unit id="36001405aaaa"/></logical_units>';
  const lun = await site.run(
    "post",
    "/disks",
    `<disk><alias>lun</alias><lun_storage><type>fcp</type>${unit}</lun_storage></disk>`,
  );
  const foreign = [
    await site.addDisk("root"),
    await site.addDisk("logs"),
    await site.addDisk("shared", "<format>raw</format><shareable>true</shareable>"),
    lun.id,
  ];
  for (const id of foreign) await site.attach(vm, id);
  expect(await vm.refresh()).toEqual([]);
  await vm.destroy();
  for (const id of foreign) await site.run("delete", `/disks/${id}`);
  expect(await diskNames(site)).toEqual(before);
});

siteTest(
  "a foreign disk in a snapshot, or delete protection, stops the destroy before the VM is touched",
  async (site) => {
    const vm = await site.create("db", { ...runningVm, deleteProtected: true });
    const refused = (message: RegExp) => site.writesOf(() => expect(vm.destroy()).rejects.toThrow(message));
    expect(await refused(/protected from deletion/)).toEqual([]);
    await vm.up({ name: "db", ...runningVm });

    await site.addSnapshot(vm, "only its own");
    await site.attach(vm, await site.addDisk("pgdata"));
    const snapshot = await site.addSnapshot(vm, "nightly");
    expect(await refused(/would destroy disks.*pgdata \(.*\), in "nightly"\./)).toEqual([]);

    await site.run("delete", `/vms/${vm.id}/snapshots/${snapshot}`);
    await vm.destroy();
    expect(await diskNames(site)).toEqual(["pgdata ok"]);
  },
);

siteTest("a replacement keeps foreign disks too", async (site) => {
  await site.addTemplate("el9");
  const vm = await site.create("db", stoppedVm);
  const pgdata = await site.addDisk("pgdata");
  await site.attach(vm, pgdata);
  expect((await vm.up({ name: "db", cluster: "Default", template: "el9" })).op).toBe("replace");
  expect((await site.rest.get(`/disks/${pgdata}`)).status).toBe("ok");
});

siteTest("an entry that leaves the program is detached and kept, and preview says so", async (site) => {
  const inputs = { name: "db", ...runningVm };
  const withLogs = { ...inputs, disks: { ...bootDisk, logs: { size: "1 GiB" } } };
  const vm = await site.create("db", withLogs);
  const rekeyed = { ...inputs, disks: { ...bootDisk, journal: { name: "logs", size: "1 GiB" } } };
  await expect(vm.preview(rekeyed)).rejects.toThrow(/disks.journal: .*keep its key/);
  const snapshot = await site.addSnapshot(vm, "nightly");
  await expect(vm.preview(inputs)).rejects.toThrow(/disks.logs: .*in the snapshots "nightly"/);
  await site.run("delete", `/vms/${vm.id}/snapshots/${snapshot}`);

  expect(await site.logsOf(() => vm.preview(inputs))).toMatch(/warning: Disk logs .* will be detached, and kept/);
  await vm.up(inputs);
  expect(Object.keys(await site.disks(vm))).toEqual(["root"]);
  await expectSettled(vm, inputs);
  await vm.destroy();
  expect(await diskNames(site)).toEqual(["logs ok"]);
});

siteTest("a template's disk is named, placed and let go without ever being doubled or detached", async (site) => {
  await site.addTemplate("el9");
  const fast = await site.addDomain("fast");
  const inputs = { name: "web", cluster: "Default", template: "el9", state: "running" };
  const preview = (disks: object) => site.stack.resource("Vm").preview({ ...inputs, disks });
  await expect(preview({ os: { size: "20 GiB", bootable: true } })).rejects.toThrow(/set its name to "root"/);
  await expect(preview({ os: { storageDomain: "data" } })).rejects.toThrow(/The template's disks are named root/);
  await expect(preview({ root: { storageDomain: "fast" } })).rejects.toThrow(
    /disks.root.storageDomain: .*Set clone to true/,
  );

  const vm = await site.create("web", {
    ...inputs,
    clone: true,
    disks: { os: { name: "root", storageDomain: "fast" } },
  });
  await vm.up({ ...inputs, clone: true });
  expect(Object.values(await site.disks(vm))).toMatchObject([
    { active: "true", disk: { storage_domains: { storage_domain: { id: fast } } } },
  ]);
  await expectSettled(vm, { ...inputs, clone: true });
  const { id } = (await site.disks(vm)).root;
  await vm.destroy();
  expect((await site.rest.request("GET", `/disks/${id}`)).status).toBe(404);
});

siteTest("a disk that somebody renamed or detached is found again, not made anew", async (site) => {
  const inputs = { name: "db", ...stoppedVm };
  const vm = await site.create("db", inputs);
  const { id } = vm.outputs.disks.root;
  await site.run("put", `/disks/${id}`, "<disk><alias>renamed</alias></disk>");
  await expectSettled(vm, inputs);
  await site.run("delete", `/vms/${vm.id}/diskattachments/${id}`);
  expect(await vm.refresh()).toEqual([expect.stringMatching(/^disks/)]);
  await vm.up({ ...inputs, disks: { root: { ...bootDisk.root, size: "2 GiB" } } });
  expect(Object.values(await site.disks(vm))).toMatchObject([
    { id, bootable: "true", disk: { provisioned_size: `${2 * GIB}` } },
  ]);
});

siteTest("an imported VM owns only the disks that its program declares", async (site) => {
  const made = await site.create("db", stoppedVm);
  await site.attach(made, await site.addDisk("pgdata"));
  const vm = await site.stack.resource("Vm", "imported").import("db");
  expect(Object.keys(vm.inputs.disks).sort()).toEqual(["pgdata", "root"]);
  expect(await site.writesOf(() => vm.up({ name: "db", ...stoppedVm }))).toEqual([]);
  const both = { name: "db", ...stoppedVm, disks: { ...bootDisk, pgdata: { size: "1 GiB" } } };
  await vm.refresh();
  expect(await site.logsOf(() => vm.preview(both))).toContain("Disk pgdata is attached already");
  await vm.destroy();
  expect(await diskNames(site)).toEqual(["pgdata ok"]);
});

siteTest(
  "a disk that the engine fails to make ends the up with the cause, and blocks neither the next nor a destroy",
  async (site) => {
    site.simulator.engine.hostFailures.arm("createVolume");
    const vm = site.stack.resource("Vm");
    await expect(vm.up({ name: "db", ...runningVm })).rejects.toThrow(/creating disk root of VM db.*job failed/);
    await expect(vm.up({ name: "db", ...runningVm })).rejects.toThrow(/failed to create disk root.*unlock_entity/);
    await vm.destroy();
    expect(await site.rest.list("/vms")).toEqual([]);
  },
);

siteTest(
  "a VM whose template disks cannot be made vanishes, and the up says why",
  async (site) => {
    await site.addTemplate("el9");
    site.simulator.engine.hostFailures.arm("createVmDisks");
    const vm = site.stack.resource("Vm");
    await expect(vm.up({ name: "web", cluster: "Default", template: "el9" })).rejects.toThrow(/job failed.*web/);
    site.simulator.settle();
    if (vm.state) expect(await vm.refresh()).toEqual(["(deleted)"]);
    expect(await site.rest.find("/vms", "web")).toBeUndefined();
  },
  { operationMs: { createVmDisks: 200 } },
);
