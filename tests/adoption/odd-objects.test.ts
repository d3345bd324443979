import { computeFixtures } from "../support/compute";
import { Driver, expectSettled } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { NO_MASK, ODD_OBJECTS, type OddObject } from "./odd-objects";

let sim: TestSimulator;
let stack: Driver;
beforeEach(async () => {
  sim = await startTestSimulator();
  stack = new Driver(sim.env);
});
afterEach(() => sim.close());

async function imported({ resource, make }: OddObject) {
  const { rest } = sim;
  const [cluster, network] = [await rest.find("/clusters", "Default"), await rest.find("/networks", "ovirtmgmt")];
  const path = await make({ rest, cluster: cluster.id, network: network.id });
  return stack.resource(resource).import(path.slice(path.lastIndexOf("/") + 1));
}

test.each(ODD_OBJECTS)("$title imports to a program that previews clean, and cannot be made anew", async (odd) => {
  const object = await imported(odd);
  const { inputs } = object;
  await expectSettled(object, inputs);
  expect(await object.up({ ...inputs, ...odd.edit })).toMatchObject({ op: "update", paths: Object.keys(odd.edit) });
  await expectSettled(object, { ...inputs, ...odd.edit });
  await object.destroy();
  await expect(object.preview(inputs)).rejects.toThrow();
});

test("only the very value that the object has is spared, and only while the object stays", async () => {
  const vm = await imported(NO_MASK);
  const { inputs } = vm;
  const having = (interfaces: object) => ({
    ...inputs,
    cloudInit: { interfaces: { ...inputs.cloudInit.interfaces, ...interfaces } },
  });
  const { eth0 } = inputs.cloudInit.interfaces;
  await expect(vm.preview(having({ eth0: { gateway: "192.0.2.2" } }))).rejects.toThrow(/eth0.gateway: It needs/);
  await expect(vm.preview(having({ eth1: eth0 }))).rejects.toThrow(/^cloudInit.interfaces.eth1.gateway: It needs.*$/);

  await vm.up(having({ eth1: {} }));
  const [held] = (await sim.rest.get(`/vms/${vm.id}`)).initialization.nic_configurations.nic_configuration;
  expect([held.boot_protocol, held.ip.address, held.ip.netmask]).toEqual(["static", "192.0.2.5", undefined]);
  await computeFixtures(sim.rest).addTemplate("el9");
  await expect(vm.preview({ ...having({ eth1: {} }), template: "el9" })).rejects.toThrow(/eth0.gateway: It needs/);
});
