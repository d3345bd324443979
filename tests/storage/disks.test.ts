import { setTimeout as sleep } from "node:timers/promises";
import { computeSites } from "../support/compute";
import { expectSettled } from "../support/driver";

const start = computeSites();
const GiB = 2 ** 30;
const small = { name: "pgdata", storageDomain: "data", size: "1 GiB" };

test("a failed disk creation fails at once with the cause, and so do the next up and destroy", async () => {
  const { sim, rest, stack } = await start();
  sim.engine.hostFailures.arm("createVolume");
  const disk = stack.resource("Disk");
  const cause = /Add-Disk operation failed to complete[^]*unlock_entity/;
  await expect(disk.up(small, { timeoutSeconds: 120 })).rejects.toThrow(cause);
  expect((await rest.get(`/disks/${disk.id}`)).status).toBe("locked");
  await expect(disk.up(small, { timeoutSeconds: 120 })).rejects.toThrow(cause);
  await expect(disk.destroy({ timeoutSeconds: 120 })).rejects.toThrow(cause);
  expect(await rest.list("/disks")).toHaveLength(1);
});

test("a cancelled creation is finished by the next up", async () => {
  const { sim, stack, ids } = await start({ operationMs: { createDisk: 600_000 } });
  const disk = stack.resource("Disk");
  const failed = expect(disk.up(small)).rejects.toThrow(/Cancelled/);
  while (!sim.requests.some(({ path }) => path.includes("jobs"))) await sleep(10);
  stack.cancel();
  await failed;
  sim.settle();
  await disk.up(small);
  expect(await ids("/disks")).toEqual([disk.id]);
  await expectSettled(disk, small);
});

test("raw format on block storage is preallocated, and raw plus sparse fails in preview", async () => {
  const { rest, stack, addBlockDomain } = await start();
  await addBlockDomain("fc");
  const raw = { storageDomain: "fc", size: "1000 MiB", format: "raw" };
  const disk = await stack.create("Disk", "raw", raw);
  expect(await rest.get(`/disks/${disk.id}`)).toMatchObject({ format: "raw", sparse: "false" });
  await expectSettled(disk, raw);
  await expect(stack.resource("Disk").preview({ ...raw, sparse: true })).rejects.toThrow(/sparse: fc is block storage/);
  await expect(stack.resource("Disk").preview({ ...raw, size: "9 TiB" })).rejects.toThrow(/size: .* at most 8 TiB/);
});

test("every layout that the defaults pick is one that the domain takes", async () => {
  const { stack, addBlockDomain } = await start();
  await addBlockDomain("fc");
  const expected = [
    [{}, "cow true", "cow true"],
    [{ format: "raw" }, "raw true", "raw false"],
    [{ sparse: false }, "raw false", "raw false"],
    [{ shareable: true }, "raw true", "raw false"],
    [{ sparse: false, incrementalBackup: true }, "cow false", "cow false"],
  ] as const;
  const made = await stack.together(() =>
    Promise.all(
      expected.map(async ([wish]) => {
        const on = async (storageDomain: string) => {
          const { outputs } = await stack.create("Disk", "disk", { ...small, ...wish, storageDomain });
          return `${outputs.format} ${outputs.sparse}`;
        };
        return [wish, await on("data"), await on("fc")];
      }),
    ),
  );
  expect(made).toEqual(expected);
});

test.each([
  [{ size: "1 GiB" }, /storageDomain: It is required/],
  [{ storageDomain: "data" }, /size: It is required/],
  [{ ...small, format: "cow", shareable: true }, /shareable: Only a disk of format "raw"/],
  [{ ...small, format: "raw", incrementalBackup: true }, /incrementalBackup: .*"cow"/],
  [{ ...small, lun: { id: "36001" } }, /size: A direct LUN has none/],
  [{ lun: { id: "36001", address: "san" } }, /both address and target/],
  [{ ...small, source: "x.img", checksum: "abc" }, /checksum: "abc" is not a checksum/],
  [{ ...small, source: "no-such.img" }, /source: Cannot read the image/],
])("preview refuses %j", async (inputs, message) => {
  await expect((await start()).stack.resource("Disk").preview(inputs)).rejects.toThrow(message);
});

