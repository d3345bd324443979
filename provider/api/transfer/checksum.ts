import { createHash, subtle } from "node:crypto";
import { type Bytes, type Range, readExtents, runsOf, split } from "./image";

const ALGORITHMS: Record<number, string> = { 32: "md5", 40: "sha1", 64: "sha256", 96: "sha384", 128: "sha512" };
const BLOCK = 1024 * 1024;

export interface Checksum {
  algorithm: string;
  hex: string;
}

/** Takes `sha256:HEX`, bare hex digits, or a line of a `SHA256SUMS` file in the GNU or the BSD form. */
export function parseChecksum(text: string): Checksum {
  const line = text.trim().toLowerCase();
  const match = /^(?:(md5|sha-?\d+)(?:\s*[:=]\s*|\s*\(.*\)\s*=\s*))?([0-9a-f]+)(?:\s+\S.*)?$/.exec(line);
  const hex = match?.[2] ?? "";
  const algorithm = ALGORITHMS[hex.length];
  if (algorithm && algorithm === (match?.[1]?.replace("-", "") ?? algorithm)) return { algorithm, hex };
  throw new Error(
    `"${text}" is not a checksum. Write "sha256:" and 64 hex digits; md5, sha1, sha384 and sha512 work too.`,
  );
}

export async function digestOf(bytes: Bytes, range: Range, algorithm: string, signal?: AbortSignal): Promise<string> {
  const hash = createHash(algorithm);
  const buffer = Buffer.allocUnsafe(BLOCK);
  for (const { start, length } of split(range, BLOCK)) {
    signal?.throwIfAborted();
    await bytes.read(buffer.subarray(0, length), start);
    hash.update(buffer.subarray(0, length));
  }
  return hash.digest("hex");
}

/**
 * The SHA-256 of the size and of each MiB's own, with a mark for a MiB of zeros. Unlike a plain digest it uses several
 * cores and passes quickly over holes. States hold it, so a change to it would replace disks.
 */
export async function fingerprintOf(bytes: Bytes, size: number): Promise<string> {
  const digests: string[] = [];
  await readExtents(bytes, split({ start: 0, length: size, kind: "data" }, BLOCK), async ({ start }, data) => {
    const isZero = runsOf(data, start).every(({ kind }) => kind === "zero");
    digests[start / BLOCK] = isZero ? "0" : Buffer.from(await subtle.digest("SHA-256", data)).toString("hex");
  });
  return createHash("sha256")
    .update(`${size} ${digests.join(" ")}`)
    .digest("hex");
}
