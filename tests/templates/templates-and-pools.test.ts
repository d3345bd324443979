import { grant } from "../../simulator/access/grants";
import { pools } from "../../simulator/inventory/vms/pools";
import { computeSites } from "../support/compute";
import { expectSettled } from "../support/driver";

const start = computeSites();
const small = { name: "root", storageDomain: "data", size: "1 GiB" };

test("a disk becomes a template, and nothing else is left on the way up or down", async () => {
  const { rest, stack, names, ids } = await start();
  const disk = await stack.create("Disk", "root", small);
  const templates = await stack.together(() =>
    Promise.all(["a", "b"].map((name) => stack.create("Template", name, { name, disk: disk.id, cluster: "Default" }))),
  );
  expect(await names("/vms")).toEqual([]);
  expect(await rest.list(`/templates/${templates[0]!.id}/diskattachments`)).toMatchObject([{ bootable: "true" }]);
  await Promise.all(templates.map((template) => template.destroy()));
  expect(await ids("/disks")).toEqual([disk.id]);
});

test("a template that fails says why, and leaves its disk free", async () => {
  const { sim, stack, names, ids } = await start();
  const disk = await stack.create("Disk", "root", small);
  const template = stack.resource("Template");
  sim.engine.hostFailures.arm("createTemplate");
  await expect(template.up({ disk: disk.id, cluster: "Default" })).rejects.toThrow(
    /Failed to complete creation of Template/,
  );
  expect([template.state, await names("/vms"), await ids("/disks")]).toEqual([undefined, [], [disk.id]]);
});

test("a template waits for the disks that the same run attaches to its VM", async () => {
  const { stack, addVm } = await start({ operationMs: { createDisk: 800 } });
  const vm = (await addVm("builder", [])).id;
  const [, template] = await stack.together(() =>
    Promise.all([
      stack.create("Disk", "root", small).then((disk) => stack.create("DiskAttachment", "root", { vm, disk: disk.id })),
      stack.create("Template", "el9", { vm }),
    ]),
  );
  expect(template.outputs.diskNames).toEqual(["root"]);
});

test("a running VM gives a template only through a snapshot", async () => {
  const { stack, addVm } = await start();
  const vm = (await addVm("db", [{}], { running: true })).id;
  await expect(stack.create("Template", "db", { vm })).rejects.toThrow(/vm: VM db is running.*snapshot/);
  const snapshot = await stack.create("Snapshot", "now", { vm, description: "now" });
  expect(snapshot.outputs.hasMemory).toBe(false);
  expect((await stack.create("Snapshot", "bare", { vm, description: "bare", disks: [] })).outputs.diskIds).toEqual([]);
  expect((await stack.create("Template", "db", { vm, snapshot: snapshot.id })).outputs.diskNames).toEqual(["root"]);
  expect((await stack.create("Snapshot", "warm", { vm, description: "warm", memory: true })).outputs.hasMemory).toBe(
    true,
  );
});

test("versions of one template are made in parallel, whichever version its name means", async () => {
  const { stack, addTemplate } = await start();
  const base = await addTemplate("el9");
  const version = (versionName: string) =>
    stack.create("Template", versionName, { vm: "el9-source", baseTemplate: "el9", versionName });
  const first = await version("a");
  const all = [first, ...(await stack.together(() => Promise.all([version("b"), version("c")])))];
  expect(all.map(({ outputs }) => outputs.versionNumber).sort()).toEqual([2, 3, 4]);
  expect(all.map(({ outputs }) => [outputs.name, outputs.baseTemplateId])).toEqual(Array(3).fill(["el9", base]));
  await expectSettled(first, { vm: "el9-source", baseTemplate: "el9", versionName: "a" });
  await expect(stack.resource("Template").preview({ name: "el9", vm: "el9-source" })).rejects.toThrow(/import/);
});

test("a first version has a name, and neither it nor a pool needs its source's cluster", async () => {
  const { rest, stack, addVm } = await start();
  const { id } = await rest.find("/datacenters", "Default");
  const cpu = "<cpu><type>Intel Nehalem Family</type></cpu>";
  await rest.post("/clusters", `<cluster><name>other</name><data_center id="${id}"/>${cpu}</cluster>`);
  const inputs = { vm: (await addVm("source", [])).id, cluster: "other", versionName: "first" };
  const template = await stack.create("Template", "el9", inputs);
  await expectSettled(template, inputs);
  const pool = await stack.create("VmPool", "desks", { template: template.id, cluster: "Default" });
  expect(pool.outputs.vms).toHaveLength(1);
});

test("a template stays while a thin VM rests on it, and outlasts that VM's disks", async () => {
  const { rest, stack, addVm, names } = await start({ operationMs: { removeDisk: 500 } });
  const template = await stack.create("Template", "el9", { name: "el9", vm: (await addVm("source")).id });
  const thin = await addVm("theirs", [], { template: "el9" });
  await expect(template.destroy()).rejects.toThrow(/used by the following VMs: theirs/);
  await rest.delete(`/vms/${thin.id}`);
  await template.destroy();
  expect(await names("/templates")).toEqual(["Blank"]);
});

