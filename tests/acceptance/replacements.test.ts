import { existsSync } from "node:fs";
import { join } from "node:path";
import { UNKNOWN, expectSettled } from "../support/driver";
import { fixturesOn } from "../support/image-site";
import { scratchFolder, YamlProject } from "../support/stack";
import { ABSENT_ISO, runningVm, siteTest, stoppedVm, type VmSite } from "../support/vm-site";

const addVersion = (site: VmSite, { id, sourceId }: { id: string; sourceId: string }) =>
  site.run(
    "post",
    "/templates",
    `<template><name>el9</name><vm id="${sourceId}"/><version><base_template id="${id}"/></version></template>`,
  );

describe("a replacement", () => {
  siteTest("under the real CLI takes named dependents along, and obeys replaceOnChanges", async (site) => {
    await site.addTemplate("el9");
    const program = (seal: boolean, comment: string, deleteProtected = false) => ({
      resources: {
        base: { type: "ovirt:Template", properties: { name: "base", vm: "el9-source", seal } },
        web: {
          type: "ovirt:Vm",
          properties: { name: "web", cluster: "Default", template: "${base.id}", comment, deleteProtected },
          options: { replaceOnChanges: ["comment"] },
        },
      },
    });
    const project = await YamlProject.create(site.simulator.env, program(false, "one"));
    const webId = async () => (await site.rest.find("/vms", "web")).id;
    await project.pulumi("up", "--yes", "--skip-preview");
    const first = await webId();

    project.write(program(true, "one"));
    expect(await project.pulumi("preview")).toMatch(/Replacing VM web destroys its disks root/);

    project.write(program(false, "two", true));
    await project.pulumi("up", "--yes", "--skip-preview");
    expect(await webId()).not.toBe(first);

    project.write(program(true, "two", true));
    const writes = await site.writesOf(async () => {
      expect((await project.attempt("up", "--yes", "--skip-preview")).output).toMatch(/VM web is protected/);
    });
    expect(writes).toEqual([]);
  });

  siteTest("of a protected VM fails in the diff, before Pulumi removes its snapshots", async (site) => {
    await site.addTemplate("el9");
    const inputs = { name: "db", cluster: "Default", deleteProtected: true };
    const vm = await site.create("db", inputs);
    await expect(vm.preview({ ...inputs, template: "el9" })).rejects.toThrow(/VM db is protected from deletion/);
  });

  siteTest("of a cluster with a host fails in the diff, and a host's address has no case", async (site) => {
    const other = await site.stack.create("DataCenter", "other", { name: "other" });
    const cluster = await site.stack.resource("Cluster").import("Default");
    await expect(cluster.preview({ name: "Default", dataCenter: other.id })).rejects.toThrow(/still holds host host1/);
    const host = await site.stack.resource("Host").import("host1");
    expect(await host.preview({ ...host.inputs, address: host.inputs.address.toUpperCase() })).toMatchObject({
      op: "same",
    });
  });

  siteTest("of a template names the VMs that rest on it", async (site) => {
    await site.addTemplate("el9");
    const inputs = { name: "base", vm: "el9-source" };
    const template = await site.stack.create("Template", "base", inputs);
    await site.create("thin", { cluster: "Default", template: "base" });
    await site.create("copy", { cluster: "Default", template: "base", clone: true });
    expect(await site.logsOf(() => template.preview({ ...inputs, seal: true }))).toMatch(/rest on .*base: thin\./);
  });

  siteTest(
    "of a template fails before anything is deleted if its source runs, and is not to be stopped",
    async (site) => {
      const source = await site.create("source", stoppedVm);
      const inputs = { name: "base", vm: source.id };
      const template = await site.stack.create("Template", "base", inputs);
      await source.up({ ...runningVm, name: "source" });
      const sealed = { ...inputs, seal: true };
      const writes = await site.writesOf(() => expect(template.up(sealed)).rejects.toThrow(/VM source is running/));
      expect(writes).toEqual([]);
      await site.stack.together(async () => {
        await source.preview({ ...stoppedVm, name: "source", state: "stopped" });
        expect(await template.preview(sealed)).toMatchObject({ op: "replace" });
      });
    },
  );

  siteTest("of a VM fails before it is deleted if its origin cannot be used", async (site) => {
    const repository = scratchFolder();
    const vm = await site.create("db", stoppedVm);
    await site.stack.create("Backup", "db", { vm: vm.id, repository });
    await site.addDomain("fast");
    const exportDomain = await fixturesOn(site.rest).addDomain("exports", "export");
    const from = (origin: object) => vm.up({ name: "db", cluster: "Default", ...origin });
    const writes = await site.writesOf(async () => {
      await expect(from({ fromExport: { exportDomain, vm: "db" } })).rejects.toThrow(/Set storageDomain/);
      await expect(from({ fromExport: { exportDomain, vm: "db", storageDomain: "fast" } })).rejects.toThrow(
        /matches 0 VMs/,
      );
    });
    expect(writes).toEqual([]);
    expect(await vm.preview({ name: "db", cluster: "Default", fromBackup: { repository, vm: "db" } })).toMatchObject({
      op: "replace",
    });
  });

  siteTest("of an export keeps the new one, and one of a namesake says what to do", async (site) => {
    const exportDomain = await fixturesOn(site.rest).addDomain("exports", "export");
    const vm = await site.create("db", stoppedVm);
    const inputs = { vm: vm.id, exportDomain, overwrite: true, deleteExport: true };
    const old = await site.stack.create("VmExport", "old", inputs);
    await site.stack.together(() => site.stack.create("VmExport", "new", inputs).then(() => old.destroy()));
    expect(await site.rest.list(`/storagedomains/${exportDomain}/vms`)).toHaveLength(1);

    await vm.destroy();
    await vm.up({ ...stoppedVm, name: "db" });
    await expect(old.up({ ...inputs, vm: vm.id })).rejects.toThrow(/another VM named db .*Remove that export/);
  });

  siteTest("shows in a preview beside an unknown value that could not change", async (site) => {
    const vm = await site.create("db", stoppedVm);
    const snapshot = await site.stack.create("Snapshot", "before", { vm: vm.id, description: "before" });
    expect(await snapshot.preview({ vm: UNKNOWN, description: UNKNOWN })).toMatchObject({ op: "replace" });
  });
});

