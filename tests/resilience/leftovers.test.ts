/** What the run after a killed one says, and when it must say nothing. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateId, isMarkedFor } from "../../provider/lifecycle/references/naming";
import { Driver, type Json } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder } from "../support/stack";

let simulator: TestSimulator;
let stack: Driver;
let killOnWrite = false;

beforeEach(async () => {
  simulator = await startTestSimulator({
    wrapFront: (front) => async (request) => {
      const reply = await front(request);
      if (!killOnWrite || request.method !== "POST" || request.path.includes("/sso")) return reply;
      stack.cancel();
      return { status: 502, headers: {}, body: "" };
    },
  });
  simulator.seedVms({ count: 1, name: () => "db" });
  stack = new Driver({ ...simulator.env, PULUMI_HOME: scratchFolder() });
});
afterEach(() => simulator.close());

/** The engine acts on the create, and no word of it comes back. */
async function leave(type: string, inputs: Json) {
  killOnWrite = true;
  const managed = stack.resource(type, "left");
  await expect(managed.up(inputs)).rejects.toThrow("Cancelled");
  killOnWrite = false;
  simulator.settle();
  expect(managed.state).toBeUndefined();
  return managed;
}

const disk = { name: "data", size: "1 GiB", storageDomain: "data" };
const vm = { cluster: "Default" };
const warnings = ({ logs }: Driver) => logs.filter((line) => line.startsWith("warning"));

test.each<[string, Json]>([
  ["Vm", vm],
  ["Tag", {}],
  ["Network", { dataCenter: "Default" }],
  ["AffinityGroup", { cluster: "Default", vmsRule: { positive: true } }],
  ["Template", { vm: "db" }],
  ["Disk", disk],
  ["Disk", { ...disk, name: undefined }],
  ["Snapshot", { vm: "db", description: "before" }],
])("a %s %j that was left is refused, or warned of without the record, until it is adopted", async (type, inputs) => {
  const managed = await leave(type, inputs);
  const refusal = await managed.up(inputs).catch((error) => error.message);
  const [command, id] = /pulumi import \S+ left (\S+)/.exec(refusal)!;

  const elsewhere = new Driver(simulator.env);
  await elsewhere.resource(type, "left").preview(inputs);
  expect(warnings(elsewhere)).toEqual([expect.stringContaining(command)]);

  await managed.import(id!);
  await managed.up(inputs);
  expect(managed.id).toBe(id);
});

test("a leftover that was removed is made again without a word", async () => {
  const managed = await leave("Vm", vm);
  const { id } = (await simulator.rest.list("/vms")).find(({ name }) => name !== "db");
  await simulator.rest.delete(`/vms/${id}`);
  await managed.up(vm);
  expect(warnings(stack)).toEqual([]);
});

test("a namesake that was there before is not taken for the leftover", async () => {
  const { id: older } = await stack.create("Disk", "other", disk);
  const managed = await leave("Disk", disk);
  const { id } = (await simulator.rest.list("/disks")).find((it) => it.name === "data" && it.id !== older);
  await expect(managed.up(disk)).rejects.toThrow(`left ${id}`);
});

test("a replacement is not taken for a duplicate", async () => {
  const managed = await stack.create("Vm", "web", vm);
  const template = await stack.create("Template", "base", { vm: "db" });
  expect((await managed.up({ ...vm, template: template.id })).op).toBe("replace");
  expect(warnings(stack)).toEqual([]);
});

test("the ids of one resource are hardly ever taken for another's", () => {
  const ids = Array.from({ length: 2000 }, () => generateId("urn:pulumi:dev::site::ovirt:index:Disk::data"));
  expect(ids.every((id) => isMarkedFor("urn:pulumi:dev::site::ovirt:index:Disk::data", id))).toBe(true);
  expect(ids.filter((id) => isMarkedFor("urn:pulumi:prod::site::ovirt:index:Disk::data", id)).length).toBeLessThan(20);
});

test("a home that cannot be written stops nothing", async () => {
  const PULUMI_HOME = join(scratchFolder(), "a file");
  writeFileSync(PULUMI_HOME, "");
  await new Driver({ ...simulator.env, PULUMI_HOME }).create("Tag", "web", { name: "web" });
  expect(await simulator.rest.find("/tags", "web")).toBeDefined();
});
