/** Disk images made and judged by qemu's own tools. */
import { execFileSync, spawnSync } from "node:child_process";
import { createCipheriv, createHash } from "node:crypto";
import { closeSync, ftruncateSync, openSync, writeSync } from "node:fs";

export const KiB = 1024;
export const MiB = 1024 * KiB;

export function qemuImg(...args: string[]) {
  return execFileSync("qemu-img", args, { encoding: "utf8", stdio: "pipe", maxBuffer: 64 * MiB });
}

/** The same incompressible bytes for the same seed. */
export function noise(length: number, seed: string | number) {
  const key = createHash("md5").update(String(seed)).digest();
  return createCipheriv("aes-128-ctr", key, key).update(Buffer.alloc(length));
}

/** Writes a sparse raw image with noise in the given `[offset, length]` ranges. */
export function makeRaw(path: string, size: number, ranges: [number, number][]) {
  const file = openSync(path, "w");
  ftruncateSync(file, size);
  for (const [offset, length] of ranges) writeSync(file, noise(length, offset), 0, length, offset);
  closeSync(file);
  return path;
}

export function makeQcow2(path: string, size: number, ranges: [number, number][], ...options: string[]) {
  qemuImg("convert", "-f", "raw", "-O", "qcow2", ...options, makeRaw(`${path}.raw`, size, ranges), path);
  return path;
}

/** What `qemu-img compare` says: "Images are identical.", or where they differ. */
export function compareImages(a: string, b: string) {
  const { stdout, stderr } = spawnSync("qemu-img", ["compare", "-U", a, b], { encoding: "utf8" });
  return (stdout + stderr).trim();
}

export const IDENTICAL = "Images are identical.";
