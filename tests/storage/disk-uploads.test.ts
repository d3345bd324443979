import { mkdtempSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspectImage } from "../../provider/api/transfer";
import { computeFixtures, computeSites } from "../support/compute";
import { Driver, expectSettled, UNKNOWN } from "../support/driver";
import { type ImageSite, startImageSite } from "../support/image-site";
import { compareImages, IDENTICAL, makeQcow2, makeRaw, MiB, qemuImg } from "../support/images";

const folder = mkdtempSync(join(tmpdir(), "disk-uploads-"));
afterAll(() => rmSync(folder, { recursive: true }));
const qcow2 = (name: string, offset = 0) => makeQcow2(join(folder, name), 16 * MiB, [[offset, 4 * MiB]]);
const source = qcow2("cloud.qcow2");
const inputs = { name: "cloud", storageDomain: "data", source };

describe("a Disk with a source, on the real image daemon", () => {
  let site: ImageSite;
  let stack: Driver;
  const diskIds = () => computeFixtures(site.rest).ids("/disks");
  const expectHolds = (id: string, image: string) =>
    expect(compareImages(site.storage.imageOf(id), image)).toBe(IDENTICAL);
  beforeAll(async () => {
    site = await startImageSite();
    stack = new Driver(site.sim.env);
  });
  afterAll(() => site.close());
  beforeEach(() => [site.storage.host, site.storage.proxy].forEach((relay) => relay.reset()));

  test("is identical to the file, and is replaced only when the file's content changes", async () => {
    const own = { ...inputs, source: qcow2("changing.qcow2") };
    const disk = await stack.create("Disk", "image", own);
    const first = disk.id;
    expectHolds(first, own.source);
    qcow2("changing.qcow2");
    await expectSettled(disk, own);
    await expectSettled(disk, { ...own, source: qcow2("another-checkout.qcow2") });
    expect(await disk.preview({ ...own, source: UNKNOWN })).toMatchObject({ op: "replace" });

    qcow2("changing.qcow2", MiB);
    await expect(disk.preview({ ...own, source: `${own.source}.absent` })).rejects.toThrow(/source: /);
    expect(await disk.up(own)).toMatchObject({ op: "replace", paths: ["source"] });
    expectHolds(disk.id, own.source);
    expect(await diskIds()).not.toContain(first);
    rmSync(own.source);
    await expectSettled(disk, own);
  });

  test("comes from a URL, into a larger disk, and takes a checksum later without a replacement", async () => {
    const server = createServer((_, response) => response.end(readFileSync(source))).listen(0, "127.0.0.1");
    await once(server, "listening");
    const own = {
      ...inputs,
      size: "32 MiB",
      source: `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.qcow2`,
    };
    const disk = await stack.create("Disk", "image", own).finally(() => server.close());
    expect(compareImages(site.storage.imageOf(disk.id), source)).toContain(IDENTICAL);
    expect(disk.outputs.size).toBe(32 * MiB);
    expect((await disk.up({ ...own, checksum: "a".repeat(64) })).op).toBe("same");
    expect((await disk.preview({ ...own, checksum: "b".repeat(64) })).op).toBe("replace");
  });

  test("resumes after a cut connection", async () => {
    const cut = jest.fn(() => site.storage.host.cut({ forGood: false }));
    site.storage.host.after(MiB, cut);
    expectHolds((await stack.create("Disk", "image", inputs)).id, source);
    expect(cut).toHaveBeenCalled();
  });

  test.each([
    [
      "the connection is lost for good",
      () => [site.storage.host, site.storage.proxy].forEach((it) => it.cut({ forGood: true })),
    ],
    ["it is cancelled", () => stack.cancel()],
  ])("leaves no disk and no state when %s", async (_, interrupt) => {
    const before = await diskIds();
    const disk = stack.resource("Disk");
    site.storage.host.after(MiB, interrupt);
    await expect(disk.up(inputs)).rejects.toThrow(/transfer .* failed|cancel|abort/i);
    expect([disk.state, await diskIds(), await site.openTransfers()]).toEqual([undefined, before, []]);
  });

  test("is filled by the next up if it was cancelled before the upload", async () => {
    const disk = stack.resource("Disk");
    const { operationMs } = site.sim.engine.clock.timing;
    operationMs.createDisk = 600_000;
    site.sim.requests.length = 0;
    const failed = expect(disk.up(inputs)).rejects.toThrow(/Cancelled/);
    await site.rest.waitFor("/disks", () => site.sim.requests.some(({ path }) => path.includes("jobs")));
    stack.cancel();
    await failed;
    site.sim.settle();
    delete operationMs.createDisk;
    await disk.up(inputs);
    expectHolds(disk.id, source);
    await expectSettled(disk, inputs);
  });

  test("refuses a truncated qcow2, one with a backing file and too small a disk before anything is made", async () => {
    const [cut, overlay] = [qcow2("cut.qcow2"), join(folder, "overlay.qcow2")];
    truncateSync(cut, statSync(cut).size - MiB);
    qemuImg("create", "-f", "qcow2", "-F", "qcow2", "-b", source, overlay);
    site.sim.requests.length = 0;
    await expect(stack.create("Disk", "image", { ...inputs, source: cut })).rejects.toThrow(/source: .*truncated/);
    await expect(stack.create("Disk", "image", { ...inputs, source: overlay })).rejects.toThrow(
      /source: .*backing file/,
    );
    await expect(stack.create("Disk", "image", { ...inputs, size: "8 MiB" })).rejects.toThrow(
      /size: .*at least 16 MiB/,
    );
    expect(site.sim.requests.filter(({ method, path }) => method !== "GET" && !path.includes("sso"))).toEqual([]);
  });

  test("refuses another format in the preview, and leaves a disk that already holds one", async () => {
    const vhd = join(folder, "fixed.vhd");
    qemuImg("convert", "-O", "vpc", "-o", "subformat=fixed", source, vhd);
    const refusal = /source: .*fixed VHD.*qemu-img convert -f vpc/;
    await expect(stack.resource("Disk").preview({ ...inputs, source: vhd })).rejects.toThrow(refusal);

    const disk = await stack.create("Disk", "image", inputs);
    await expect(disk.preview({ ...inputs, source: vhd })).rejects.toThrow(refusal);
    const held = await inspectImage(vhd, { anyFormat: true });
    const __fingerprints = { source: await held.fingerprint().finally(() => held.close()) };
    Object.assign(disk.state!.inputs, { source: vhd, __fingerprints });
    await expectSettled(disk, { ...inputs, source: vhd });
    expect((await disk.up({ ...inputs, source: vhd, description: "kept" })).op).toBe("update");
  });
});

const start = computeSites();

test("attaching just after an upload waits for the lock that outlasts the transfer", async () => {
  const { rest, stack, addVm } = await start({ operationMs: { transferUnlock: 500 } });
  const vm = (await addVm("db", [])).id;
  await stack.together(async () =>
    stack.create("DiskAttachment", "root", { vm, disk: (await stack.create("Disk", "root", inputs)).id }),
  );
  expect(await rest.list(`/vms/${vm}/diskattachments`)).toMatchObject([{ active: "true" }]);
});

test("an ISO becomes a raw disk that VMs take as a CD", async () => {
  const { rest, stack } = await start();
  const iso = makeRaw(join(folder, "install.iso"), 2 * MiB, []);
  const bytes = readFileSync(iso);
  bytes.write("CD001", 0x8001);
  writeFileSync(iso, bytes);
  const disk = await stack.create("Disk", "iso", { ...inputs, source: iso });
  expect(await rest.get(`/disks/${disk.id}`)).toMatchObject({ format: "raw", content_type: "iso" });
  expect(disk.outputs.contentType).toBe("iso");
});
