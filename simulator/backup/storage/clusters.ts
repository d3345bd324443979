import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const CLUSTER = 65_536;
const ZEROS = Buffer.alloc(CLUSTER);

/** One write of one cluster. It never changes, so copies of a disk share it. */
export interface Cluster {
  /** Counts all writes, so that a checkpoint is just a number. */
  serial: number;
  /** Its place in the file; absent for zeros. */
  slot?: number;
}

/** Holds all the clusters ever written, in a temporary file that has no name. */
export class ClusterFile {
  serial = 0;
  private slots = 0;
  private descriptor: number | undefined;

  store(data: Buffer): Cluster {
    if (data.equals(ZEROS)) return this.zeros();
    writeSync(this.file(), data, 0, CLUSTER, this.slots * CLUSTER);
    return { serial: ++this.serial, slot: this.slots++ };
  }

  zeros(): Cluster {
    return { serial: ++this.serial };
  }

  load(cluster: Cluster | undefined): Buffer {
    const data = Buffer.alloc(CLUSTER);
    if (cluster?.slot !== undefined) readSync(this.file(), data, 0, CLUSTER, cluster.slot * CLUSTER);
    return data;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private file(): number {
    if (this.descriptor === undefined) {
      const path = join(tmpdir(), `ovirt-simulator-${randomUUID()}`);
      this.descriptor = openSync(path, "wx+", 0o600);
      unlinkSync(path);
    }
    return this.descriptor;
  }
}

/** Anything that is read cluster by cluster. */
export interface Content {
  size: number;
  cluster(index: number): Buffer;
}

/** The parts of clusters that a range of bytes touches. */
export function* partsOf(start: number, length: number): Iterable<{ index: number; from: number; to: number }> {
  for (let index = Math.floor(start / CLUSTER); index * CLUSTER < start + length; index++) {
    const base = index * CLUSTER;
    yield { index, from: Math.max(0, start - base), to: Math.min(CLUSTER, start + length - base) };
  }
}

export function* chunksOf(content: Content, start: number, length: number): Iterable<Buffer> {
  for (const { index, from, to } of partsOf(start, length)) yield content.cluster(index).subarray(from, to);
}

/** The data of one layer. */
export class Volume implements Content {
  readonly clusters = new Map<number, Cluster>();

  constructor(
    private readonly file: ClusterFile,
    public size: number,
    public parent?: Volume,
  ) {}

  /** The clusters that a guest sees here, the lower layers' included. */
  flattened(): Map<number, Cluster> {
    return new Map([...(this.parent?.flattened() ?? []), ...this.clusters]);
  }

  cluster(index: number): Buffer {
    const own = this.clusters.get(index);
    return own || !this.parent ? this.file.load(own) : this.parent.cluster(index);
  }

  write(start: number, data: Buffer): void {
    for (const { index, from, to } of partsOf(start, data.length)) {
      const cluster = to - from === CLUSTER ? Buffer.allocUnsafe(CLUSTER) : this.cluster(index);
      data.copy(cluster, from, index * CLUSTER + from - start);
      this.clusters.set(index, this.file.store(cluster));
    }
  }

  zero(start: number, length: number): void {
    for (const { index, from, to } of partsOf(start, length)) {
      if (to - from < CLUSTER) this.write(index * CLUSTER + from, Buffer.alloc(to - from));
      else if (this.parent || this.clusters.has(index)) this.clusters.set(index, this.file.zeros());
    }
  }

  get allocated(): number {
    return [...this.clusters.values()].filter(({ slot }) => slot !== undefined).length * CLUSTER;
  }
}
