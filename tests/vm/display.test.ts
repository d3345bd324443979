import { expectSettled } from "../support/driver";
import { runningVm, siteTest, stoppedVm } from "../support/vm-site";

const running = { ...runningVm, name: "web" };
const headless = { display: { protocol: "none" } };

siteTest("a running VM goes headless at its next boot, and can be told otherwise before it", async (site) => {
  const vm = await site.create("web", running);
  await vm.up({ ...running, ...headless });
  expect(vm.outputs.pendingChanges).toEqual(["display.protocol"]);
  await expectSettled(vm, { ...running, ...headless });

  await vm.up(running);
  await vm.up({ ...running, comment: "a later edit" });
  await site.run("post", `/vms/${vm.id}/stop`);
  expect((await site.read(vm)).display.type).toBe("vnc");
});

siteTest("going headless is not undone by other changes that wait for the boot", async (site) => {
  const vm = await site.create("web", running);
  await vm.up({ ...running, ...headless, cpu: { cores: 2 } });
  await site.run("post", `/vms/${vm.id}/stop`);
  expect((await site.read(vm)).display).toBeUndefined();

  const other = await site.create("db", runningVm);
  const pending = { ...runningVm, name: "db", cpu: { cores: 2 } };
  await other.up(pending);
  await expect(other.preview({ ...pending, ...headless })).rejects.toThrow(/only while it is stopped/);
  await other.up({ ...pending, ...headless, rebootPolicy: "reboot" });
  expect((await site.read(other)).display?.type).toBeUndefined();
});

siteTest("every pair of protocol and card can be created, and reached from another", async (site) => {
  const edited = await site.create("edited", { ...runningVm, rebootPolicy: "reboot" });
  for (const [index, [display, type]] of (
    [
      [{ protocol: "vnc", videoType: "qxl" }, "vnc"],
      [{ protocol: "vnc", videoType: "vga" }, "vnc"],
      [{ videoType: "qxl" }, undefined],
      [{ protocol: "spice", videoType: "qxl" }, "spice"],
      [{ videoType: "qxl" }, undefined],
      [{ videoType: "bochs" }, "vnc"],
    ] as const
  ).entries()) {
    const inputs = { ...runningVm, name: "edited", rebootPolicy: "reboot", display };
    await edited.up(inputs);
    await expectSettled(edited, inputs);
    for (const vm of [edited, await site.create(`new${index}`, { ...stoppedVm, display })])
      expect((await site.read(vm)).display).toMatchObject({ video_type: display.videoType, ...(type && { type }) });
  }
});