test("preview warns once when the planned disks together exceed the free space", async () => {
  const { stack } = await start();
  const plan = (count: number) =>
    stack.together(async () => {
      for (let n = 0; n < count; n++)
        await stack.resource("Disk").preview({ ...small, name: `d${n}`, size: "400 GiB" });
    });
  const warnings = () => stack.logs.filter((line) => line.startsWith("warning"));
  await plan(2);
  expect(warnings()).toEqual([]);
  await plan(4);
  expect(warnings()).toEqual([expect.stringMatching(/data add up to at least 1200 GiB, and it has 900 GiB/)]);
});

test("a storage domain's LUN is never handed to a guest", async () => {
  const { stack, addBlockDomain } = await start();
  const { lun } = await addBlockDomain("fc");
  await expect(stack.resource("Disk").up({ lun: { id: lun } })).rejects.toThrow(/part of storage domain fc/);
});

test.each(["4.5.7", "4.4.10"])("a snapshot on top of a raw disk is no drift on engine %s", async (engineVersion) => {
  const { rest, stack, addVm, attach, addSnapshot } = await start({ engineVersion });
  const inputs = { ...small, format: "raw", sparse: false };
  const disk = await stack.create("Disk", "pgdata", inputs);
  const vm = await addVm("db", []);
  await attach(vm.id, disk.id);
  await addSnapshot(vm.id, "before");
  expect((await rest.get(`/disks/${disk.id}`)).format).toBe("cow");
  await expectSettled(disk, inputs);
  expect((await stack.resource("Disk").import("pgdata")).inputs).toMatchObject({ format: "raw", sparse: false });
});

test("a running VM's disk grows and moves, and a host's failure at either is reported", async () => {
  const { sim, rest, stack, addVm, addDomain, attach } = await start();
  const [fast, vm] = [await addDomain("fast", "data"), await addVm("db", [{}], { running: true })];
  const disk = await stack.create("Disk", "pgdata", small);
  await attach(vm.id, disk.id);
  const changed = { ...small, size: "2 GiB", storageDomain: "fast" };
  sim.engine.hostFailures.arm("moveImage");
  await expect(disk.up(changed)).rejects.toThrow(/failed to move disk pgdata/);
  sim.engine.hostFailures.arm("extendVolume");
  await expect(disk.up(changed)).rejects.toThrow(/Failed to extend size/);
  await disk.up(changed);
  expect(await rest.get(`/disks/${disk.id}`)).toMatchObject({
    provisioned_size: `${2 * GiB}`,
    storage_domains: { storage_domain: { id: fast } },
  });
  expect((await rest.get(`/vms/${vm.id}`)).status).toBe("up");
});

test.each(["3.6.0", "4.3.10"])("engine %s grows a disk only while a VM has it", async (engineVersion) => {
  const { rest, stack, addVm, ids } = await start({ engineVersion });
  const [disk, larger] = [await stack.create("Disk", "pgdata", small), { ...small, size: "2 GiB" }];
  await expect(disk.preview(larger)).rejects.toThrow(/size: It needs engine 4.4 .* Attach the disk first/);
  const attachment = await stack.create("DiskAttachment", "data", { vm: (await addVm("db", [])).id, disk: disk.id });
  await disk.up(larger);
  expect((await rest.get(`/disks/${disk.id}`)).provisioned_size).toBe(`${2 * GiB}`);
  await expectSettled(disk, larger);
  await attachment.destroy();
  await disk.destroy();
  expect(await ids("/disks")).toEqual([]);
});

test("a disk that someone else's VM has is not removed", async () => {
  const { stack, addVm, attach, ids } = await start();
  const disk = await stack.create("Disk", "pgdata", small);
  await attach((await addVm("theirs", [])).id, disk.id);
  await expect(disk.destroy()).rejects.toThrow(/would take it from VM theirs/);
  expect(await ids("/disks")).toEqual([disk.id]);
});

