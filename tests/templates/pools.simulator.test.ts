import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { addVms, DISK } from "../simulator/plain-vms";

let sim: TestSimulator;
let cluster: string;

beforeEach(async () => {
  sim = await startTestSimulator();
  cluster = (await sim.rest.find("/clusters", "Default")).id;
});
afterEach(() => sim.close());

test("removing a pool powers off and destroys its VMs, with their disks", async () => {
  const [source] = await addVms(sim.rest, cluster, "source");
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
