import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import type { Extent, Image } from "../../provider/api/transfer/image";
import { copyLayer } from "../../provider/backup/repository/copy-layer";
import { Qcow2Writer } from "../../provider/backup/repository/qcow2-writer";
import { compareImages, IDENTICAL, KiB, MiB, noise, qemuImg } from "../support/images";

const folder = mkdtempSync(join(tmpdir(), "writer-"));
const at = (name: string) => join(folder, name);
afterAll(() => rmSync(folder, { recursive: true }));

async function write(name: string, size: number, layers: Image[], backing?: string) {
  const file = await open(at(name), "w");
  const writer = new Qcow2Writer(file, size);
  try {
    for (const layer of layers) await copyLayer(layer, writer, { signal: new AbortController().signal, advance() {} });
    return await writer.finish(backing);
  } finally {
    await file.close();
  }
}

function imageOf(content: Buffer, extents: Extent[]): Image {
  return {
    size: content.length,
    extents: () => extents,
    read: async (target, position) => void content.copy(target, 0, position),
  };
}

test("qemu sees the disk in any base and change, however their extents fall across clusters", async () => {
  const parts = fc.array(fc.tuple(fc.constantFrom(1, 8, 127, 128, 300), fc.constantFrom("data", "zero", "hole")), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(parts, fc.integer({ min: 1, max: 900 }), async (parts, baseSectors) => {
    const size = parts.reduce((sum, [sectors]) => sum + sectors * 512, 0);
    const base = noise(Math.min(size, baseSectors * 512), "base");
    const now = Buffer.concat([base], size);
    let start = 0;
    const extents = parts.map(([sectors, kind]): Extent => {
      const length = sectors * 512;
      if (kind !== "hole") now.fill(kind === "data" ? noise(length, start) : 0, start, start + length);
      return { start: (start += length) - length, length, kind };
    });
    const lower = imageOf(base, [{ start: 0, length: base.length, kind: "data" }]);
    writeFileSync(at("now.raw"), now);
    await write("base.qcow2", base.length, [lower]);
    await write("change.qcow2", size, [imageOf(now, extents)], "base.qcow2");
    await write("flat.qcow2", size, [imageOf(now, extents), lower]);
    for (const name of ["change.qcow2", "flat.qcow2"]) {
      expect(compareImages(at(name), at("now.raw"))).toBe(IDENTICAL);
      expect(qemuImg("check", at(name))).toContain("No errors");
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 15 });
});

test("a large sparse disk takes no room for its zeros, and its checksums are those of the file", async () => {
  const size = 2 ** 33;
  const data = noise(64 * KiB, 1);
  const image: Image = {
    size,
    extents: () => [
      { start: 0, length: size - data.length, kind: "zero" },
      { start: size - data.length, length: data.length, kind: "data" },
    ],
    read: async (target) => void data.copy(target),
  };
  const written = await write("sparse.qcow2", size, [image]);
  const file = readFileSync(at("sparse.qcow2"));
  const sha256 = (part: Buffer) => createHash("sha256").update(part).digest("hex");
  expect(written).toEqual({
    bytes: file.length,
    headerSha256: sha256(file.subarray(0, 64 * KiB)),
    bodySha256: sha256(file.subarray(64 * KiB)),
  });
  expect(file.length).toBeLessThan(MiB);
  expect(qemuImg("check", at("sparse.qcow2"))).toContain("No errors");
  expect(JSON.parse(qemuImg("map", "--output=json", at("sparse.qcow2"))).at(-1)).toMatchObject({
    start: size - data.length,
    data: true,
  });
});

test("extents that stop short of the disk's end are an error, not a shorter backup", async () => {
  const image = imageOf(noise(MiB, 1), [{ start: 0, length: MiB / 2, kind: "data" }]);
  await expect(write("short.qcow2", MiB, [image])).rejects.toThrow(/extents end at byte 524288 of 1048576/);
});
