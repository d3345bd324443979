import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { STRATEGY_NAMES, transferredBytes } from "../../provider/backup/repository/manifest";
import { compareImages, IDENTICAL, KiB, MiB, qemuImg } from "../support/images";
import { makeSshKey } from "../support/sshd";
import { type BackupSite, imageIn, NOTHING, startBackupSite } from "./site";

let site: BackupSite;
beforeAll(async () => void (site = await startBackupSite()));
afterAll(() => site.close());
beforeEach(() => {
  site.warnings.length = 0;
  for (const relay of [site.storage.host, site.storage.proxy]) relay.reset();
});

test.each(STRATEGY_NAMES)("%s: both points in time restore to what the disks held", async (strategy) => {
  const { storage } = site;
  const vm = await site.subject([{ more: "<backup>incremental</backup>" }, { name: "logs", format: "raw" }]);
  const [root, logs] = vm.diskIds;
  const points = [];
  for (const round of [0, 1]) {
    storage.write(root, 5 * MiB + round * 1000, 300 * KiB, round);
    storage.write(root, round * MiB, 130 * KiB);
    storage.write(logs, 16 * MiB - 4 * KiB, 4 * KiB, round);
    points.push({ root: storage.copyOf(root), logs: storage.copyOf(logs), backup: await vm.backUp({ strategy }) });
  }

  const [first, second] = points.map(({ backup }) => backup.manifest);
  expect([first.parent, second.parent]).toEqual([undefined, strategy === "disk_attachment" ? undefined : first.id]);
  expect(await site.leftovers(vm.id)).toEqual({ ...NOTHING, snapshots: second.snapshotId ? [second.snapshotId] : [] });
  expect(vm.files()).toEqual([first.id, second.id].sort());
  expect(site.warnings).toEqual([]);
  for (const { backup, ...held } of points) {
    const { images } = await site.restore(backup);
    expect(compareImages(images.root, held.root)).toBe(IDENTICAL);
    expect(compareImages(images.logs, held.logs)).toBe(IDENTICAL);
    expect(compareImages(imageIn(backup, root), held.root)).toBe(IDENTICAL);
    expect(qemuImg("check", imageIn(backup, root))).toContain("No errors");
  }
});

test.each(["cbt", "image_transfer", "ssh"] as const)(
  "%s: a change of 1%% moves under 2%% of the disk",
  async (strategy) => {
    const size = 100 * MiB;
    const vm = await site.subject([{ size }]);
    site.storage.write(vm.diskId, 0, 8 * MiB, "data");
    const full = await vm.backUp({ strategy });
    expect(transferredBytes(full.manifest)).toBeLessThan(9 * MiB);
    for (const offset of [1, 30, 60, 90]) site.storage.write(vm.diskId, offset * MiB + 512, size / 400, offset);
    site.storage.host.reset();
    const incremental = await vm.backUp({ strategy });
    const moved = strategy === "ssh" ? transferredBytes(incremental.manifest) : site.storage.host.bytes;
    expect(moved / size).toBeGreaterThan(0.01);
    expect(moved / size).toBeLessThan(0.02);
    expect(compareImages(imageIn(incremental, vm.diskId), site.storage.imageOf(vm.diskId))).toBe(IDENTICAL);
  },
);

type Subject = Awaited<ReturnType<BackupSite["subject"]>>;
let changes = 0;

/** Changes the disk, backs it up, checks the image, and tells what kind of backup it was. */
async function next(vm: Subject, settings: Parameters<Subject["backUp"]>[0] = {}) {
  site.storage.write(vm.diskId, (++changes % 50) * 100 * KiB, 70 * KiB, changes);
  const backup = await vm.backUp(settings);
  expect(compareImages(imageIn(backup, vm.diskId), site.storage.imageOf(vm.diskId))).toBe(IDENTICAL);
  return backup.manifest.parent ? "incremental" : "full";
}

async function takeSnapshot(vm: Subject, description: string) {
  const { id } = await site.rest.post(
    `/vms/${vm.id}/snapshots`,
    `<snapshot><description>${description}</description></snapshot>`,
  );
  await site.rest.waitFor(`/vms/${vm.id}/snapshots/${id}`, ({ snapshot_status }) => snapshot_status === "ok");
  return id;
}

