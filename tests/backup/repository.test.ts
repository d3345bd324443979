import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { inspectImage, uploadImage } from "../../provider/api/transfer";
import { createBackup } from "../../provider/backup/create";
import { forgetBackup } from "../../provider/backup/forget";
import type { Manifest } from "../../provider/backup/repository/manifest";
import { planPruning, prune, wantedBy } from "../../provider/backup/repository/prune";
import { Repository } from "../../provider/backup/repository/repository";
import { Verifier } from "../../provider/backup/repository/verify";
import { restoreBackup } from "../../provider/backup/restore";
import type { BackupSettings } from "../../provider/backup/settings";
import { startClientSite } from "../support/image-site";
import { compareImages, IDENTICAL, KiB, makeRaw, MiB, qemuImg } from "../support/images";
import { buildCommand } from "./command";

const scratch = mkdtempSync(join(tmpdir(), "repository-"));
const content = makeRaw(join(scratch, "content.img"), 16 * MiB, [[MiB, 200 * KiB]]);
const original = join(scratch, "original");
let site: Awaited<ReturnType<typeof startClientSite>>;
let command: ReturnType<typeof buildCommand>;
let vm: { id: string; diskIds: string[] };
/** Two chains: full, incremental, full, incremental. */
const ids: string[] = [];

const backUp = (repository: string, settings: Partial<BackupSettings> = {}) =>
  createBackup(site.engine(), vm.id, { repository, ...settings });

beforeAll(async () => {
  site = await startClientSite();
  command = buildCommand(scratch, site.sim.env);
  vm = await site.addVm("db");
  const source = await inspectImage(content);
  await uploadImage(site.engine(), vm.diskIds[0], source).finally(() => source.close());
  for (let round = 0; round < 4; round++) ids.push((await backUp(original, { maxIncrementals: 1 })).manifest.id);
});
afterAll(async () => {
  await site.close();
  rmSync(scratch, { recursive: true });
});

/** A copy elsewhere, which also shows that a repository can be moved. */
function copy() {
  const path = mkdtempSync(join(scratch, "copy-"));
  cpSync(original, path, { recursive: true });
  const folder = new Repository(path).folderOf(vm.id);
  const image = (index: number) => folder.pathOf(ids[index], `${vm.diskIds[0]}.qcow2`);
  return { path, folder, image, repository: new Repository(path) };
}

function flip(path: string, position: number, bit = 0) {
  const bytes = readFileSync(path);
  bytes[position % bytes.length] ^= 1 << bit;
  writeFileSync(path, bytes);
}

async function target() {
  const cluster = await site.rest.find("/clusters", "Default");
  return { name: "again", clusterId: cluster.id, dataCenterId: cluster.data_center.id };
}

