import { many, startTestSimulator, type TestSimulator } from "../support/simulator";

let sim: TestSimulator;
let cluster: string;

beforeEach(async () => {
  sim = await startTestSimulator();
  cluster = (await sim.rest.find("/clusters", "Default")).id;
});
afterEach(() => sim.close());

const vmXml = (name: string) =>
  `<vm><name>${name}</name><cluster id="${cluster}"/><template><name>Blank</name></template></vm>`;
const addVms = (...names: string[]) =>
  Promise.all(names.map(async (name) => (await sim.rest.post("/vms", vmXml(name))).id));
const staff = "<domain><name>staff-authz</name></domain>";
const DISK = `<disk_attachment><interface>virtio</interface><bootable>true</bootable><active>true</active><disk><name>d</name><format>cow</format>
  <provisioned_size>1073741824</provisioned_size>
  <storage_domains><storage_domain><name>data</name></storage_domain></storage_domains></disk></disk_attachment>`;

describe("a user with no administrator role", () => {
  const give = (path: string, role: string, holder: string) =>
    sim.rest.post(`${path}/permissions`, `<permission><role><name>${role}</name></role>${holder}</permission>`);

  test("manages VMs in a granted cluster, and makes disks only where granted", async () => {
    const { id } = await sim.rest.post("/users", `<user><user_name>alice@staff-authz</user_name>${staff}</user>`);
    await give(`/clusters/${cluster}`, "UserVmManager", `<user id="${id}"/>`);
    const alice = sim.restAs("alice@staff");
    const vm = await alice.post("/vms", vmXml("hers"));
    expect((await alice.request("POST", `/vms/${vm.id}/diskattachments`, DISK)).status).toBe(403);

    await give(
      `/storagedomains/${(await sim.rest.find("/storagedomains", "data")).id}`,
      "DiskCreator",
      `<user id="${id}"/>`,
    );
    await alice.post(`/vms/${vm.id}/diskattachments`, DISK);
    sim.settle();
    await alice.post(`/vms/${vm.id}/start`);
    sim.settle();
    expect(await alice.get(`/vms/${vm.id}`)).not.toHaveProperty("host");
    expect(await sim.rest.get(`/vms/${vm.id}`)).toMatchObject({ status: "up", host: expect.anything() });
    expect((await alice.request("PUT", `/clusters/${cluster}`, "<cluster/>")).status).toBe(403);
  });

  test("gets in through a group, and does only what the role permits", async () => {
    const [vm] = await addVms("shared", "hidden");
    const carol = sim.restAs("carol@staff");
    expect((await carol.request("GET", "/vms")).status).toBe(401);
    const { id } = await sim.rest.post("/groups", `<group><name>operators</name>${staff}</group>`);
    await give(`/vms/${vm}`, "UserRole", `<group id="${id}"/>`);
    expect(await carol.list("/vms")).toMatchObject([{ name: "shared" }]);
    expect((await carol.request("DELETE", `/vms/${vm}`)).status).toBe(403);
  });
});

test("the last SuperUser permission stays", async () => {
  const own = (await sim.rest.list("/permissions")).find(({ user }) => user);
  expect((await sim.rest.request("DELETE", `/permissions/${own.id}`)).status).toBe(409);
});

describe("requests sent together", () => {
  beforeEach(() => void (sim.engine.clock.manual = true));

  test("store two tags of one name", async () => {
    await Promise.all([1, 2].map(() => sim.rest.post("/tags", "<tag><name>twin</name></tag>")));
    expect((await sim.rest.list("/tags")).filter(({ name }) => name === "twin")).toHaveLength(2);
  });

  test("lose members of a label, but not of a group", async () => {
    const vms = await addVms("a", "b", "c");
    const label = await sim.rest.post("/affinitylabels", "<affinity_label><name>l</name></affinity_label>");
    const group = await sim.rest.post(
      `/clusters/${cluster}/affinitygroups`,
      "<affinity_group><name>g</name></affinity_group>",
    );
    const paths = [`/affinitylabels/${label.id}/vms`, `/clusters/${cluster}/affinitygroups/${group.id}/vms`];
    await Promise.all(paths.flatMap((path) => vms.map((id) => sim.rest.post(path, `<vm id="${id}"/>`))));
    expect(await Promise.all(paths.map(async (path) => (await sim.rest.list(path)).length))).toEqual([1, 3]);
  });
});

test("a group is broken while its VMs run against its rule", async () => {
  const vms = await addVms("a", "b");
  for (const id of vms) await sim.rest.post(`/vms/${id}/diskattachments`, DISK);
  sim.settle();
  const members = vms.map((id) => `<vm id="${id}"/>`).join("");
  const path = `/clusters/${cluster}/affinitygroups`;
  const group = await sim.rest.post(
    path,
    `<affinity_group><name>g</name><positive>false</positive><vms>${members}</vms></affinity_group>`,
  );
  expect([group.broken, many(group.vms.vm).length]).toEqual(["false", 2]);
  for (const id of vms) await sim.rest.post(`/vms/${id}/start`);
  expect((await sim.rest.get(`${path}/${group.id}`)).broken).toBe("true");
});

test("removing a pool powers off and destroys its VMs, with their disks", async () => {
  const [source] = await addVms("source");
  await sim.rest.post(`/vms/${source}/diskattachments`, DISK);
  sim.settle();
  const template = await sim.rest.post("/templates", `<template><name>t</name><vm id="${source}"/></template>`);
  sim.settle();
  const disksBefore = (await sim.rest.list("/disks")).length;
  const pool = await sim.rest.post(
    "/vmpools",
    `<vm_pool><name>p</name><size>2</size><prestarted_vms>1</prestarted_vms><cluster id="${cluster}"/><template id="${template.id}"/></vm_pool>`,
  );
  await sim.rest.waitFor("/vms?search=status%3Dup", (vms) => vms.vm?.name === "p-1");
  await sim.rest.delete(`/vmpools/${pool.id}`);
  await sim.rest.waitFor(`/vmpools/${pool.id}`, (found) => !found);
  sim.settle();
  expect(await sim.rest.list("/vms")).toMatchObject([{ name: "source" }]);
  expect(await sim.rest.list("/disks")).toHaveLength(disksBefore);
});
