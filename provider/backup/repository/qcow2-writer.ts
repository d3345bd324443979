import { createHash } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { CLUSTER, type Range, roundUp } from "../../api/transfer/image";
import { BACKING_FORMAT_EXTENSION, FIELD, QCOW2_MAGIC, V3_HEADER_LENGTH } from "../../api/transfer/qcow2-header";

const TABLE_ENTRIES = CLUSTER / 8;
const REFCOUNTS_PER_BLOCK = CLUSTER / 2;
const REFCOUNT_ORDER = 4;
const UNSHARED_FLAG = 0x80000000;
const BACKING_NAME_OFFSET = 512;
const CLUSTERS_BETWEEN_SYNCS = 2048;
/** Stands in a table for a cluster of zeros. Other values are clusters of the file, and 0 is a hole. */
const ZERO = 0xffffffff;

export interface WrittenImage {
  bytes: number;
  headerSha256: string;
  bodySha256: string;
}

function writeOffset(buffer: Buffer, at: number, offset: number, flags: number = 0): void {
  buffer.writeUInt32BE(Math.floor(offset / 2 ** 32) + flags, at);
  buffer.writeUInt32BE(offset % 2 ** 32, at + 4);
}

/**
 * Writes a qcow2 file in one pass: data in the order of arrival, then the tables, then the header.
 * All but the header is only ever appended, so its checksum needs no second read.
 */
export class Qcow2Writer {
  private readonly tables = new Map<number, Uint32Array>();
  private readonly body = createHash("sha256");
  private clusters = 1;
  private synced = { clusters: 0, done: Promise.resolve() };

  constructor(
    private readonly file: FileHandle,
    readonly size: number,
  ) {}

  /** Whether the cluster at this guest offset has been written, as data or as zeros. */
  holds(position: number): boolean {
    const cluster = position / CLUSTER;
    return Boolean(this.tables.get(Math.floor(cluster / TABLE_ENTRIES))?.[cluster % TABLE_ENTRIES]);
  }

  /** `position` is a multiple of the cluster size. A partial last cluster is filled with zeros. */
  async write(data: Buffer, position: number): Promise<void> {
    const first = this.clusters;
    this.map({ start: position, length: data.length }, (index) => first + index);
    await this.append(data.length % CLUSTER === 0 ? data : Buffer.concat([data], roundUp(data.length, CLUSTER)));
    if (this.clusters - this.synced.clusters >= CLUSTERS_BETWEEN_SYNCS) await this.syncInBackground();
  }

  zero(range: Range): void {
    this.map(range, () => ZERO);
  }

  async finish(backingName: string | undefined): Promise<WrittenImage> {
    const header = Buffer.alloc(CLUSTER);
    header.writeUInt32BE(QCOW2_MAGIC, 0);
    header.writeUInt32BE(3, FIELD.version);
    header.writeUInt32BE(Math.log2(CLUSTER), FIELD.clusterBits);
    writeOffset(header, FIELD.size, this.size);
    header.writeUInt32BE(REFCOUNT_ORDER, FIELD.refcountOrder);
    header.writeUInt32BE(V3_HEADER_LENGTH, FIELD.headerLength);
    if (backingName) {
      writeOffset(header, FIELD.backingNameOffset, BACKING_NAME_OFFSET);
      header.writeUInt32BE(header.write(backingName, BACKING_NAME_OFFSET), FIELD.backingNameLength);
      header.writeUInt32BE(BACKING_FORMAT_EXTENSION, V3_HEADER_LENGTH);
      header.writeUInt32BE(header.write("qcow2", V3_HEADER_LENGTH + 8), V3_HEADER_LENGTH + 4);
    }
    await this.appendTables(header, backingName !== undefined);
    await this.appendRefcounts(header);
    await this.writeAt(header, 0);
    await this.synced.done;
    await this.file.sync();
    return {
      bytes: this.clusters * CLUSTER,
      headerSha256: createHash("sha256").update(header).digest("hex"),
      bodySha256: this.body.digest("hex"),
    };
  }

  /** Storage then works during the download rather than after it. A failure is reported only once, so it is kept. */
  private syncInBackground(): Promise<void> {
    const earlier = this.synced.done;
    this.synced = { clusters: this.clusters, done: earlier.then(() => this.file.datasync()) };
    this.synced.done.catch(() => {});
    return earlier;
  }

  private map({ start, length }: Range, valueOf: (index: number) => number): void {
    for (let index = 0; index * CLUSTER < length; index++) {
      const cluster = start / CLUSTER + index;
      const key = Math.floor(cluster / TABLE_ENTRIES);
      const table = this.tables.get(key) ?? new Uint32Array(TABLE_ENTRIES);
      this.tables.set(key, table);
      table[cluster % TABLE_ENTRIES] = valueOf(index);
    }
  }

  /** Without a backing file a hole reads as zeros already, so zeros need no entry. */
  private async appendTables(header: Buffer, keepZeros: boolean): Promise<void> {
    const l1Entries = Math.ceil(this.size / CLUSTER / TABLE_ENTRIES);
    const l1 = Buffer.alloc(roundUp(l1Entries * 8, CLUSTER));
    const l2 = Buffer.alloc(CLUSTER);
    for (const [key, table] of this.tables) {
      if (!keepZeros && table.every((value) => value === 0 || value === ZERO)) continue;
      l2.fill(0);
      table.forEach((value, index) => {
        if (value === ZERO) l2.writeUInt8(Number(keepZeros), index * 8 + 7);
        else if (value !== 0) writeOffset(l2, index * 8, value * CLUSTER, UNSHARED_FLAG);
      });
      writeOffset(l1, key * 8, await this.append(l2), UNSHARED_FLAG);
    }
    header.writeUInt32BE(l1Entries, FIELD.l1Entries);
    writeOffset(header, FIELD.l1Offset, await this.append(l1));
  }

  /** Every cluster of the file is used exactly once, the counts' own clusters included. */
  private async appendRefcounts(header: Buffer): Promise<void> {
    let blocks = 0;
    const total = (): number => this.clusters + blocks + Math.ceil(blocks / TABLE_ENTRIES);
    while (blocks * REFCOUNTS_PER_BLOCK < total()) blocks++;
    const used = total();
    const table = Buffer.alloc(roundUp(blocks * 8, CLUSTER));
    for (let index = 0; index < blocks; index++) {
      const counted = Math.min(REFCOUNTS_PER_BLOCK, used - index * REFCOUNTS_PER_BLOCK);
      writeOffset(table, index * 8, await this.append(Buffer.alloc(CLUSTER).fill(Buffer.of(0, 1), 0, counted * 2)));
    }
    writeOffset(header, FIELD.refcountTableOffset, await this.append(table));
    header.writeUInt32BE(table.length / CLUSTER, FIELD.refcountTableClusters);
  }

  /** Takes its place and feeds the checksum before the first await, so that parallel calls stay in order. */
  private async append(data: Buffer): Promise<number> {
    const offset = this.clusters * CLUSTER;
    this.clusters += data.length / CLUSTER;
    const writing = this.writeAt(data, offset);
    this.body.update(data);
    await writing;
    return offset;
  }

  private async writeAt(data: Buffer, offset: number): Promise<void> {
    for (let done = 0; done < data.length;) {
      done += (await this.file.write(data, done, data.length - done, offset + done)).bytesWritten;
    }
  }
}
