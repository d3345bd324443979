/** What the engine would refuse half way, or take and then refuse to edit, shows in the preview. */
import { computeFixtures } from "../support/compute";
import { expectSettled, type Json } from "../support/driver";
import { bareSite } from "../support/site";
import { siteTest } from "../support/vm-site";

const DASH = "Logs — old";
const bare = { cluster: "Default", memory: "1 GiB" };

siteTest("a template's texts, memory, system and place", async (site) => {
  const { stack } = site;
  await bareSite(stack, "lab");
  await site.create("source", { ...bare, firmware: "q35_sea_bios" });
  await site.create("windows", { ...bare, os: { type: "windows_7x64" } });
  const template = stack.resource("Template");
  const inputs = { name: "t".repeat(255), vm: "source" };
  const refused: [Json, RegExp][] = [
    [{ description: DASH }, /description: .*ASCII/],
    [{ versionName: "v".repeat(41) }, /versionName.*40/],
    [{ maxMemory: "512 MiB" }, /maxMemory: .*less than the memory/],
    [{ guaranteedMemory: "2 GiB", versionName: "first" }, /guaranteedMemory: .*more than the memory/],
    [{ os: { type: "rhel_6" }, memory: "8 GiB" }, /maxMemory: .*32 GiB.*rhel_6 20 GiB/],
    [{ cpu: { sockets: 100, cores: 100 } }, /cpu: .*at most 710/],
    [{ os: { type: "windows_11" } }, /cpu: .*at least 2/],
    [{ os: { type: "other_ppc64" } }, /os.type: .*is for ppc64/],
    [{ os: { type: "rhel_5x64" }, firmware: "q35_ovmf" }, /firmware: .*i440fx_sea_bios/],
    [{ vm: "windows", seal: true }, /seal: .*only Linux/],
    [{ vm: (await site.rest.find("/vms", "source")).id, cluster: "lab" }, /cluster: .*data center lab/],
  ];
  await stack.together(async () => {
    for (const [more, reason] of refused)
      await expect(template.preview({ ...inputs, ...more })).rejects.toThrow(reason);
  });

  const lax = { ...inputs, guaranteedMemory: "2 GiB" };
  expect(await site.logsOf(() => template.preview(lax))).toMatch(/warning: guaranteedMemory: .*refuse to edit/);
  await template.up(lax);
  await expectSettled(template, lax);
  await expect(template.preview({ ...lax, comment: "edited" })).rejects.toThrow(/guaranteedMemory: /);
  await template.up({ ...lax, comment: "edited", memory: "2 GiB" });

  const eleven = { ...inputs, os: { type: "windows_11" }, cpu: { sockets: 2 } };
  await expect(template.preview(eleven)).rejects.toThrow(/firmware: .*q35_ovmf/);
  for (const comment of ["one", "two"]) await template.up({ ...eleven, firmware: "q35_ovmf", comment });
});

siteTest("delete protection passes from a VM to its template and on to a pool, and each step says so", async (site) => {
  const { stack, rest } = site;
  await site.create("source", { ...bare, deleteProtected: true });
  const [template, pool] = [stack.resource("Template"), stack.resource("VmPool")];
  const inputs = { name: "el9", vm: "source" };
  expect(await site.logsOf(() => template.preview(inputs))).toMatch(/warning: .*inherits the delete protection/);
  await template.up(inputs);
  await expect(template.destroy()).rejects.toThrow(/protected from deletion. Set deleteProtected to false/);

  const desks = { name: "??-desk", cluster: "Default", template: "el9", description: DASH };
  expect(await site.logsOf(() => pool.preview(desks))).toMatch(/warning: .*inherit the delete protection/);
  await pool.up(desks);
  await expectSettled(pool, desks);
  await expect(pool.preview({ ...desks, useLatestTemplateVersion: true })).rejects.toThrow(/protected.*01-desk/);
  await expect(pool.destroy()).rejects.toThrow(/protected from deletion: 01-desk/);
  expect(await rest.list("/vmpools")).toHaveLength(1);
});

siteTest("a pool's size and name, and an instance type's texts and memory", async (site) => {
  const { stack, rest } = site;
  await computeFixtures(rest).addTemplate("el9");
  const pool = stack.resource("VmPool");
  const desks = { name: "d".repeat(62), cluster: "Default", template: "el9" };
  await expect(pool.preview({ ...desks, size: 10 })).rejects.toThrow(/name: .*at most 64/);
  await expect(pool.preview({ ...desks, prestartedVms: 3 })).rejects.toThrow(/prestartedVms: .*only 1/);
  expect(await site.logsOf(() => pool.preview({ ...desks, prestartedVms: 2 }))).toMatch(/warning: prestartedVms/);
  await pool.up(desks);
  await expect(pool.preview({ ...desks, prestartedVms: 2 })).rejects.toThrow(/prestartedVms: .*only 1/);

  const type = await stack.create("InstanceType", "small", {});
  await expect(type.preview({ description: DASH })).rejects.toThrow(/description: .*ASCII/);
  await expect(type.preview({ maxMemory: "512 MiB" })).rejects.toThrow(/maxMemory: .*less than the memory/);
  await expect(type.preview({ memory: "5 TiB" })).rejects.toThrow(/maxMemory: .*20 TiB/);
  expect(await site.logsOf(() => type.preview({ guaranteedMemory: "2 GiB" }))).toMatch(/warning: guaranteedMemory/);
});
