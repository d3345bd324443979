import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Engine } from "../../provider/api";
import { inspectImage, uploadImage } from "../../provider/api/transfer";
import { readBytes } from "../../provider/api/transfer/image";
import { withTransfer } from "../../provider/api/transfer/transfer";
import { storageOf } from "../../simulator/backup/storage";
import { type ImageSite, startClientSite, startImageSite } from "../support/image-site";
import { compareImages, IDENTICAL, KiB, makeQcow2, makeRaw, MiB, qemuImg } from "../support/images";
import { pythonTool } from "../support/tools";

const SIZE = 16 * MiB;
const RANGES: [number, number][] = [
  [0, 5 * MiB],
  [9 * MiB + 5, 100],
  [SIZE - 64 * KiB, 64 * KiB],
];
const DATA = 5 * MiB + 128 * KiB;

const folder = mkdtempSync(join(tmpdir(), "upload-"));
const sources = {
  raw: makeRaw(join(folder, "disk.img"), SIZE, RANGES),
  qcow2: makeQcow2(join(folder, "disk.qcow2"), SIZE, RANGES, "-c"),
};
afterAll(() => rmSync(folder, { recursive: true }));

async function upload(engine: Engine, diskId: string, path: string) {
  const source = await inspectImage(path);
  return uploadImage(engine, diskId, source).finally(() => source.close());
}

describe("an upload to the real image daemon", () => {
  let site: ImageSite;
  beforeAll(async () => void (site = await startImageSite()));
  afterAll(() => site.close());
  beforeEach(() => [site.storage.host, site.storage.proxy].forEach((relay) => relay.reset()));
  afterEach(async () => expect(await site.openTransfers()).toEqual([]));

  async function expectUploaded(diskId: string) {
    expect((await site.rest.get(`/disks/${diskId}`)).status).toBe("ok");
    expect(compareImages(site.storage.imageOf(diskId), sources.raw)).toBe(IDENTICAL);
  }

  async function expectGone(diskId: string) {
    expect((await site.rest.request("GET", `/disks/${diskId}`)).status).toBe(404);
  }

  test.each([
    ["raw", "raw"],
    ["raw", "cow"],
    ["qcow2", "raw"],
    ["qcow2", "cow"],
  ] as const)("puts a %s file into a %s disk, sending no zeros and showing progress", async (source, format) => {
    const diskId = await site.addDisk({ format });
    const lines: string[] = [];
    expect(await upload(site.engine({ onStatus: (line) => lines.push(line) }), diskId, sources[source])).toEqual({
      sent: DATA,
    });
    await expectUploaded(diskId);
    expect(site.storage.host.bytes).toBeLessThan(DATA * 1.05);
    expect(site.storage.proxy.bytes).toBe(0);
    expect(lines).toContain(`uploading ${sources[source]} to disk root: 100% of 16 MiB`);
  });

  test("clears what preallocated storage held before", async () => {
    const diskId = await site.addDisk({ format: "raw", sparse: false });
    site.storage.write(diskId, 0, SIZE, "an earlier tenant");
    expect(await upload(site.engine(), diskId, sources.qcow2)).toEqual({ sent: DATA });
    await expectUploaded(diskId);
  });

  test("goes through the engine's proxy when the host is unreachable", async () => {
    const diskId = await site.addDisk();
    site.storage.host.cut({ forGood: true });
    await upload(site.engine(), diskId, sources.raw);
    await expectUploaded(diskId);
    expect(site.storage.proxy.bytes).toBeGreaterThan(DATA);
  });

  test.each([false, true])("resumes after the connection is cut (for good: %s)", async (forGood) => {
    const { host } = site.storage;
    const diskId = await site.addDisk();
    const cut = jest.fn(() => host.cut({ forGood }));
    host.after(2 * MiB, cut);
    await upload(site.engine(), diskId, sources.raw);
    expect(cut).toHaveBeenCalled();
    await expectUploaded(diskId);
  });

  test("leaves no disk when the host and the proxy are both lost half way", async () => {
    const { host, proxy } = site.storage;
    const diskId = await site.addDisk();
    host.after(MiB, () => [host, proxy].forEach((relay) => relay.cut({ forGood: true })));
    await expect(upload(site.engine(), diskId, sources.raw)).rejects.toThrow(/The transfer with https:.* failed/);
    await expectGone(diskId);
  });

  test("names both addresses when neither can be reached", async () => {
    const { host, proxy } = site.storage;
    const diskId = await site.addDisk();
    for (const relay of [host, proxy]) relay.cut({ forGood: true });
    await expect(upload(site.engine(), diskId, sources.raw)).rejects.toThrow(
      new RegExp(`:${host.port}: .*:${proxy.port}: .*54322`),
    );
    await expectGone(diskId);
  });

  test("leaves no disk when it is cancelled", async () => {
    const diskId = await site.addDisk();
    const cancel = new AbortController();
    site.storage.host.after(MiB, () => cancel.abort());
    await expect(upload(site.engine({ signal: cancel.signal }), diskId, sources.raw)).rejects.toThrow(/abort|cancel/i);
    await expectGone(diskId);
  });

  test.each([
    ["startTransfer", /did not start \(paused_system\)/],
    ["verifyImage", /rejected the image/],
  ])("reports a failure of the host at %s, and leaves no disk", async (work, message) => {
    const diskId = await site.addDisk();
    site.sim.engine.hostFailures.arm(work);
    await expect(upload(site.engine(), diskId, sources.raw)).rejects.toThrow(message);
    await expectGone(diskId);
  });

  test("opens one transfer although the engine's reply is lost", async () => {
    const diskId = await site.addDisk();
    site.sim.faults.inject({ kind: "cut-after", method: "POST", path: /imagetransfers$/ });
    await upload(site.engine(), diskId, sources.raw);
    await expectUploaded(diskId);
    expect((await site.rest.list("/imagetransfers")).filter(({ image }) => image.id === diskId)).toHaveLength(1);
  });
});