describe("changed block tracking", () => {
  const checkpointsOf = (vm: Subject) => site.rest.list(`/vms/${vm.id}/checkpoints`);

  test("is the default, keeps one checkpoint, and starts again after the most incrementals", async () => {
    const vm = await site.subject();
    const kinds = [];
    for (let round = 0; round < 4; round++) kinds.push(await next(vm, { maxIncrementals: 2 }));
    expect(kinds).toEqual(["full", "incremental", "incremental", "full"]);
    expect(await checkpointsOf(vm)).toHaveLength(1);
  });

  test("is full again when the checkpoint is gone, or its bitmap is", async () => {
    const vm = await site.subject();
    await next(vm);
    await site.rest.delete(`/vms/${vm.id}/checkpoints/${(await checkpointsOf(vm))[0].id}`);
    expect(await next(vm)).toBe("full");
    site.sim.engine.hostFailures.arm("startTransfer");
    expect(await next(vm)).toBe("full");
    expect(site.warnings).toEqual([
      expect.stringMatching(/checkpoint .* is gone/),
      expect.stringMatching(/instead of an incremental/),
    ]);
    expect(await next(vm)).toBe("incremental");
    expect(await checkpointsOf(vm)).toHaveLength(1);
  });

  test("leaves another repository's checkpoint alone", async () => {
    const vm = await site.subject();
    const other = { repository: join(site.storage.folder, "other") };
    expect([await next(vm), await next(vm, other), await next(vm), await next(vm, other)]).toEqual([
      "full",
      "full",
      "incremental",
      "incremental",
    ]);
  });

  test("follows a disk that has grown", async () => {
    const vm = await site.subject();
    await next(vm);
    await site.rest.put(`/disks/${vm.diskId}`, `<disk><provisioned_size>${32 * MiB}</provisioned_size></disk>`);
    await site.rest.waitFor(`/disks/${vm.diskId}`, ({ status }) => status === "ok");
    site.storage.write(vm.diskId, 30 * MiB, MiB, "new room");
    expect(await next(vm)).toBe("incremental");
  });

  test("works on a cluster level without hybrid backups", async () => {
    const legacy = await startBackupSite({
      wrapFront: (front) => (request) =>
        front({ ...request, path: request.path.replace(/backups$/, "backups?legacy=true") }),
    });
    try {
      const vm = await legacy.subject();
      const first = await vm.backUp();
      legacy.storage.write(vm.diskId, MiB, MiB, "change");
      const second = await vm.backUp();
      expect(second.manifest.parent).toBe(first.manifest.id);
      expect(compareImages(imageIn(second, vm.diskId), legacy.storage.imageOf(vm.diskId))).toBe(IDENTICAL);
      expect((await legacy.rest.list(`/vms/${vm.id}/backups`)).map(({ host }) => Boolean(host))).toEqual([true, true]);
    } finally {
      await legacy.close();
    }
  });

  test("gives way to image transfer rather than miss an inactive disk", async () => {
    const vm = await site.subject([{}, { name: "spare" }], { running: false });
    await site.rest.put(
      `/vms/${vm.id}/diskattachments/${vm.diskIds[1]}`,
      "<disk_attachment><active>false</active></disk_attachment>",
    );
    await expect(vm.backUp({ strategy: "cbt" })).rejects.toThrow(/disk spare is not active/);
    expect((await vm.backUp()).manifest).toMatchObject({
      strategy: "image_transfer",
      consistency: "powered_off",
      disks: [{ active: true }, { active: false }],
    });
  });
});

describe("a snapshot chain", () => {
  const strategy = "image_transfer";

  test.each([strategy, "ssh"] as const)(
    "%s takes in a template's layer and other people's snapshots, and keeps those",
    async (strategy) => {
      const origin = await site.subject([{ format: "raw" }], { running: false });
      site.storage.write(origin.diskId, 10 * MiB, MiB, "from the template");
      const template = await site.rest.post(
        "/templates",
        `<template><name>${origin.name}</name><vm id="${origin.id}"/></template>`,
      );
      await site.rest.waitFor(`/templates/${template.id}`, ({ status }) => status === "ok");
      const vm = await site.subject([], { template: origin.name, running: true });
      const theirs = [await takeSnapshot(vm, "before")];
      expect(await next(vm, { strategy })).toBe("full");
      site.storage.write(vm.diskId, 10 * MiB, 128 * KiB);
      theirs.push(await takeSnapshot(vm, "between"));
      expect([await next(vm, { strategy }), await next(vm, { strategy })]).toEqual(["incremental", "incremental"]);
      await next(vm, { strategy, maxIncrementals: 0 });
      expect((await site.leftovers(vm.id)).snapshots.sort()).toEqual(theirs.sort());
    },
  );

  test("is full again when the kept snapshot is gone, and comes through the proxy when it must", async () => {
    const vm = await site.subject();
    await next(vm, { strategy });
    const path = `/vms/${vm.id}/snapshots/${(await site.leftovers(vm.id)).snapshots[0]}`;
    await site.rest.delete(path);
    await site.rest.waitFor(path, (snapshot) => !snapshot);
    site.storage.host.cut({ forGood: true });
    expect(await next(vm, { strategy })).toBe("full");
    expect(site.storage.proxy.bytes).toBeGreaterThan(2 * MiB);
  });

  test("loses its kept snapshot when another strategy takes over", async () => {
    const vm = await site.subject();
    expect([await next(vm, { strategy }), await next(vm)]).toEqual(["full", "full"]);
    expect(await site.leftovers(vm.id)).toEqual(NOTHING);
  });
});

