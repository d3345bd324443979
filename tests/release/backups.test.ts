/** A chain of backups that the release wrote, under today's command and plugin. */
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { helper } from "../adoption/command";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder, YamlProject } from "../support/stack";
import { CHAIN_DISKS, CHAIN_VM, type ChainDisk, contentAt, WRITES } from "./contents";
import { unpackBackups } from "./fixtures";
import { transfer } from "./transfers";

const sha256 = (bytes: Buffer) => createHash("sha256").update(bytes).digest("hex");

function repositoryIn(folder: string) {
  unpackBackups(folder);
  return async (command: string) => {
    const { code, stdout } = await helper(
      { env: {}, folder },
      "backup",
      command,
      "-r",
      "backups",
      "--vm",
      CHAIN_VM,
      "--json",
    );
    const backups: { id: string; vmId: string }[] = JSON.parse(stdout);
    return { code, backups };
  };
}

let sim: TestSimulator;
beforeAll(async () => void (sim = await startTestSimulator()));
afterAll(() => sim.close());

test("every point of the release's chain is listed and verified", async () => {
  const run = repositoryIn(scratchFolder());
  const { backups } = await run("list");
  const sound = { vm: CHAIN_VM, strategy: "cbt", consistency: "powered_off", damaged: false };
  expect(backups).toMatchObject(WRITES.map((_, point) => ({ ...sound, parent: backups[point - 1]?.id ?? null })));
  expect(await run("verify")).toEqual({ code: 0, backups: backups.map(({ id }) => ({ id, problems: [] })) });
});

test("a changed byte in the release's full backup fails every point that rests on it", async () => {
  const folder = scratchFolder();
  const run = repositoryIn(folder);
  const [{ id, vmId } = { id: "", vmId: "" }] = (await run("list")).backups;
  const full = join(folder, "backups", vmId, id);
  for (const name of readdirSync(full).filter((file) => file.endsWith(".qcow2"))) {
    const bytes = readFileSync(join(full, name));
    bytes[100_000]! ^= 1;
    writeFileSync(join(full, name), bytes);
  }
  const damaged = { problems: expect.arrayContaining([expect.any(String)]) };
  expect(await run("verify")).toMatchObject({ code: 1, backups: WRITES.map(() => damaged) });
});

test("every point restores to the bytes that its disks held", async () => {
  const project = await YamlProject.create(sim.env);
  const { backups } = await repositoryIn(project.folder)("list");
  const vms = backups.map(({ id }, point) => {
    const properties = { name: `point${point}`, cluster: "Default", fromBackup: { repository: "backups", backup: id } };
    return [properties.name, { type: "ovirt:Vm", properties }];
  });
  project.write({ resources: Object.fromEntries(vms) });
  await project.pulumi("up", "--yes", "--skip-preview");

  for (const point of WRITES.keys()) {
    const restored: Record<string, string> = {};
    const vm = await sim.rest.find("/vms", `point${point}`);
    for (const { id } of await sim.rest.list(`/vms/${vm.id}/diskattachments`)) {
      const { name } = await sim.rest.get(`/disks/${id}`);
      restored[name] = sha256(await transfer(sim, id, "download", (send) => send("GET")));
    }
    const held = Object.keys(CHAIN_DISKS).map((disk) => [disk, sha256(contentAt(point, disk as ChainDisk))]);
    expect({ point, ...restored }).toEqual({ point, ...Object.fromEntries(held) });
  }
});
