import type { FileHandle } from "node:fs/promises";

/** qcow2's usual cluster, and the unit in which zeros are skipped. */
export const CLUSTER = 64 * 1024;
const PIECE = 4 * 1024 * 1024;
/** As many connections as the official client opens; a host serves at most eight. */
export const WORKERS = 4;
const ZEROS = Buffer.alloc(CLUSTER);

export interface Range {
  start: number;
  length: number;
}

/** A `hole` is not held by this image: it shows the image below, or zeros if there is none. */
export interface Extent extends Range {
  kind: "data" | "zero" | "hole";
}

export interface Bytes {
  /** Fills the whole of `target`, or throws. */
  read(target: Buffer, position: number): Promise<void>;
}

/** A disk as its guest sees it. */
export interface Image extends Bytes {
  readonly size: number;
  /** In order, and covering the whole image. */
  extents(): AsyncIterable<Extent> | Iterable<Extent>;
}

export class ShortRead extends Error {}

export function fileBytes(file: FileHandle, name: string): Bytes {
  return {
    async read(target, position) {
      for (let done = 0; done < target.length;) {
        const { bytesRead } = await file.read(target, done, target.length - done, position + done);
        if (bytesRead === 0) throw new ShortRead(`${name} ends at byte ${position + done}, sooner than expected.`);
        done += bytesRead;
      }
    },
  };
}

export async function readBytes(bytes: Bytes, position: number, length: number): Promise<Buffer> {
  const target = Buffer.alloc(length);
  await bytes.read(target, position);
  return target;
}

export function rawImage(bytes: Bytes, size: number): Image {
  return {
    size,
    read: (target, position) => bytes.read(target, position),
    extents: () => [{ start: 0, length: size, kind: "data" }],
  };
}

export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** Divides what was read at `position` into runs of data and of zeros, cluster by cluster. */
export function runsOf(buffer: Buffer, position: number): Extent[] {
  const runs: Extent[] = [];
  for (let offset = 0; offset < buffer.length; offset += CLUSTER) {
    const length = Math.min(CLUSTER, buffer.length - offset);
    const kind = ZEROS.compare(buffer, offset, offset + length, 0, length) === 0 ? "zero" : "data";
    const last = runs.at(-1);
    if (last?.kind === kind) last.length += length;
    else runs.push({ start: position + offset, length, kind });
  }
  return runs;
}

export function* split<Part extends Range>(range: Part, limit: number = PIECE): Iterable<Part> {
  const end = range.start + range.length;
  for (let start = range.start; start < end; start += limit) {
    yield { ...range, start, length: Math.min(limit, end - start) };
  }
}

/**
 * Hands extents to a few workers at once: data in pieces, with its bytes, and the other kinds whole.
 * A worker's buffer is used again once `handle` returns. After a failure no work is still running.
 */
export async function readExtents(
  image: Bytes,
  extents: AsyncIterable<Extent> | Iterable<Extent>,
  handle: (extent: Extent, data: Buffer) => Promise<void>,
): Promise<void> {
  const pieces = (async function* (): AsyncIterable<Extent> {
    for await (const extent of extents) yield* extent.kind === "data" ? split(extent) : [extent];
  })();
  const failures: unknown[] = [];
  const work = async (): Promise<void> => {
    const buffer = Buffer.allocUnsafeSlow(PIECE);
    try {
      // Leaving the loop closes the shared iterator, which stops the other workers.
      for await (const piece of pieces) {
        const data = buffer.subarray(0, piece.kind === "data" ? piece.length : 0);
        if (data.length > 0) await image.read(data, piece.start);
        await handle(piece, data);
      }
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(Array.from({ length: WORKERS }, work));
  if (failures.length > 0) throw failures[0];
}

/** Merges neighbours of one kind. */
export async function* joined(extents: AsyncIterable<Extent>): AsyncIterable<Extent> {
  let run: Extent | undefined;
  for await (const extent of extents) {
    if (run?.kind === extent.kind) run.length += extent.length;
    else {
      if (run) yield run;
      run = extent;
    }
  }
  if (run) yield run;
}