test("a running VM's disk is not unplugged to change its attachment", async () => {
  const { rest, stack, addVm, addDisk } = await start();
  const inputs = { vm: (await addVm("db", [{}], { running: true })).id, disk: await addDisk() };
  const attachment = await stack.create("DiskAttachment", "data", inputs);
  await attachment.preview({ ...inputs, readOnly: true });
  expect(stack.logs).toContainEqual(expect.stringMatching(/warning: .*readOnly: It cannot change while/));
  await expect(attachment.up({ ...inputs, readOnly: true })).rejects.toThrow(/Stop the VM, or set active to false/);
  await expect(stack.resource("DiskAttachment").up(inputs)).rejects.toThrow(
    /Adopt that attachment with: pulumi import/,
  );
  await attachment.destroy();
  expect((await rest.get(`/disks/${inputs.disk}`)).status).toBe("ok");
});

test("disks, attachments and snapshots of one VM come and go in parallel", async () => {
  const { stack, addVm, ids } = await start({ timeScale: 0.005 });
  const { id: vm, diskIds: own } = await addVm("db", [{}], { running: true });
  const { pairs, snapshots } = await stack.together(async () => {
    const pairs = ["a", "b", "c"].map(async (name) => {
      const disk = await stack.create("Disk", name, { ...small, name });
      return { disk, attachment: await stack.create("DiskAttachment", name, { vm, disk: disk.id }) };
    });
    const snapshots = [{ description: "all" }, { description: "one", disks: ["b"] }].map((inputs) =>
      stack.create("Snapshot", inputs.description, { vm, ...inputs }),
    );
    return { pairs: await Promise.all(pairs), snapshots: await Promise.all(snapshots) };
  });
  expect(snapshots.map(({ outputs }) => outputs.diskIds)).toEqual([await ids("/disks"), [pairs[1]!.disk.id]]);

  await stack.together(() =>
    Promise.all([
      ...pairs.map(({ disk, attachment }) => attachment.destroy().then(() => disk.destroy())),
      ...snapshots.map((snapshot) => snapshot.destroy()),
    ]),
  );
  expect(await ids("/disks")).toEqual(own);
});

test("someone else's snapshot keeps a disk attached, and is named", async () => {
  const { stack, addVm, addDisk, addSnapshot } = await start();
  const vm = (await addVm("db", [])).id;
  const attachment = await stack.create("DiskAttachment", "data", { vm, disk: await addDisk() });
  await addSnapshot(vm, "nightly");
  await expect(attachment.destroy()).rejects.toThrow(/part of a snapshot: "nightly"/);
});

test("lost replies make nothing twice", async () => {
  const { sim, stack, addVm, addDomain, ids } = await start();
  await addDomain("fast", "data");
  const vm = (await addVm("db", [])).id;
  const paths = [/^\/disks$/, /move$/, /diskattachments$/, /snapshots$/, /^\/templates$/, /^\/vmpools$/];
  for (const path of paths) sim.faults.inject({ kind: "cut-after", method: "POST", path });
  const disk = await stack.create("Disk", "pgdata", small);
  await disk.up({ ...small, storageDomain: "fast" });
  await stack.create("DiskAttachment", "data", { vm, disk: disk.id });
  await stack.create("Snapshot", "first", { vm, description: "first" });
  const template = await stack.create("Template", "el9", { vm });
  await stack.create("VmPool", "desks", { cluster: "Default", template: template.id });
  expect(sim.faults.injected).toHaveLength(paths.length);
  const counts = await Promise.all(["/disks", `/vms/${vm}/snapshots`, "/templates", "/vmpools"].map(ids));
  // With the active snapshot and the Blank template; the template and the pool's VM have a disk each.
  expect(counts.map(({ length }) => length)).toEqual([3, 2, 2, 1]);
});

test("an edit of a direct LUN ends only when the engine has let go of it", async () => {
  const { rest, stack } = await start({ operationMs: { updateDisk: 500 } });
  const disk = await stack.create("Disk", "san", { lun: { id: "36001" } });
  await disk.up({ lun: { id: "36001" }, description: "edited" });
  expect((await rest.request("PUT", `/disks/${disk.id}`, "<disk><description/></disk>")).status).toBe(200);
});