describe("a host's SSH key", () => {
  let stranger: ReturnType<typeof makeSshKey>;
  let recorded: typeof site.host.settings.ssh;
  beforeAll(() => {
    stranger = makeSshKey(join(site.storage.folder, "another_key"));
    recorded = site.host.settings.ssh;
  });
  afterEach(() => void (site.host.settings.ssh = recorded));

  test.each(["public_key", "fingerprint", "a known hosts file"])(
    "is checked against %s before the guest is touched",
    async (source) => {
      const vm = await site.subject();
      const { port, hostKey } = site.sshd;
      const expecting = ({ publicKey, fingerprint }: typeof stranger) => {
        if (source === "public_key") site.host.settings.ssh = { port, public_key: publicKey };
        else if (source === "fingerprint") site.host.settings.ssh = { port, fingerprint };
        else {
          const knownHostsFile = join(vm.repository, "known hosts");
          writeFileSync(knownHostsFile, `[127.0.0.1]:${port} ${publicKey}\n`);
          return { strategy: "ssh", ssh: { ...site.access.ssh, knownHostsFile } } as const;
        }
        return { strategy: "ssh" } as const;
      };
      site.sim.requests.length = 0;
      await expect(vm.backUp(expecting(stranger))).rejects.toThrow(/did not show the expected host key/);
      expect(site.sim.requests.filter(({ method }) => method !== "GET")).toEqual([]);
      expect(await next(vm, expecting(hostKey))).toBe("full");
    },
  );
});

test.each([
  ["an unknown proxy VM", () => "nobody", /0 VMs are named nobody/],
  ["the VM itself as the proxy", (vm: Subject) => vm.id, /cannot back itself up/],
])("disk attachment refuses %s", async (_, proxyOf, message) => {
  const vm = await site.subject();
  await expect(
    vm.backUp({ strategy: "disk_attachment", proxy: { ...site.access.proxy, vm: proxyOf(vm) } }),
  ).rejects.toThrow(message);
  expect(await site.leftovers(vm.id)).toEqual(NOTHING);
});

test("an engine before 4.4 is backed up by image transfer, and restored to", async () => {
  const old = await startBackupSite({ engineVersion: "4.2.8" });
  try {
    const vm = await old.subject([{ format: "raw" }]);
    const first = await vm.backUp();
    old.storage.write(vm.diskId, MiB, 100 * KiB, "change");
    const second = await vm.backUp();
    expect(second.manifest).toMatchObject({ strategy: "image_transfer", parent: first.manifest.id });
    expect(compareImages((await old.restore(second)).images.root, old.storage.imageOf(vm.diskId))).toBe(IDENTICAL);
  } finally {
    await old.close();
  }
});

test("disks can be left out, and those that cannot be backed up are named", async () => {
  const vm = await site.subject([
    {},
    { name: "scratch" },
    { name: "quorum", format: "raw", more: "<shareable>true</shareable>" },
  ]);
  const { manifest } = await vm.backUp({ excludeDisks: ["scratch"] });
  expect(manifest.disks.map(({ name }) => name)).toEqual(["root"]);
  expect(manifest.omittedDisks).toMatchObject([
    { name: "scratch", reason: "excluded" },
    { name: "quorum", reason: "shareable" },
  ]);
  expect(site.warnings).toEqual([`Disk quorum of VM ${vm.name} is not backed up: it is shareable.`]);

  const wider = await vm.backUp();
  expect(wider.manifest.disks.map(({ incremental }) => incremental)).toEqual([true, false]);
  expect(compareImages(imageIn(wider, vm.diskIds[1]), site.storage.imageOf(vm.diskIds[1]))).toBe(IDENTICAL);
});
