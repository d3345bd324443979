import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { inspectImage, parseChecksum } from "../../provider/api/transfer";
import { readExtents } from "../../provider/api/transfer/image";
import { compareImages, IDENTICAL, KiB, makeQcow2, makeRaw, MiB, noise, qemuImg } from "../support/images";

const folder = mkdtempSync(join(tmpdir(), "source-"));
const at = (name: string) => join(folder, name);
const file = (name: string, content: Buffer | string) => (writeFileSync(at(name), content), at(name));
const sha256 = (content: Buffer) => createHash("sha256").update(content).digest("hex");
afterAll(() => rmSync(folder, { recursive: true }));

const SIZE = 9 * MiB + 512;
const RANGES: [number, number][] = [
  [0, 700],
  [MiB - 3, 200 * KiB],
  [SIZE - 600, 600],
];

async function guestData(location: string, options = {}) {
  const source = await inspectImage(location, options);
  const data = Buffer.alloc(source.virtualSize);
  await readExtents(source.image, source.image.extents(), async ({ start }, piece) => void piece.copy(data, start));
  await source.close();
  return { ...source, digest: sha256(data) };
}

/** Half noise and half text, since qemu stores a cluster that does not shrink uncompressed. */
function compressible(name: string) {
  const raw = file(
    `${name}.raw`,
    Buffer.concat([noise(100 * KiB, 1), Buffer.from(noise(200 * KiB, 2).toString("hex"))]),
  );
  qemuImg("convert", "-c", "-f", "raw", "-O", "qcow2", raw, at(name));
  return at(name);
}

describe("a qcow2 file reads as qemu wrote it", () => {
  test.each(["compat=1.1", "compat=0.10", "cluster_size=512", "cluster_size=2M", "preallocation=metadata"])(
    "%s",
    async (option) => {
      const path = makeQcow2(at("a.qcow2"), SIZE, RANGES, "-o", option);
      expect(await guestData(path)).toMatchObject({
        format: "qcow2",
        virtualSize: SIZE,
        digest: sha256(readFileSync(`${path}.raw`)),
      });
    },
  );

  test("compressed, as cloud images are", async () => {
    const path = compressible("packed.qcow2");
    expect((await guestData(path)).digest).toBe(sha256(readFileSync(`${path}.raw`)));
  });

  test("with clusters zeroed after they were written", async () => {
    const path = makeQcow2(at("zeroed.qcow2"), MiB, [[0, MiB]]);
    execFileSync("qemu-io", ["-c", "write -z 64k 128k", path]);
    expect((await guestData(path)).digest).toBe(sha256(noise(MiB, 0).fill(0, 64 * KiB, 192 * KiB)));
  });

  test("beyond 4 GiB, and its size on block storage is at least what qemu measures", async () => {
    qemuImg("create", "-f", "qcow2", at("big.qcow2"), "2T");
    execFileSync("qemu-io", ["-c", "write -P 7 1T 64k", at("big.qcow2")]);
    const source = await inspectImage(at("big.qcow2"));
    const found: unknown[] = [];
    await readExtents(
      source.image,
      source.image.extents(),
      async ({ start }, data) => void (data.length && found.push([start, data.length, data[0]])),
    );
    await source.close();
    expect(found).toEqual([[2 ** 40, 64 * KiB, 7]]);
    const { required } = JSON.parse(qemuImg("measure", "--output=json", "-O", "qcow2", at("big.qcow2")));
    expect(source.initialSize).toBeGreaterThanOrEqual(required);
  });
});

test("a raw file is padded to whole sectors, and may be given as a file URL", async () => {
  const path = file("odd size.img", noise(1000, 1));
  const padded = sha256(Buffer.concat([noise(1000, 1)], 1024));
  expect(await guestData(pathToFileURL(path).href)).toMatchObject({ format: "raw", virtualSize: 1024, digest: padded });
});

test("an ISO is told by its content, and refused if it is shorter than it says", async () => {
  const iso = Buffer.alloc(40 * 2048);
  iso.write("\x01CD001", 0x8000, "latin1");
  iso.writeUInt32LE(40, 0x8050);
  iso.writeUInt16LE(2048, 0x8080);
  expect((await guestData(file("install.img", iso))).format).toBe("iso");
  await expect(inspectImage(file("short.iso", iso.subarray(0, 39 * 2048)))).rejects.toThrow(/truncated/);
});

