import { appendFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Repository } from "../../provider/backup/repository/repository";
import { Driver, expectSettled, UNKNOWN } from "../support/driver";
import { type ImageSite, startImageSite } from "../support/image-site";
import { compareImages, IDENTICAL, MiB } from "../support/images";
import { YamlProject } from "../support/stack";

let site: ImageSite;
let stack: Driver;
let repository: string;

beforeAll(async () => void (site = await startImageSite()));
afterAll(() => site.close());
beforeEach(() => {
  stack = new Driver(site.sim.env);
  repository = mkdtempSync(join(site.storage.folder, "backups-"));
});

const diskOf = async (vmId: string) => (await site.rest.list(`/vms/${vmId}/diskattachments`))[0].id;

test("one run of the real CLI backs production up and builds a running staging VM from it", async () => {
  const production = await site.addVm("production", [{}], { running: true });
  site.storage.write(production.diskIds[0], MiB, MiB, "orders");
  const fromBackup = { repository: "backups", backup: "${nightly.id}" };
  const project = await YamlProject.create(site.sim.env, {
    resources: {
      nightly: { type: "ovirt:Backup", properties: { vm: "production", repository: "backups" } },
      staging: {
        type: "ovirt:Vm",
        properties: { name: "staging", cluster: "Default", fromBackup, comment: "a copy", state: "running" },
      },
    },
  });
  await project.pulumi("up", "--yes");
  const staging = await site.rest.find("/vms", "staging");
  expect(staging).toMatchObject({ status: "up", comment: "a copy" });
  expect(
    compareImages(site.storage.imageOf(await diskOf(staging.id)), site.storage.imageOf(production.diskIds[0])),
  ).toBe(IDENTICAL);
  await project.pulumi("preview", "--refresh", "--expect-no-changes");
  const disk = `/disks/${await diskOf(staging.id)}`;
  await project.pulumi("destroy", "--yes", "--skip-preview");
  await site.rest.waitFor(disk, (left) => !left);
  expect(
    (await new Repository(join(project.folder, "backups")).choose({ vm: "production" })).manifest.consistency,
  ).toBe("frozen");
});

describe("a Vm from a backup", () => {
  test("keeps the settings that it does not declare, grows a restored disk, and is not replaced by a later backup", async () => {
    const original = await site.addVm("ledger");
    await site.rest.put(`/vms/${original.id}`, "<vm><memory>3221225472</memory></vm>");
    const backup = await stack.create("Backup", "ledger", { vm: "ledger", repository });
    const inputs = {
      cluster: "Default",
      fromBackup: { repository, vm: "ledger" },
      disks: { root: { size: "32 MiB" } },
    };
    await stack.resource("Vm").preview(inputs);
    expect(stack.logs).toContainEqual(expect.stringContaining(`restored from backup ${backup.id}`));
    const copy = await stack.create("Vm", "copy", inputs);
    expect((await site.rest.get(`/vms/${copy.id}`)).memory).toBe("3221225472");
    expect(await site.rest.list(`/vms/${copy.id}/diskattachments?follow=disk`)).toMatchObject([
      { disk: { provisioned_size: `${32 * MiB}` } },
    ]);
    await stack.create("Backup", "later", { vm: "ledger", repository });
    await expectSettled(copy, inputs);
  });

  test("is refused when the backup is missing or damaged, or another origin is given too", async () => {
    const original = await site.addVm("mail");
    const { id, outputs } = await stack.create("Backup", "mail", { vm: "mail", repository });
    const preview = (inputs: object) => stack.resource("Vm").preview({ cluster: "Default", ...inputs });
    await expect(preview({ fromBackup: { repository, backup: "yesterday" } })).rejects.toThrow(
      /fromBackup: There is no backup yesterday/,
    );
    await expect(preview({ fromBackup: { repository } })).rejects.toThrow(/Give backup, or vm/);
    await expect(preview({ fromBackup: { repository, backup: id }, template: "Blank" })).rejects.toThrow(
      /fromBackup|template/,
    );
    await expect(preview({ fromExport: { host: "host1" } })).rejects.toThrow(/host and ovaPath/);
    for (const origin of ["fromBackup", "fromExport"]) expect((await preview({ [origin]: UNKNOWN })).op).toBe("create");

    appendFileSync(join(outputs.path, `${original.diskIds[0]}.qcow2`), "x");
    await expect(preview({ fromBackup: { repository, vm: "mail" } })).rejects.toThrow(/is damaged/);
    await expect(preview({ fromBackup: { repository, vm: "male" } })).rejects.toThrow(/no backup of VM male/);
    const copy = stack.resource("Vm");
    await expect(copy.up({ cluster: "Default", fromBackup: { repository, backup: id } })).rejects.toThrow(/is damaged/);
    expect(copy.state).toBeUndefined();
  });
});

describe("a final backup", () => {
  const running = (name: string, finalBackup: object) => ({
    name,
    cluster: "Default",
    disks: { root: { size: "16 MiB", storageDomain: "data", bootable: true } },
    state: "running",
    finalBackup,
  });

  test("holds the disk as it was when the VM was destroyed", async () => {
    const vm = await stack.create("Vm", "old", running("old", { repository }));
    const diskId = await diskOf(vm.id);
    site.storage.write(diskId, 0, MiB, "last words");
    const held = site.storage.copyOf(diskId);
    await vm.destroy();
    expect(await site.rest.find("/vms", "old")).toBeUndefined();
    const back = await stack.create("Vm", "back", {
      name: "old",
      cluster: "Default",
      fromBackup: { repository, vm: "old" },
    });
    expect(compareImages(site.storage.imageOf(await diskOf(back.id)), held)).toBe(IDENTICAL);
  });

  test("that fails keeps the VM, running, from being destroyed or replaced", async () => {
    await site.addVm("image");
    await stack.create("Backup", "image", { vm: "image", repository });
    writeFileSync(join(repository, "a file"), "");
    const inputs = running("kept", { repository: join(repository, "a file") });
    const vm = await stack.create("Vm", "kept", inputs);
    const { id } = vm;
    for (const end of [() => vm.destroy(), () => vm.up({ ...inputs, fromBackup: { repository, vm: "image" } })]) {
      await expect(end()).rejects.toThrow(/The final backup failed, so VM kept was not removed/);
      await site.rest.waitFor(`/vms/${id}`, ({ status }) => status === "up");
      expect(await site.rest.list(`/vms/${id}/diskattachments`)).toHaveLength(1);
    }
  });
});
