import { expectSettled } from "../support/driver";
import { GIB, runningVm, siteTest } from "../support/vm-site";

siteTest("each of a VM's writes loses its reply once, and nothing is doubled or left", async (site) => {
  const { rest, simulator } = site;
  await rest.post("/tags", "<tag><name>prod</name></tag>");
  const disksBefore = await rest.list("/disks");
  const lose = (method: string, ...ends: string[]) => {
    for (const end of ends) simulator.faults.inject({ kind: "cut-after", method, path: new RegExp(`${end}$`) });
  };
  const inputs = {
    name: "db",
    ...runningVm,
    tags: ["prod"],
    watchdog: { action: "reset" },
    numaNodes: [{ cpus: [0], memory: "512 MiB" }],
    cloudInit: { password: "first" },
  };
  lose("POST", "/vms", "/diskattachments", "/nics", "/tags", "/watchdogs", "/numanodes", "/start");
  const vm = await site.create("db", inputs);

  const edited = {
    ...inputs,
    memory: "2 GiB",
    cpu: { cores: 2 },
    disks: { root: { ...inputs.disks.root, size: "2 GiB" } },
    nics: {},
    cloudInit: { password: "second" },
    rebootPolicy: "reboot",
  };
  lose("PUT", `/vms/${vm.id}`, "/diskattachments/[^/]+");
  lose("POST", "/deactivate", "/shutdown", "/start");
  lose("DELETE", "/nics/[^/]+");
  await vm.up(edited);
  await expectSettled(vm, edited);
  expect(await rest.list("/vms")).toMatchObject([{ status: "up", memory: `${2 * GIB}` }]);
  expect(await rest.list(`/vms/${vm.id}/diskattachments`)).toHaveLength(1);
  expect(site.boots(vm).map((boot) => boot.initialization?.root_password)).toEqual(["first", "second"]);

  lose("POST", "/shutdown");
  lose("DELETE", `/vms/${vm.id}`);
  await vm.destroy();
  expect(await rest.list("/disks")).toEqual(disksBefore);
  expect(simulator.faults.injected).toHaveLength(15);
});

siteTest(
  "a VM whose process ends just before the shutdown is stopped all the same",
  async (site) => {
    const vm = await site.create("db", runningVm);
    await vm.up({ name: "db", ...runningVm, state: "stopped" });
    expect(site.simulator.requests.filter(({ path }) => path.endsWith("/shutdown"))).toHaveLength(1);
    expect(await site.read(vm)).toMatchObject({ status: "down" });
  },
  {
    wrapFront: (front) => async (request) => {
      if (!request.path.endsWith("/shutdown")) return front(request);
      await front({ ...request, path: request.path.replace(/shutdown$/, "stop") });
      const fault = "<fault><detail>[Desktop does not exist]</detail><reason>Operation Failed</reason></fault>";
      const body = `<action>${fault}<status>failed</status></action>`;
      return { status: 400, headers: { "content-type": "application/xml" }, body };
    },
  },
);
