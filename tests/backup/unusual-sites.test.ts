/** Backups and restores of stateless VMs, by plain users and on slow storage. Faked hosts move no data, so no lab runs these. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { admitAlice, ALICE, commandTest, expectHelper } from "../acceptance/every-command";
import type { CliSite } from "../support/cli-site";
import { Driver } from "../support/driver";
import { scratchFolder } from "../support/stack";
import { runningVm } from "../support/vm-site";

const small = { ...runningVm, name: "web", disks: { root: { ...runningVm.disks.root, size: "16 MiB" } } };

function backUp(site: CliSite, repository: string, code: number, ...flags: string[]) {
  return expectHelper(site.project, code, "backup", "create", "-q", "-r", repository, "--vm", "web", ...flags);
}

async function expectRefusal(site: CliSite, message: RegExp, repository: string, ...flags: string[]) {
  expect(await site.writesOf(async () => expect(await backUp(site, repository, 1, ...flags)).toMatch(message))).toEqual(
    [],
  );
}

async function expectRestores(site: CliSite, repository: string) {
  const copy = await site.create("copy", { cluster: "Default", fromBackup: { repository, vm: "web" } });
  expect(Object.keys(await site.disks(copy))).toEqual(["root"]);
}

commandTest("a running stateless VM is backed up in full, without a snapshot", {}, async (site) => {
  const [repository, vm] = [scratchFolder(), await site.create("web", { ...small, stateless: true })];
  await expectRefusal(site, /running stateless, so only cbt/, repository, "--strategy", "image_transfer");
  expect(await backUp(site, repository, 0)).toMatch(/web: full backup/);
  expect(await site.rest.list(`/vms/${vm.id}/checkpoints`)).toEqual([]);
  await expectRestores(site, repository);
});

commandTest(
  "a backup and a template wait for the roll-back of a stateless VM, on slow storage",
  { slowStorage: true },
  async (site) => {
    const [repository, vm] = [scratchFolder(), await site.create("web", { ...small, stateless: true })];
    site.simulator.engine.clock.timing.operationMs.beginRollBackStateless = 1500;
    const stop = async () => {
      await site.rest.post(`/vms/${vm.id}/stop`);
      await site.rest.waitFor(`/vms/${vm.id}`, ({ status }) => status === "down");
    };
    const hasStatelessSnapshot = async () =>
      (await site.rest.list(`/vms/${vm.id}/snapshots`)).some((it) => it.snapshot_type === "stateless");
    await stop();
    await site.stack.create("Template", "golden", { vm: vm.id });
    expect(await hasStatelessSnapshot()).toBe(false);
    await site.run("post", `/vms/${vm.id}/start`);
    await stop();
    await site.stack.create("Backup", "first", { vm: vm.id, repository });
    expect(await backUp(site, repository, 0)).toMatch(/web: incremental backup/);
    await expectRestores(site, repository);
  },
);

commandTest("a plain user backs up and uploads once she may end a transfer", { env: ALICE }, async (site) => {
  const alice = await admitAlice(site);
  const stack = new Driver({ ...site.simulator.env, ...ALICE });
  const [repository, vm] = [scratchFolder(), await stack.create("Vm", "web", small)];
  const source = join(repository, "image.raw");
  writeFileSync(source, Buffer.alloc(2 ** 20, 1));
  const upload = { storageDomain: "data", source };
  const NO_END = /end an image transfer.*DiskOperator on the system/;
  await expectRefusal(site, NO_END, repository);
  await expect(stack.resource("Backup").preview({ vm: vm.id, repository })).rejects.toThrow(NO_END);
  await expect(stack.resource("Disk").preview(upload)).rejects.toThrow(NO_END);
  await vm.preview({ ...small, finalBackup: { repository } });
  expect(stack.logs.join()).toMatch(NO_END);

  await site.rest.post(
    "/permissions",
    `<permission><role><name>DiskOperator</name></role><user id="${alice}"/></permission>`,
  );
  await expectRefusal(site, /cbt strategy needs a user with an administrator role/, repository, "--strategy", "cbt");
  expect(await backUp(site, repository, 0)).toMatch(/web: full backup/);
  const next = await stack.create("Backup", "next", { vm: vm.id, repository });
  expect(next.outputs).toMatchObject({ usedStrategy: "image_transfer", parent: expect.stringMatching(/./) });
  await stack.create("Disk", "image", upload);

  await expect(
    stack.resource("Vm").preview({ cluster: "Default", fromBackup: { repository, vm: "web" } }),
  ).rejects.toThrow(/fromBackup: Only a user with an administrator role/);
  await expect(
    stack.resource("VmExport").preview({ vm: vm.id, ova: { host: "host1", directory: "/srv" } }),
  ).rejects.toThrow(/Only a user with an administrator role can export/);
  await expectRestores(site, repository);
});
