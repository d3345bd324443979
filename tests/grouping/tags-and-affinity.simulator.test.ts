import { many, startTestSimulator, type TestSimulator } from "../support/simulator";
import { addVms, DISK } from "../simulator/plain-vms";

let sim: TestSimulator;
let cluster: string;

beforeEach(async () => {
  sim = await startTestSimulator();
  cluster = (await sim.rest.find("/clusters", "Default")).id;
});
afterEach(() => sim.close());

describe("requests sent together", () => {
  beforeEach(() => void (sim.engine.clock.manual = true));

  test("store two tags of one name", async () => {
    await Promise.all([1, 2].map(() => sim.rest.post("/tags", "<tag><name>twin</name></tag>")));
    expect((await sim.rest.list("/tags")).filter(({ name }) => name === "twin")).toHaveLength(2);
  });

  test("lose members of a label, but not of a group", async () => {
    const vms = await addVms(sim.rest, cluster, "a", "b", "c");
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
  const vms = await addVms(sim.rest, cluster, "a", "b");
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