describe("what would not make a sound disk is refused", () => {
  test.each([
    ["plain", () => makeQcow2(at("whole.qcow2"), SIZE, [[0, 300 * KiB]])],
    ["compressed", () => compressible("whole.qcow2")],
  ])("a %s qcow2 file cut anywhere", async (_, make) => {
    const whole = readFileSync(make());
    // qemu pads the last compressed cluster to a sector, and cutting only that padding loses nothing.
    const cuts = fc.integer({ min: 4, max: whole.length - 512 });
    const property = fc.asyncProperty(cuts, (length) =>
      expect(inspectImage(file("cut.qcow2", whole.subarray(0, length)))).rejects.toThrow(/truncated/),
    );
    await fc.assert(property, { seed: 1, numRuns: 40, examples: [[whole.length - 512]] });
  });

  test.each([
    ["backing file", ["-f", "qcow2", "-u", "-b", "base.img", "-F", "raw"], /backing file base.img.*qemu-img convert/],
    ["zstd", ["-f", "qcow2", "-o", "compression_type=zstd"], /zstd.*qemu-img convert/],
    ["extended L2", ["-f", "qcow2", "-o", "extended_l2=on"], /extended L2/],
    ["data file", ["-f", "qcow2", "-o", `data_file=${at("data")}`], /external file/],
  ])("%s", async (_, options, message) => {
    qemuImg("create", ...options, at("other"), "1M");
    await expect(inspectImage(at("other"))).rejects.toThrow(message);
  });

  test.each([
    ["a VMDK image", "vmdk", "subformat=monolithicSparse"],
    ["a VMDK image", "vmdk", "subformat=streamOptimized"],
    ["a VMDK image", "vmdk", "subformat=monolithicFlat"],
    ["a VDI image", "vdi", "static=off"],
    ["a VDI image", "vdi", "static=on"],
    ["a VHD image", "vpc", "subformat=dynamic"],
    ["a fixed VHD image", "vpc", "subformat=fixed"],
    ["a VHDX image", "vhdx", "subformat=dynamic"],
    ["a QED image", "qed", "cluster_size=64k"],
    ["a Parallels image", "parallels", "cluster_size=1M"],
    ["of qcow version 1", "qcow", "size=1M"],
  ])("%s (%s, %s), with a command that gives the disk", async (what, format, option) => {
    const raw = makeRaw(at("plain.img"), MiB, [[0, 100 * KiB]]);
    qemuImg("convert", "-f", "raw", "-O", format, "-o", option, raw, at("OLD"));
    const { message } = await inspectImage(at("OLD")).catch((error) => error);
    expect(message).toContain(`is ${what}`);
    execFileSync("qemu-img", /qemu-img (.* NEW)/.exec(message)![1]!.split(" "), { cwd: folder });
    expect(compareImages(raw, at("NEW"))).toContain(IDENTICAL);
  });

  test("a LUKS image, with a command that keeps it encrypted and one that decrypts it", async () => {
    const raw = makeRaw(at("plain.img"), MiB, [[0, 100 * KiB]]);
    const key = ["--object", `secret,id=key,file=${file("KEY", "sesame")}`];
    // qemu-img times its key derivation, and gives up when a fast machine has counted no CPU time for it.
    for (let attempt = 1; ; attempt++) {
      try {
        qemuImg("convert", ...key, "-f", "raw", "-O", "luks", "-o", "key-secret=key,iter-time=1", raw, at("OLD"));
        break;
      } catch (error) {
        if (attempt === 20 || !String(error).includes("accurate CPU usage")) throw error;
      }
    }
    const { message } = await inspectImage(at("OLD")).catch((error) => error);
    const results = [...message.matchAll(/qemu-img (.*? NEW)/g)].map(([, command], index) => {
      execFileSync("qemu-img", `${command}${index}`.split(" "), { cwd: folder });
      return guestData(at(`NEW${index}`)).then(({ digest }) => digest);
    });
    expect(await Promise.all(results)).toEqual([at("OLD"), raw].map((path) => sha256(readFileSync(path))));
  });

  // qemu-img reads these and cannot make them.
  test.each([
    ["a Bochs image", "Bochs Virtual HD Image", ""],
    ["a cloop image", "#!/bin/sh\n#V2.0 Format\n", ""],
    ["a DMG image", "", "koly\0\0\0\x04"],
  ])("%s", async (what, head, trailer) => {
    const path = file("other", head.padEnd(4096, "\0") + trailer.padEnd(512, "\0"));
    await expect(inspectImage(path)).rejects.toThrow(`is ${what}, not a raw`);
  });

  test.each([
    ["an archive", () => file("a.gz", gzipSync("disk")), /gzip archive.*Unpack/],
    ["a web page", () => file("a.img", "\ufeff<!DOCTYPE html><p>Sign in"), /a web page/],
    ["an empty file", () => file("empty", ""), /is empty/],
    ["a folder", () => folder, /not a regular file/],
    ["a missing file", () => at("nothing"), /no such file/],
    ["another protocol", () => "s3://bucket/disk", /not s3/],
  ])("%s", async (_, location, message) => {
    await expect(inspectImage(location())).rejects.toThrow(message);
  });
});

