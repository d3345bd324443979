/** An entry of `disks` means the disk that the user means, however the VM was made. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expectSettled, type Managed } from "../support/driver";
import { GIB, siteTest, type VmSite } from "../support/vm-site";

const web = { name: "web", cluster: "Default" };

async function sizes(site: VmSite, vm: Managed) {
  const disks = Object.entries(await site.disks(vm));
  return Object.fromEntries(disks.map(([name, { disk }]) => [name, disk.provisioned_size / GIB]));
}

async function golden(site: VmSite) {
  const { sourceId } = await site.addTemplate("el9");
  await site.addSnapshot({ id: sourceId }, "golden");
  return { snapshot: "el9-source/golden" };
}

const folder = mkdtempSync(join(tmpdir(), "inherited-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each has one bootable disk, `root`, of 10 GiB. */
const SOURCES: Record<string, (site: VmSite) => Promise<object>> = {
  template: (site) => site.addTemplate("el9").then(() => ({ template: "el9" })),
  clone: (site) => site.addTemplate("el9").then(() => ({ template: "el9", clone: true })),
  snapshot: golden,
  async backup(site) {
    const { sourceId: vm } = await site.addTemplate("el9");
    const { id } = await site.stack.create("Backup", "el9", { vm, repository: folder });
    return { fromBackup: { repository: folder, backup: id } };
  },
  async export(site) {
    const { sourceId } = await site.addTemplate("el9");
    const domain = await site.addDomain("out", "export");
    await site.run("post", `/vms/${sourceId}/export`, `<action><storage_domain id="${domain}"/></action>`);
    return { fromExport: { exportDomain: "out", vm: "el9-source" } };
  },
};

for (const [kind, make] of Object.entries(SOURCES)) {
  siteTest(`${kind}: an entry grows and renames the inherited disk, and one beside it is announced`, async (site) => {
    const source = { ...web, ...(await make(site)) };
    for (const [disks, expected] of [
      [{ root: { size: "12 GiB", bootable: true } }, { root: 12 }],
      [{ root: { name: "web_root", size: "12 GiB" } }, { web_root: 12 }],
      [
        { os: { name: "root" }, root: { name: "logs", size: "1 GiB" } },
        { root: 10, logs: 1 },
      ],
    ] as const) {
      const vm = site.stack.resource("Vm");
      const said = await site.logsOf(() => vm.preview({ ...source, disks }));
      expect(/disks.root adds a new, empty disk beside the inherited root\./.test(said)).toBe("os" in disks);
      await vm.up({ ...source, disks });
      expect(await sizes(site, vm)).toEqual(expected);
      await expectSettled(vm, { ...source, disks });
      await vm.destroy();
    }
  });
}

siteTest("an entry that is declared later finds the copied disk, also after the VM was renamed", async (site) => {
  const source = { ...web, ...(await golden(site)) };
  const vm = await site.create("web", source);
  const later = { ...source, name: "www", disks: { root: { size: "12 GiB" }, logs: { size: "1 GiB" } } };
  await vm.up({ ...source, name: "www" });
  expect(await site.logsOf(() => vm.preview(later))).toMatch(/disks.logs adds .* beside the inherited root_web/);
  await vm.up(later);
  expect(await sizes(site, vm)).toEqual({ root: 12, logs: 1 });
});

siteTest("an entry that has a disk of its own beside the inherited one keeps it", async (site) => {
  await site.addTemplate("el9");
  const program = (key: string, size: string) => ({
    ...web,
    template: "el9",
    disks: { [key]: { name: "web_root", size } },
  });
  const vm = await site.create("web", program("extra", "2 GiB"));
  // The state of a release that took `root` with another name for a new disk.
  const { inputs, outputs } = vm.state!;
  for (const holder of [inputs, outputs, outputs.__ovirt.notes]) holder.disks = { root: holder.disks.extra };
  await expectSettled(vm, program("root", "2 GiB"));
  await vm.up(program("root", "3 GiB"));
  expect(await sizes(site, vm)).toEqual({ root: 10, web_root: 3 });

  await site.run("delete", `/disks/${vm.outputs.disks.root.id}`);
  await vm.refresh();
  await vm.up(program("root", "3 GiB"));
  expect(await sizes(site, vm)).toEqual({ root: 10, web_root: 3 });
});
