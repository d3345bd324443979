import { expectSettled } from "../support/driver";
import { runningVm, siteTest } from "../support/vm-site";

const kiosk = { ...runningVm, name: "kiosk", stateless: true };
const SLOW_ROLL_BACK = { operationMs: { beginRollBackStateless: 700 } };

siteTest(
  "a running stateless VM is stopped for a change, which then outlasts the next stop",
  async (site) => {
    const vm = await site.create("kiosk", kiosk);
    const edited = {
      ...kiosk,
      rebootPolicy: "reboot",
      description: "edited",
      cpu: { cores: 2 },
      disks: { ...kiosk.disks, logs: { size: "1 GiB" } },
      nics: { ...kiosk.nics, nic2: {} },
    };
    expect(await site.logsOf(() => vm.preview(edited))).toMatch(/will be rebooted/);
    await vm.up(edited);
    for (const action of ["stop", "start"]) await site.run("post", `/vms/${vm.id}/${action}`);
    await expectSettled(vm, edited);

    await vm.up({ ...edited, stateless: undefined });
    expect(await site.read(vm)).toMatchObject({ stateless: "false", status: "up" });
  },
  SLOW_ROLL_BACK,
);

siteTest(
  "without leave to reboot, what would never arrive is refused, and what will be undone is said",
  async (site) => {
    const vm = await site.create("kiosk", kiosk);
    for (const edit of [
      { cpu: { cores: 2 } },
      { stateless: false },
      { disks: { ...kiosk.disks, logs: { size: "1 GiB" } } },
    ])
      await expect(vm.preview({ ...kiosk, ...edit })).rejects.toThrow(/running stateless.*only while it is stopped/);
    expect(await site.logsOf(() => vm.preview({ ...kiosk, comment: "x" }))).toMatch(/next stop undoes .* comment/);
    const attachment = { vm: vm.id, disk: await site.addDisk("data") };
    expect(await site.logsOf(() => site.stack.resource("DiskAttachment").preview(attachment))).toMatch(
      /running stateless/,
    );

    await vm.up({ ...kiosk, cloudInit: { hostName: "kept" }, shutdownTimeout: 5 });
    expect(site.boots(vm)).toHaveLength(1);
  },
);

siteTest(
  "an update and an attachment wait for the roll-back after somebody else's stop",
  async (site) => {
    const vm = await site.create("kiosk", kiosk);
    const disk = await site.addDisk("data");
    await site.rest.post(`/vms/${vm.id}/stop`);
    await site.rest.waitFor(`/vms/${vm.id}`, ({ status }) => status === "down");
    await Promise.all([
      vm.up({ ...kiosk, state: "stopped", comment: "kept" }),
      site.stack.create("DiskAttachment", "data", { vm: vm.id, disk }),
    ]);
    site.simulator.settle();
    expect((await site.read(vm)).comment).toBe("kept");
    expect(Object.keys(await site.disks(vm)).sort()).toEqual(["data", "root"]);
  },
  SLOW_ROLL_BACK,
);

siteTest(
  "a start waits for a snapshot that takes longer than a failed launch is given",
  async (site) => {
    expect((await site.create("kiosk", kiosk)).outputs.status).toBe("up");
  },
  { operationMs: { createStatelessSnapshot: 33_000 } },
);
