import { mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Driver, expectSettled } from "../support/driver";
import { type ImageSite, startImageSite } from "../support/image-site";

let site: ImageSite;
let stack: Driver;
let repository: string;

beforeAll(async () => void (site = await startImageSite()));
afterAll(() => site.close());
beforeEach(() => {
  stack = new Driver(site.sim.env);
  repository = mkdtempSync(join(tmpdir(), "backups-"));
});
afterEach(() => rmSync(repository, { recursive: true, force: true }));

describe("a Backup", () => {
  test("takes a new, incremental one for each trigger, and destroy keeps the files but not the snapshot", async () => {
    const vm = await site.addVm("ledger");
    const inputs = { vm: "ledger", repository, strategy: "image_transfer", excludeDisks: ["typo"] };
    const backup = await stack.create("Backup", "nightly", { ...inputs, triggers: ["1"] });
    const first = backup.id;
    await backup.up({ ...inputs, triggers: ["2"] });
    expect(backup.outputs).toMatchObject({
      parent: first,
      usedStrategy: "image_transfer",
      achievedConsistency: "powered_off",
    });
    expect(stack.logs).toContainEqual("warning: excludeDisks: the VM has no disk typo.");
    const ids = [first, backup.id].sort();
    await backup.destroy();
    expect(readdirSync(join(repository, vm.id)).sort()).toEqual(ids);
    expect(await site.rest.list(`/vms/${vm.id}/snapshots`)).toHaveLength(1);
  });

  test("with deleteFiles keeps what the newer one rests on until that goes too", async () => {
    await site.addVm("wiki");
    const inputs = { vm: "wiki", repository, deleteFiles: true };
    const backup = await stack.create("Backup", "nightly", { ...inputs, triggers: ["1"] });
    await backup.up({ ...inputs, triggers: ["2"] });
    const folder = dirname(backup.outputs.path);
    expect(readdirSync(folder)).toHaveLength(2);
    await backup.destroy();
    expect(readdirSync(folder)).toEqual([]);
  });

  test("stays in state when its VM is gone, or its repository is not mounted", async () => {
    const vm = await site.addVm("retired");
    const inputs = { vm: "retired", repository };
    const backup = await stack.create("Backup", "last", inputs);
    await site.rest.delete(`/vms/${vm.id}`);
    await expectSettled(backup, inputs);
    renameSync(join(repository, vm.id), join(repository, "elsewhere"));
    await expectSettled(backup, inputs);
    expect(stack.logs).toContainEqual(expect.stringMatching(/^warning: Backup .* cannot be read: there is no folder/));
    await backup.destroy();
  });

  test("refuses a repository that is not a folder in preview", async () => {
    await expect(stack.resource("Backup").preview({ vm: "any", repository: "s3://bucket" })).rejects.toThrow(
      /repository.*local or mounted folder/,
    );
  });
});

test("a VmExport neither overwrites an export that it did not make, nor takes a running VM or a data domain", async () => {
  await site.addDomain("exports", "export");
  await site.addVm("golden");
  await site.addVm("busy", [{}], { running: true });
  const inputs = { vm: "golden", exportDomain: "exports" };
  await (await stack.create("VmExport", "kept", inputs)).destroy();
  await expect(stack.create("VmExport", "again", inputs)).rejects.toThrow(
    /overwrite: The export domain already holds this VM/,
  );
  await stack.create("VmExport", "again", { ...inputs, overwrite: true });
  await expect(stack.create("VmExport", "busy", { ...inputs, vm: "busy" })).rejects.toThrow(/VM busy is up/);
  await expect(stack.resource("VmExport").preview({ ...inputs, exportDomain: "data" })).rejects.toThrow(
    /data is of type data, not export/,
  );
});