test("a backup is an OVF, a manifest and images that qemu-img opens, readable by their owner alone", () => {
  const { image } = copy();
  const own = join(original, vm.id, ids[1]);
  expect(readdirSync(own).sort()).toEqual([`${vm.diskIds[0]}.qcow2`, "manifest.json", "vm.ovf"].sort());
  expect(readdirSync(own).map((name) => statSync(join(own, name)).mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
  expect(JSON.parse(qemuImg("info", "--backing-chain", "--output=json", image(1)))).toHaveLength(2);
  expect(compareImages(image(1), content)).toBe(IDENTICAL);
});

test("image transfer works on the simulator's own storage too", async () => {
  const path = join(scratch, "by-snapshot");
  await backUp(path, { strategy: "image_transfer" });
  const second = await backUp(path, { strategy: "image_transfer" });
  expect(second.manifest.parent).toBeDefined();
  expect(compareImages(second.folder.pathOf(second.manifest.id, `${vm.diskIds[0]}.qcow2`), content)).toBe(IDENTICAL);
  await forgetBackup(site.engine(), second, false);
  expect(await site.rest.list(`/vms/${vm.id}/snapshots`)).toHaveLength(1);
});

describe("damage", () => {
  test("one flipped bit anywhere in a backup is found", async () => {
    const { folder } = copy();
    const files = readdirSync(folder.pathOf(ids[0]));
    const problems = async () => {
      const { backups, unreadable } = await folder.list();
      return unreadable.length > 0 ? unreadable : new Verifier({}).problemsOf(folder, backups[0], backups);
    };
    const position = fc.oneof(fc.nat(64 * KiB), fc.nat(MiB));
    const property = fc.asyncProperty(fc.constantFrom(...files), position, fc.nat(7), async (file, position, bit) => {
      flip(folder.pathOf(ids[0], file), position, bit);
      expect(await problems()).toHaveLength(1);
      flip(folder.pathOf(ids[0], file), position, bit);
    });
    await fc.assert(property, { seed: 8, numRuns: 60 });
    expect(await problems()).toEqual([]);
  });

  test("verify fails for it and for what rests on it, restore refuses those, and the next backup is full", async () => {
    const { path, image, repository } = copy();
    flip(image(2), 100 * KiB);
    const { status, out, err } = await command(["verify", "-q", "-r", path]);
    expect([status, out]).toEqual([1, `${ids[0]}: ok\n${ids[1]}: ok\n`]);
    expect(err).toBe(
      [2, 3]
        .map((index) => `error: Backup ${ids[index]} is damaged: ${image(2)} does not match its checksum.\n`)
        .join(""),
    );

    site.sim.requests.length = 0;
    await expect(
      restoreBackup(site.engine(), await repository.choose({ backup: ids[3] }), await target()),
    ).rejects.toThrow(/is damaged, and was not restored/);
    expect(site.sim.requests.filter(({ method }) => method !== "GET")).toEqual([]);
    site.warnings.length = 0;
    expect((await backUp(path)).manifest.parent).toBeUndefined();
    expect(site.warnings).toEqual([expect.stringContaining(`${ids[3]} is damaged`)]);
  });

  test("a missing parent is named", async () => {
    const { folder, repository } = copy();
    rmSync(folder.pathOf(ids[0]), { recursive: true });
    await expect(
      restoreBackup(site.engine(), await repository.choose({ backup: ids[1] }), await target()),
    ).rejects.toThrow(`rests on backup ${ids[0]}, which is missing`);
  });

  test("a manifest of a later format says so, is never passed over for an older backup, and stops pruning", async () => {
    const { folder, repository } = copy();
    const manifest = folder.pathOf(ids[3], "manifest.json");
    writeFileSync(manifest, readFileSync(manifest, "utf8").replace('"formatVersion": 1', '"formatVersion": 2'));
    await expect(repository.choose({ vm: "db" })).rejects.toThrow(/format version 2, which needs a newer/);
    await expect(prune(folder, { last: 1 }, {})).rejects.toThrow(/none was removed/);
    expect(await folder.ids()).toHaveLength(4);
  });
});

describe("choosing a backup", () => {
  test("takes an id, or a VM's newest", async () => {
    const { repository } = copy();
    const chosen = (choice: object) => repository.choose(choice).then(({ manifest }) => manifest.id);
    expect([await chosen({ backup: ids[1] }), await chosen({ vm: "db" }), await chosen({ vm: vm.id })]).toEqual([
      ids[1],
      ids[3],
      ids[3],
    ]);
    await expect(chosen({ vm: "web" })).rejects.toThrow(/no backup of VM web/);
    await expect(chosen({ backup: "../x" })).rejects.toThrow(/no backup \.\.\/x/);
    await expect(chosen({ vm: "web", backup: ids[0] })).rejects.toThrow(/is of VM db, not of web/);
  });

  test("does not take a renamed folder for the backup that it is named after", async () => {
    const { folder, repository } = copy();
    renameSync(folder.pathOf(ids[0]), folder.pathOf("20200101T000000Z-00000000"));
    await expect(repository.choose({ backup: "20200101T000000Z-00000000" })).rejects.toThrow(
      `belongs to backup ${ids[0]}`,
    );
  });
});

describe("pruning", () => {
  const history = (steps: [hours: number, incremental: boolean][]) => {
    let time = Date.parse("2026-01-01T00:00:00Z");
    return steps.map(([hours, incremental], sequence) => {
      const createdAt = new Date((time += hours * 3_600_000)).toISOString();
      return {
        id: `${sequence}`,
        sequence,
        createdAt,
        parent: incremental && sequence > 0 ? `${sequence - 1}` : undefined,
      } as Manifest;
    });
  };

  test("never breaks a kept chain, and always keeps the newest", () => {
    const count = fc.nat(4);
    const rules = fc
      .record({ last: count, daily: count, weekly: count, monthly: count })
      .filter((rules) => Object.values(rules).some(Boolean));
    const property = fc.property(
      fc.array(fc.tuple(fc.nat(400), fc.boolean()), { minLength: 1, maxLength: 40 }),
      rules,
      (steps, retention) => {
        const backups = history(steps);
        const { removed } = planPruning(backups, wantedBy(retention, backups));
        const staying = backups.filter((backup) => !removed.includes(backup));
        expect(staying).toContain(backups.at(-1));
        for (const { parent } of staying) expect(removed.map(({ id }) => id)).not.toContain(parent);
      },
    );
    fc.assert(property, { seed: 8 });
  });

  test("keeps the newest of each day, week from Monday, and month", () => {
    const backups = history(Array.from({ length: 80 }, () => [12, false]));
    const kept = (retention: object) => wantedBy(retention, backups).map(({ createdAt }) => createdAt.slice(5, 13));
    expect(kept({ daily: 2 })).toEqual(["02-10T00", "02-09T12"]);
    expect(kept({ weekly: 3 })).toEqual(["02-10T00", "02-08T12", "02-01T12"]);
    expect(kept({ monthly: 5 })).toEqual(["02-10T00", "01-31T12"]);
  });

  test("does not give up a sound backup for a damaged one", async () => {
    const { folder, image } = copy();
    writeFileSync(image(2), "");
    expect((await prune(folder, { last: 1 }, {})).removed).toEqual([]);
  });

  test("nor for one whose damage showed in a later backup, or that has lost its OVF", async () => {
    const flipped = copy();
    flip(flipped.image(2), 100 * KiB);
    const { backups } = await flipped.folder.list();
    await new Verifier({}).problemsOf(flipped.folder, backups[3], backups);
    const bare = copy();
    for (const id of ids.slice(2)) rmSync(bare.folder.pathOf(id, "vm.ovf"));
    for (const { folder } of [flipped, bare]) expect((await prune(folder, { last: 1 }, {})).removed).toEqual([]);
  });

  test("nor a complete one for one that leaves disks out", async () => {
    const { path, folder } = copy();
    await backUp(path, { excludeDisks: ["root"] });
    expect((await prune(folder, { last: 1 }, {})).removed.map(({ id }) => id)).toEqual(ids.slice(0, 2));
  });

  test("a released backup goes only with the last one that rests on it", async () => {
    const { folder, repository } = copy();
    await forgetBackup(site.engine(), await repository.choose({ backup: ids[0] }), true);
    expect(await folder.ids()).toHaveLength(4);
    await forgetBackup(site.engine(), await repository.choose({ backup: ids[1] }), true);
    expect((await folder.ids()).sort()).toEqual(ids.slice(2).sort());
  });
});

test("another machine's lock is waited for until it lapses", async () => {
  const { folder } = copy();
  const lock = folder.pathOf(".lock_elsewhere_1_a");
  writeFileSync(lock, "");
  const order: string[] = [];
  const status = () => {
    order.push("waiting");
    utimesSync(lock, 0, 0);
  };
  await folder.exclusively({ status }, async () => order.push("working"));
  expect([order, existsSync(lock)]).toEqual([["waiting", "working"], false]);
});

describe("the command", () => {
  test("prunes, after showing what it would, and lists what is left", async () => {
    const { path, folder } = copy();
    expect(await command(["prune", "-r", path])).toMatchObject({
      status: 1,
      err: expect.stringContaining("Say what to keep"),
    });
    expect((await command(["prune", "-r", path, "--keep-last", "1", "--dry-run"])).out).toContain(
      `db: ${ids[0]} would be removed`,
    );
    expect(await folder.ids()).toHaveLength(4);
    const outcomes = JSON.parse((await command(["prune", "-r", path, "--keep-last", "1", "--json"])).out);
    expect(outcomes.map(({ outcome }: { outcome: string }) => outcome)).toEqual([
      "removed",
      "removed",
      "needed",
      "kept",
    ]);
    expect(
      (await command(["list", "-r", path, "--vm", "d?"])).out.split("\n").map((line) => line.split(/ +/).slice(0, 3)),
    ).toEqual([["BACKUP", "VM", "KIND"], [ids[2], "db", "full"], [ids[3], "db", "incremental"], [""]]);
    expect((await command(["verify", "-r", path])).status).toBe(0);
  });

  test("chooses VMs by pattern and by tag, shows progress, and goes on after a failure", async () => {
    const path = join(scratch, "nightly");
    const added: Record<string, string> = {};
    for (const name of ["web.1", "web.2", "webx3", "cache"])
      added[name] = (await site.addVm(name, name === "cache" ? [] : [{}])).id;
    await site.rest.post("/tags", "<tag><name>nightly</name></tag>");
    await site.rest.post(`/vms/${added.cache}/tags`, "<tag><name>nightly</name></tag>");
    site.sim.engine.hostFailures.arm("startBackup", { target: "web.1" });
    const { status, out, err } = await command([
      "create",
      "-r",
      path,
      "--vm",
      "web.*",
      "--vm",
      "mail",
      "--tag",
      "nightly",
      "--json",
    ]);
    expect([status, JSON.parse(out).map((made: { vm: string }) => made.vm)]).toEqual([1, ["cache", "web.2"]]);
    expect(err).toContain("error: No VM matches --vm mail.");
    expect(err).toMatch(/error: VM web.1 was not backed up\. .*failed/);
    expect(err).toContain("backing up disk root of VM web.2: 100% of 16 MiB");
  });
});
