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
