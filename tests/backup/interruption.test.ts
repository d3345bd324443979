import { existsSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { recover } from "../../provider/backup/create";
import type { StrategyName } from "../../provider/backup/repository/manifest";
import { Repository, type StoredBackup } from "../../provider/backup/repository/repository";
import { Verifier } from "../../provider/backup/repository/verify";
import { setGuest } from "../../simulator/vm/guest";
import { compareImages, IDENTICAL, KiB, MiB } from "../support/images";
import { buildCommand } from "./command";
import { type BackupSite, imageIn, NOTHING, startBackupSite } from "./site";

type Subject = Awaited<ReturnType<BackupSite["subject"]>>;

let site: BackupSite;
let command: ReturnType<typeof buildCommand>;
/** Runs once the engine has acted on a request that changes something, and before the client hears of it. */
let onWrite: ((request: string) => unknown) | undefined;

beforeAll(async () => {
  site = await startBackupSite({
    wrapFront: (front) => async (request) => {
      const reply = await front(request);
      if (request.method !== "GET" && request.path.includes("/api/"))
        await onWrite?.(`${request.method} ${request.path}`);
      return reply;
    },
  });
  command = buildCommand(site.storage.folder, site.sim.env);
});
afterAll(() => site.close());
afterEach(() => {
  onWrite = undefined;
  site.warnings.length = 0;
  site.storage.host.reset();
  jest.restoreAllMocks();
});

/** Every backup in the repository is whole, and the engine holds nothing but what the newest one keeps. */
async function expectInOrder(vm: Subject, first: StoredBackup) {
  const { backups, unreadable } = await first.folder.list();
  expect([backups[0], unreadable]).toEqual([first.manifest, []]);
  for (const manifest of backups)
    expect(await new Verifier({}).problemsOf(first.folder, manifest, backups)).toEqual([]);
  expect(vm.files()).toEqual(backups.map(({ id }) => id).sort());
  const { snapshotId, checkpointId } = backups.at(-1)!;
  expect(await site.leftovers(vm.id)).toEqual({ ...NOTHING, snapshots: snapshotId ? [snapshotId] : [] });
  expect((await site.rest.list(`/vms/${vm.id}/checkpoints`)).map(({ id }) => id)).toEqual(
    checkpointId ? [checkpointId] : [],
  );
}

async function expectNextBackupRight(vm: Subject, strategy: StrategyName) {
  const backup = await vm.backUp({ strategy });
  expect(backup.manifest.parent === undefined).toBe(strategy === "disk_attachment");
  expect(compareImages(imageIn(backup, vm.diskId), site.storage.imageOf(vm.diskId))).toBe(IDENTICAL);
}

const PHASES: [StrategyName, string[]][] = [
  [
    "cbt",
    [
      "freezefilesystems",
      "backups$",
      "thawfilesystems",
      "imagetransfers$",
      "data",
      "imagetransfers/.*/finalize",
      "backups/.*/finalize",
    ],
  ],
  ["image_transfer", ["snapshots$", "imagetransfers$", "data", "DELETE .*snapshots"]],
  ["disk_attachment", ["diskattachments$", "DELETE .*diskattachments"]],
  ["ssh", ["thawfilesystems"]],
];

function at(phase: string, interrupt: () => unknown) {
  const once = jest.fn(() => ((onWrite = undefined), interrupt()));
  if (phase === "data") site.storage.host.after(200 * KiB, once);
  else onWrite = (request) => new RegExp(phase).test(request) && once();
  return once;
}

function createArguments(vm: Subject, strategy: StrategyName) {
  const { proxy, ssh } = site.access;
  const access = ["--proxy-vm", proxy.vm, "--device-folder", proxy.deviceFolder, "--ssh-user", ssh.user];
  access.push("--ssh-identity", ssh.identityFile, "--ssh-storage-root", ssh.storageRoot);
  return ["create", "-r", vm.repository, "--vm", vm.name, "--strategy", strategy, ...access];
}

test.each(PHASES)("%s: cancelled at any phase, it cleans up by itself", async (strategy, phases) => {
  const vm = await site.subject();
  const first = await vm.backUp({ strategy });
  for (const [index, phase] of phases.entries()) {
    site.storage.write(vm.diskId, index * MiB, 512 * KiB, phase);
    const cancel = new AbortController();
    const interrupted = at(phase, () => cancel.abort());
    await vm
      .backUp({ strategy }, { signal: cancel.signal })
      .catch((error) => expect(error.message).toMatch(/abort|cancel/i));
    expect(interrupted).toHaveBeenCalled();
    await expectInOrder(vm, first);
  }
  await expectNextBackupRight(vm, strategy);
  expect(site.warnings).toEqual([]);
});

test.each(PHASES)("%s: killed at any phase, the next run cleans up", async (strategy, phases) => {
  const vm = await site.subject();
  const first = await vm.backUp({ strategy });
  for (const [index, phase] of phases.entries()) {
    site.storage.write(vm.diskId, index * MiB, 512 * KiB, phase);
    const run = command(createArguments(vm, strategy));
    at(phase, () => (run.child.kill("SIGKILL"), run));
    expect(await run).toMatchObject({ status: "SIGKILL" });
    expect(vm.files()).toContain(".journal.json");
    if (phase === phases.at(-1)) await expectNextBackupRight(vm, strategy);
    else await first.folder.exclusively({}, () => recover(site.engine(), first.folder));
    await expectInOrder(vm, first);
  }
});

test("the command cleans up when it is told to end", async () => {
  const vm = await site.subject();
  const first = await vm.backUp();
  const run = command(createArguments(vm, "cbt"));
  at(
    "backups$",
    () =>
      new Promise(
        (heard) =>
          run.child.kill("SIGTERM") && run.child.stderr.on("data", (text) => /Interrupted/.test(text) && heard(0)),
      ),
  );
  expect(await run).toMatchObject({ status: 1, err: expect.stringContaining("was not backed up. Interrupted.") });
  await expectInOrder(vm, first);
});

describe("a full local disk", () => {
  test("while the data is written leaves the earlier backups whole and the engine clean", async () => {
    const vm = await site.subject();
    const first = await vm.backUp();
    site.storage.write(vm.diskId, 0, 4 * MiB, "more than fits");
    const { status, err } = await command(createArguments(vm, "cbt"), { fileSizeLimit: "1024" });
    expect([status, err]).toEqual([1, expect.stringContaining("There is no room for the backup")]);
    await expectInOrder(vm, first);
    await expectNextBackupRight(vm, "cbt");
  });

  test.each(["freezefilesystems", "backups$", "imagetransfers$", "imagetransfers/.*/finalize"])(
    "from %s on does the same",
    async (phase) => {
      const vm = await site.subject();
      const first = await vm.backUp();
      const file = await open(__filename);
      await file.close();
      const noRoom = Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
      at(phase, () =>
        ["write", "writeFile"].map((method) =>
          jest.spyOn(Object.getPrototypeOf(file), method).mockRejectedValue(noRoom),
        ),
      );
      await expect(vm.backUp()).rejects.toThrow(/no room for the backup.*ENOSPC/);
      await expectInOrder(vm, first);
    },
  );
});

test("a snapshot that the host fails to merge is removed by the next run", async () => {
  const vm = await site.subject();
  site.sim.engine.hostFailures.arm("mergeSnapshot");
  const first = await vm.backUp({ strategy: "disk_attachment" });
  expect(site.warnings).toEqual([expect.stringContaining("its next backup tries again")]);
  await vm.backUp({ strategy: "disk_attachment" });
  await expectInOrder(vm, first);
});

test("the engine's own snapshot is removed if the engine failed to", async () => {
  const vm = await site.subject();
  site.sim.engine.hostFailures.arm("mergeSnapshot");
  await expectInOrder(vm, await vm.backUp());
});

test("two backups of one VM at once take turns", async () => {
  const vm = await site.subject();
  const both = await Promise.all([vm.backUp(), vm.backUp()]);
  const [first, second] = both.sort((a, b) => a.manifest.sequence - b.manifest.sequence);
  expect(second.manifest.parent).toBe(first.manifest.id);
  await expectInOrder(vm, first);
});

describe("consistency", () => {
  const logOf = (vm: Subject) => join(vm.repository, "log");
  const commands = (vm: Subject) => ({
    before: `echo before $OVIRT_VM_NAME >> '${logOf(vm)}'`,
    after: `echo after >> '${logOf(vm)}'`,
  });

  test("the point in time is fixed on a frozen guest, between the two commands", async () => {
    const vm = await site.subject();
    const seen: unknown[] = [];
    onWrite = (request) =>
      /(backups|imagetransfers)$/.test(request) && seen.push([site.isFrozen(vm.id), readFileSync(logOf(vm), "utf8")]);
    expect((await vm.backUp({ consistency: commands(vm) })).manifest.consistency).toBe("frozen");
    expect(seen).toEqual([
      [true, `before ${vm.name}\n`],
      [false, `before ${vm.name}\nafter\n`],
    ]);
  });

  test("a guest without an agent gets a warning, or no backup if a freeze is required", async () => {
    const vm = await site.subject();
    setGuest(site.sim.engine, vm.name, { agent: false });
    const first = await vm.backUp();
    expect(first.manifest.consistency).toBe("crash");
    expect(site.warnings).toEqual([expect.stringMatching(/only crash-consistent: its guest agent/)]);
    await expect(vm.backUp({ consistency: { freeze: "require" } })).rejects.toThrow(/must be frozen/);
    await expectInOrder(vm, first);
  });

  test("the thaw and the second command follow a failed snapshot, and a refused thaw is repeated", async () => {
    const vm = await site.subject();
    for (const work of ["createSnapshot", "thaw"]) site.sim.engine.hostFailures.arm(work);
    await expect(vm.backUp({ strategy: "image_transfer", consistency: commands(vm) })).rejects.toThrow(
      /taking a snapshot.*Failed to complete/s,
    );
    expect(await site.leftovers(vm.id)).toEqual(NOTHING);
    expect(readFileSync(logOf(vm), "utf8")).toMatch(/after\n$/);
  });

  test("a guest that could not be thawed is reported, and thawed by the next run", async () => {
    const vm = await site.subject();
    site.sim.engine.hostFailures.arm("thaw", { times: Infinity });
    await expect(vm.backUp()).rejects.toThrow(/may still be frozen/);
    site.sim.engine.hostFailures.disarm("thaw");
    await expectInOrder(vm, await vm.backUp());
  });

  test("a guest that can never be thawed is still backed up by the next run", async () => {
    const vm = await site.subject();
    setGuest(site.sim.engine, vm.name, { agent: false });
    const run = command(createArguments(vm, "cbt"));
    at("freezefilesystems", () => (run.child.kill("SIGKILL"), run));
    await run;
    await expectInOrder(vm, await vm.backUp());
    expect(site.warnings).toContainEqual(expect.stringContaining("may still be frozen"));
  });

  test("a slow engine does not keep the guest frozen", async () => {
    const vm = await site.subject();
    let thawed = () => {};
    onWrite = (request) =>
      /backups$/.test(request)
        ? site.isFrozen(vm.id) && new Promise<void>((resolve) => (thawed = resolve))
        : /thaw/.test(request) && thawed();
    expect((await vm.backUp({ consistency: { freezeSeconds: 0.05 } })).manifest.consistency).toBe("crash");
    expect(site.warnings).toEqual([expect.stringContaining("more than the 0.05 s")]);
  });

  test("a first command that fails stops the backup, shows its output and not itself, and is still followed by the second", async () => {
    const vm = await site.subject();
    const consistency = { ...commands(vm), before: "PASSWORD=hidden; echo the database is busy >&2; exit 3" };
    await expect(vm.backUp({ consistency })).rejects.toThrow(
      `The "before" command for VM ${vm.name} ended with 3. the database is busy`,
    );
    expect(existsSync(logOf(vm))).toBe(true);
    expect(await new Repository(vm.repository).folderOf(vm.id).ids()).toEqual([]);
  });
});