describe("a checksum", () => {
  const hex = sha256(noise(MiB, 0));

  test.each([
    hex,
    `sha256:${hex}`,
    ` SHA-256: ${hex.toUpperCase()}\n`,
    `${hex} *disk.img`,
    `SHA256 (disk.img) = ${hex}`,
  ])("may be written as %j", (text) => {
    expect(parseChecksum(text)).toEqual({ algorithm: "sha256", hex });
  });

  test.each(["", hex.slice(1), `sha512:${hex}`, `crc32:${hex}`])("is not %j", (text) => {
    expect(() => parseChecksum(text)).toThrow(/not a checksum/);
  });

  test("is compared with the file", async () => {
    const path = makeRaw(at("sum.img"), MiB, [[0, MiB]]);
    expect((await guestData(path, { checksum: hex })).digest).toBe(hex);
    await expect(inspectImage(path, { checksum: "0".repeat(64) })).rejects.toThrow(`is ${hex}, not the expected 000`);
  });
});

test("a file's fingerprint keeps the form that states hold", async () => {
  const [first, last] = [noise(MiB, "first"), noise(KiB, "last")];
  const image = await inspectImage(file("print.img", Buffer.concat([first, Buffer.alloc(MiB), last])));
  expect(await image.fingerprint().finally(() => image.close())).toBe(
    sha256(Buffer.from(`${2 * MiB + KiB} ${sha256(first)} 0 ${sha256(last)}`)),
  );
});

describe("a URL", () => {
  const content = noise(MiB, "url");

  async function serving(listener: RequestListener, use: (origin: string) => Promise<unknown>) {
    const server = createServer(listener).listen(0, "127.0.0.1");
    await once(server, "listening");
    await use(`127.0.0.1:${(server.address() as AddressInfo).port}`).finally(() =>
      server.close().closeAllConnections(),
    );
  }

  test("is followed through a redirect, and resumed after a cut", async () => {
    const starts: number[] = [];
    await serving(
      (request, response) => {
        if (request.url === "/latest") return void response.writeHead(302, { location: "/disk" }).end();
        const start = Number(/\d+/.exec(request.headers.range ?? "0"));
        response.writeHead(request.headers["if-range"] === '"1"' ? 206 : 200, {
          etag: '"1"',
          "content-length": MiB - start,
        });
        if (starts.push(start) > 1) response.end(content.subarray(start));
        else response.write(content.subarray(0, MiB / 2), () => response.socket!.end());
      },
      async (origin) => expect((await guestData(`http://${origin}/latest`)).digest).toBe(sha256(content)),
    );
    expect(starts).toEqual([0, expect.any(Number)]);
    expect(starts[1]).toBeGreaterThan(0);
  });

  test("logs in with its user and password, which no message shows", async () => {
    await serving(
      (request, response) => {
        const known = request.headers.authorization === `Basic ${btoa("me:s@cret")}`;
        response.writeHead(known ? 404 : 401).end();
      },
      (origin) =>
        expect(inspectImage(`http://me:s%40cret@${origin}/disk?token=hidden`)).rejects.toThrow(
          `Cannot download http://${origin}/disk: the server answered 404.`,
        ),
    );
  });
});