test("an edit of a template keeps its sound card", async () => {
  const { rest, stack, addVm } = await start();
  const inputs = { vm: (await addVm("source", [])).id };
  await rest.put(`/vms/${inputs.vm}`, "<vm><soundcard_enabled>true</soundcard_enabled></vm>");
  const template = await stack.create("Template", "el9", inputs);
  await template.up({ ...inputs, comment: "edited" });
  expect((await rest.find("/templates?all_content=true", template.outputs.name)).soundcard_enabled).toBe("true");
});

test("a failed snapshot says why and stays out of the state", async () => {
  const { sim, stack, addVm } = await start();
  const snapshot = stack.resource("Snapshot");
  const inputs = { vm: (await addVm("db")).id, description: "now" };
  await expect(snapshot.up({ ...inputs, disks: ["rot"] })).rejects.toThrow(
    /disks\[0\]: The VM has no disk "rot". Its disks: root/,
  );
  sim.engine.hostFailures.arm("createSnapshot");
  await expect(snapshot.up(inputs)).rejects.toThrow(/Failed to complete snapshot 'now'/);
  expect(snapshot.state).toBeUndefined();
});

describe("destroying a pool", () => {
  const inputs = { name: "desk-??", cluster: "Default", template: "el9", size: 2 };

  test("powers off and removes its VMs and their disks", async () => {
    const { rest, stack, addTemplate, names, ids } = await start();
    await addTemplate("el9");
    const before = await ids("/disks");
    const pool = await stack.create("VmPool", "desks", { ...inputs, prestartedVms: 1 });
    expect(await names("/vms")).toEqual(["desk-01", "desk-02", "el9-source"]);
    await rest.waitFor(`/vms/${pool.outputs.vms[0]}`, ({ status }) => status === "up");
    await pool.destroy();
    expect([await names("/vms"), await ids("/disks")]).toEqual([["el9-source"], before]);
  });

  test("waits for the pool itself, which reads as not found when its last VM goes", async () => {
    const { rest, stack, addTemplate } = await start({ operationMs: { removeEmptyPool: 1000 } });
    await addTemplate("el9");
    await addTemplate("el10");
    const pool = await stack.create("VmPool", "desks", { ...inputs, prestartedVms: 1 });
    await rest.waitFor(`/vms/${pool.outputs.vms[0]}`, ({ status }) => status === "up");
    expect(await pool.up({ ...inputs, template: "el10" })).toMatchObject({ op: "replace" });
    expect(await rest.list("/vmpools")).toMatchObject([{ id: pool.id }]);
  });

  test("fails no read of the pool or of the list meanwhile", async () => {
    const { sim, stack, addTemplate } = await start();
    await addTemplate("el9");
    const pool = await stack.create("VmPool", "desks", inputs);
    const tear = () => (pools(sim.engine).require(pool.id).isTorn = true);
    tear();
    expect(await pool.refresh()).toEqual([]);
    tear();
    expect((await stack.invoke("getVmPools")).ids).toEqual([pool.id]);
  });

  test("refuses while its VMs hold users' data, until the program allows it", async () => {
    const { sim, rest, stack, addTemplate, addDisk, attach, names } = await start();
    await addTemplate("el9");
    const stateful = await stack.create("VmPool", "kept", { ...inputs, name: "kept", stateful: true });
    await expect(stateful.destroy()).rejects.toThrow(/VM kept-1 keeps its state.*removeUserData/);
    await stateful.up({ ...inputs, name: "kept", stateful: true, removeUserData: true });
    await stateful.destroy();

    const pool = await stack.create("VmPool", "desks", inputs);
    sim.addAccount("alice");
    const user = await rest.post(
      "/users",
      "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
    );
    const role = await rest.find("/roles", "UserRole");
    // What the engine does when a user takes a VM.
    grant(sim.engine, role.id, user.id, pool.outputs.vms[0]);
    await attach(pool.outputs.vms[1], await addDisk());
    await expect(pool.destroy()).rejects.toThrow(
      /desk-01 is taken by a user, VM desk-02 has a disk that is not the template's/,
    );
    expect(await names("/vms")).toEqual(["desk-01", "desk-02", "el9-source"]);
  });
});

test("a pool follows the latest version only once its VMs do", async () => {
  const { rest, stack, addVm } = await start({ operationMs: { updatePoolVms: 500 } });
  const template = await stack.create("Template", "desk", { vm: (await addVm("source", [])).id });
  const inputs = { name: "desk", cluster: "Default", template: template.id, size: 2 };
  const pool = await stack.create("VmPool", "desk", inputs);
  await pool.up({ ...inputs, useLatestTemplateVersion: true });
  await pool.up({ ...inputs, useLatestTemplateVersion: false });
  expect((await rest.get(`/vmpools/${pool.id}`)).use_latest_template_version).toBe("false");
});

test("a new instance type is no longer locked", async () => {
  const { rest, stack } = await start({ operationMs: { finishInstanceType: 500 } });
  const { id } = await stack.create("InstanceType", "large", {});
  expect((await rest.request("DELETE", `/instancetypes/${id}`)).status).toBe(200);
});
