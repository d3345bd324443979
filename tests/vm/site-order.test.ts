/** A VM refers only to its cluster, and needs no dependsOn for the rest of the site. */
import { expectSettled } from "../support/driver";
import { runningVm, siteTest } from "../support/vm-site";

siteTest(
  "a VM waits for a data center, a host and a network on it that the same run brings about",
  async (site) => {
    const { stack, simulator } = site;
    const untilRefused = (path: RegExp) =>
      site.rest.waitFor("/vms", () => simulator.requests.some((it) => it.method === "POST" && path.test(it.path)));
    const inputs = {
      name: "pxe",
      cluster: "Default",
      bootOrder: ["network"],
      nics: { nic1: { vnicProfile: "app" } },
      state: "running",
    };
    const host = stack.resource("Host");
    const node = { name: "node1", cluster: "Default", address: "node1.example.com", rootPassword: "x" };
    const [vm] = await stack.together(async () => {
      const clusters = [{ cluster: "Default", required: false }];
      await stack.create("Network", "app", { name: "app", dataCenter: "Default", vlan: 100, clusters });
      const infrastructure = async () => {
        await untilRefused(/\/vms$/);
        await host.up(node);
        const nfs = { address: "nas.example.com", path: "/data" };
        await stack.create("StorageDomain", "data", { dataCenter: "Default", host: host.id, nfs });
        await untilRefused(/\/start$/);
        await host.up({ ...node, networks: [{ network: "app", nic: "eth1" }] });
      };
      return Promise.all([site.create("pxe", inputs), infrastructure()]);
    });
    expect(await site.read(vm)).toMatchObject({ status: "up", host: { id: host.id } });
    await expectSettled(vm, inputs);
  },
  { fresh: true },
);

siteTest("a VM that no host can take fails with the engine's reason, and stays in state", async (site) => {
  const vm = site.stack.resource("Vm");
  await expect(vm.up({ name: "huge", ...runningVm, memory: "512 GiB" })).rejects.toThrow(
    /starting VM huge.*memory is too low/,
  );
  await vm.up({ name: "huge", ...runningVm, memory: "1 GiB" });
  expect(await site.rest.list("/vms")).toMatchObject([{ name: "huge", status: "up" }]);
});

siteTest("preview warns of a running VM that would have no disk to boot from", async (site) => {
  const preview = (inputs: object) => site.logsOf(() => site.stack.resource("Vm").preview(inputs));
  expect(await preview({ cluster: "Default", state: "running" })).toContain("has no disk to boot from");
  expect(await preview(runningVm)).toBe("");
});