describe("nothing is replaced or removed", () => {
  siteTest("by saying what a VM was made from", async (site) => {
    const el9 = await site.addTemplate("el9");
    const inputs = { name: "db", cluster: "Default", template: "el9", clone: true };
    const vm = await site.create("db", inputs);
    await addVersion(site, el9);
    expect(await vm.preview({ ...inputs, clone: false })).toMatchObject({ op: "replace" });
    expect(await vm.preview({ ...inputs, templateVersion: 1 })).toMatchObject({ op: "same" });
    expect(await vm.preview({ ...inputs, templateVersion: 2 })).toMatchObject({ op: "replace" });

    const imported = await site.stack.resource("Vm", "imported").import("db");
    await imported.up({ name: "db", cluster: "Default" });
    expect(await imported.preview({ ...inputs, template: el9.id })).toMatchObject({ op: "same" });
    expect(await imported.preview(inputs)).toMatchObject({ op: "replace", paths: ["template"] });
  });

  siteTest("by respelling or moving a repository", async (site) => {
    const [here, there] = [join(scratchFolder(), "here"), join(scratchFolder(), "there")];
    const { id } = await site.create("db", stoppedVm);
    const backup = await site.stack.create("Backup", "db", { vm: id, repository: here });
    expect(await backup.preview({ vm: id, repository: `${here}/` })).toMatchObject({ op: "same" });
    const restored = (repository: string) => ({
      name: "copy",
      cluster: "Default",
      fromBackup: { repository, backup: backup.id },
    });
    const copy = await site.create("copy", restored(here));
    expect(await copy.preview(restored(there))).toMatchObject({ op: "same" });
  });

  siteTest("by following a rename, in the same run or after it", async (site) => {
    const vm = await site.create("db", stoppedVm);
    const snapshot = await site.stack.create("Snapshot", "before", { vm: vm.id, description: "before" });
    await snapshot.up({ vm: "db", description: "before" });
    const renamed = { vm: "pg", description: "before" };
    await site.stack.together(async () => {
      await vm.preview({ ...stoppedVm, name: "pg" });
      expect(await snapshot.preview(renamed)).toMatchObject({ op: "same" });
    });
    await vm.up({ ...stoppedVm, name: "pg" });
    expect(await snapshot.up(renamed)).toMatchObject({ op: "same" });
  });

  siteTest("when a renamed resource was imported under its new name", async (site) => {
    const inputs = { ...stoppedVm, name: "db" };
    const old = await site.create("db", inputs);
    const renamed = await site.stack.resource("Vm", "database").import("db");
    await site.stack.together(async () => {
      await renamed.up(inputs);
      await old.destroy();
    });
    await expectSettled(renamed, inputs);
    await renamed.destroy();
    expect(await site.rest.find("/vms", "db")).toBeUndefined();
  });
});

describe("a reference", () => {
  siteTest("by name finds the successor of an object that is gone", async (site) => {
    const tag = await site.stack.create("Tag", "prod", { name: "prod" });
    const inputs = { name: "db", cluster: "Default", tags: ["prod"] };
    const vm = await site.create("db", inputs);
    await tag.destroy();
    await tag.up({ name: "prod" });
    await vm.up({ ...inputs, comment: "edited" });
    expect((await site.rest.list(`/vms/${vm.id}/tags`)).map(({ id }) => id)).toEqual([tag.id]);
  });

  siteTest("that is empty, where the engine always picks one, leaves the choice to it", async (site) => {
    const disks = { root: { size: "1 GiB", storageDomain: "", diskProfile: "" } };
    const inputs = { name: "db", cluster: "Default", quota: "", cpu: { profile: "" }, disks };
    await expectSettled(await site.create("db", inputs), inputs);
  });
});

describe("after an update that failed half way", () => {
  siteTest("a destroy goes by the settings of that update", async (site) => {
    const backup = (repository: string) => ({ ...stoppedVm, name: "db", finalBackup: { repository } });
    const [old, latest] = [join(scratchFolder(), "old"), join(scratchFolder(), "latest")];
    const vm = await site.create("db", backup(old));
    await expect(vm.up({ ...backup(latest), cdrom: ABSENT_ISO })).rejects.toThrow();
    expect(vm.state?.failed).toBe(true);
    await vm.destroy();
    expect([old, latest].map(existsSync)).toEqual([false, true]);
  });

  siteTest("a setting that only it declared does not count as applied", async (site) => {
    const withData = (data: object) => ({
      name: "db",
      cluster: "Default",
      disks: { data: { size: "1 GiB", ...data } },
    });
    const vm = await site.create("db", withData({}));
    await expect(vm.up({ ...withData({ onRemove: "delete" }), cdrom: ABSENT_ISO })).rejects.toThrow();
    expect(vm.state?.failed).toBe(true);
    await vm.up({ name: "db", cluster: "Default" });
    expect(await site.rest.find("/disks", "data")).toBeDefined();
  });
});