test("an engine before 4.3 gets the file as it is", async () => {
  const site = await startImageSite({ engineVersion: "4.2.8" });
  try {
    for (const format of ["cow", "raw"] as const) {
      const diskId = await site.addDisk({ format });
      await upload(site.engine(), diskId, sources.qcow2);
      expect(compareImages(site.storage.imageOf(diskId), sources.raw)).toBe(IDENTICAL);
    }
    await expect(upload(site.engine(), await site.addDisk(), sources.raw)).rejects.toThrow(/Make the disk raw/);
  } finally {
    await site.close();
  }
});

describe("the simulator's own image server", () => {
  test("keeps an upload, which the official client reads back", async () => {
    const site = await startClientSite();
    try {
      const diskId = await site.addDisk();
      await upload(site.engine(), diskId, sources.qcow2);
      const [target, passwordFile] = [join(folder, "back.qcow2"), join(folder, "password")];
      writeFileSync(passwordFile, site.sim.password);
      const login = ["--engine-url", new URL(site.sim.url).origin, "--username", site.sim.username];
      const files = ["--password-file", passwordFile, "--cafile", site.sim.caFile];
      await promisify(execFile)(pythonTool("ovirt-img"), ["download-disk", ...login, ...files, diskId, target]);
      expect(compareImages(target, sources.raw)).toBe(IDENTICAL);
    } finally {
      await site.close();
    }
  });

  test("takes and gives a volume as a qcow2 file, for engines before 4.3", async () => {
    const site = await startClientSite({ engineVersion: "4.2.8" });
    try {
      const diskId = await site.addDisk();
      await upload(site.engine(), diskId, sources.qcow2);
      const target = join(folder, "volume.qcow2");
      const request = {
        transfer: { disk: { id: diskId }, direction: "download" },
        diskId,
        doing: "reading back",
      } as const;
      await withTransfer(site.engine(), request, async (client) =>
        writeFileSync(target, await readBytes(client, 0, (await client.image("zero")).size)),
      );
      expect(compareImages(target, sources.raw)).toBe(IDENTICAL);
      expect(qemuImg("check", target)).toContain("No errors");
    } finally {
      await site.close();
    }
  });
});

test("a transfer host gets none of the engine's credentials", async () => {
  const site = await startClientSite();
  const seen: string[] = [];
  const server = createServer(site.sim.engine.tls!, (request, response) => {
    seen.push(...Object.keys(request.headers));
    request.resume().on("end", () => response.end(request.method === "OPTIONS" ? "{}" : ""));
  });
  try {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/images/ticket`;
    const storage = storageOf(site.sim.engine);
    const open = storage.open.bind(storage);
    storage.open = (ticket) => open(ticket).then(() => ({ transferUrl: url, proxyUrl: url }));
    await upload(site.engine(), await site.addDisk(), sources.raw);
    expect([...new Set(seen)].sort()).toEqual(["connection", "content-length", "content-range", "host"]);
  } finally {
    server.close().closeAllConnections();
    await site.close();
  }
});
