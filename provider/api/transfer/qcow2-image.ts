import { promisify } from "node:util";
import { constants, inflateRaw } from "node:zlib";
import { joined, readBytes, ShortRead, type Bytes, type Extent, type Image } from "./image";
import { readQcow2Header, type Qcow2Header } from "./qcow2-header";

const CACHED_TABLES = 8;
const SECTOR = 512;
const COMPRESSED_FLAG = 0x40;
const inflate = promisify(inflateRaw);

/** A stretch of the guest's disk, and where the file keeps it. */
interface Mapping extends Extent {
  fileOffset: number;
  /** Set on a compressed cluster: at most this many bytes at `fileOffset` hold the whole cluster. */
  packedLength?: number;
}

/** The offset in an L1 or L2 entry: bits 9 to 55. */
function offsetIn(table: Buffer, at: number): number {
  const low = table.readUInt32BE(at + 4);
  return (table.readUInt32BE(at) & 0x00ffffff) * 2 ** 32 + low - (low % SECTOR);
}

/** Reads a qcow2 file as its guest sees it. */
export class Qcow2Image implements Image {
  /** The image that shows through the holes. Opening it is up to the caller, who knows where it may be. */
  below?: Qcow2Image;
  private readonly tables = new Map<number, Promise<Buffer>>();

  private constructor(
    readonly header: Qcow2Header,
    private readonly file: Bytes,
    private readonly fileSize: number,
    private readonly name: string,
    private readonly l1: Buffer,
  ) {}

  static async open(file: Bytes, fileSize: number, name: string): Promise<Qcow2Image> {
    const header = await readQcow2Header(file, name);
    return new Qcow2Image(header, file, fileSize, name, await readBytes(file, header.l1Offset, header.l1Entries * 8));
  }

  get size(): number {
    return this.header.size;
  }

  extents(start: number = 0, end: number = this.size): AsyncIterable<Extent> {
    return joined(this.pieces(start, end));
  }

  private async *pieces(from: number, to: number): AsyncIterable<Extent> {
    for await (const { start, length, kind } of this.mappings(from, to)) {
      if (kind === "hole" && this.below) yield* this.below.extents(start, start + length);
      else yield { start, length, kind };
    }
  }

  async read(target: Buffer, position: number): Promise<void> {
    for await (const mapping of this.mappings(position, position + target.length)) {
      const part = target.subarray(mapping.start - position, mapping.start - position + mapping.length);
      if (mapping.packedLength) (await this.unpack(mapping)).copy(part, 0, mapping.start % this.header.clusterSize);
      else if (mapping.kind === "data") await this.file.read(part, mapping.fileOffset);
      else if (mapping.kind === "hole" && this.below) await this.below.read(part, mapping.start);
      else part.fill(0);
    }
  }

  /** Throws `ShortRead` unless everything that the tables point to lies within the file. */
  async checkComplete(): Promise<void> {
    const { clusterSize, refcountTableOffset, refcountTableClusters } = this.header;
    const require = (end: number): void => {
      if (end > this.fileSize)
        throw new ShortRead(`${this.name} has ${this.fileSize} bytes and needs at least ${end}.`);
    };
    require(refcountTableOffset + refcountTableClusters * clusterSize);
    const refcounts = await readBytes(this.file, refcountTableOffset, refcountTableClusters * clusterSize);
    for (let at = 0; at < refcounts.length; at += 8) require(offsetIn(refcounts, at) + 1);

    for await (const mapping of this.mappings(0, this.size)) {
      if (mapping.kind !== "data") continue;
      const end = mapping.fileOffset + (mapping.packedLength ?? mapping.length);
      // A compressed cluster's length is rounded up to a sector, so the last one may seem to pass the end.
      if (!mapping.packedLength || end > this.fileSize + SECTOR) require(end);
      else if (end > this.fileSize) await this.unpack(mapping).catch(() => require(end));
    }
  }

  private async unpack({ start, fileOffset, packedLength = 0 }: Mapping): Promise<Buffer> {
    const { clusterSize } = this.header;
    const packed = await readBytes(this.file, fileOffset, Math.min(packedLength, this.fileSize - fileOffset));
    const options = { chunkSize: clusterSize, maxOutputLength: clusterSize, finishFlush: constants.Z_SYNC_FLUSH };
    const cluster = await inflate(packed, options).catch(() => undefined);
    if (cluster?.length === clusterSize) return cluster;
    throw new Error(`${this.name} is damaged: the compressed cluster at guest offset ${start} cannot be unpacked.`);
  }

  /** Beyond the image's size there are zeros, which is what a larger image above it sees. */
  private async *mappings(start: number, end: number): AsyncIterable<Mapping> {
    const { clusterSize } = this.header;
    const span = (clusterSize / 8) * clusterSize;
    const limit = Math.min(end, this.size);
    let position = start;
    while (position < limit) {
      const index = Math.floor(position / span);
      const stop = Math.min(limit, (index + 1) * span);
      const tableOffset = offsetIn(this.l1, index * 8);
      if (tableOffset === 0) yield { start: position, length: stop - position, kind: "hole", fileOffset: 0 };
      else yield* this.mappingsIn(await this.table(tableOffset), position, stop);
      position = stop;
    }
    if (position < end) yield { start: position, length: end - position, kind: "zero", fileOffset: 0 };
  }

  private *mappingsIn(table: Buffer, start: number, end: number): Iterable<Mapping> {
    const { clusterSize } = this.header;
    let run: Mapping | undefined;
    for (let position = start; position < end;) {
      const at = (Math.floor(position / clusterSize) * 8) % clusterSize;
      const length = Math.min(end - position, clusterSize - (position % clusterSize));
      const next = this.mappingAt(table, at, position, length);
      const adjoins = next.kind !== "data" || (run && run.fileOffset + run.length === next.fileOffset);
      if (run?.kind === next.kind && adjoins && !run.packedLength && !next.packedLength) run.length += length;
      else {
        if (run) yield run;
        run = next;
      }
      position += length;
    }
    if (run) yield run;
  }

  private mappingAt(table: Buffer, at: number, start: number, length: number): Mapping {
    const { clusterSize } = this.header;
    if (table.readUInt8(at) & COMPRESSED_FLAG) {
      const offsetBits = 70 - Math.log2(clusterSize);
      const entry = BigInt.asUintN(62, table.readBigUInt64BE(at));
      const fileOffset = Number(BigInt.asUintN(offsetBits, entry));
      const packedLength = (Number(entry >> BigInt(offsetBits)) + 1) * SECTOR - (fileOffset % SECTOR);
      return { start, length, kind: "data", fileOffset, packedLength };
    }
    if (table.readUInt8(at + 7) & 1) return { start, length, kind: "zero", fileOffset: 0 };
    const offset = offsetIn(table, at);
    return { start, length, kind: offset === 0 ? "hole" : "data", fileOffset: offset + (start % clusterSize) };
  }

  private table(offset: number): Promise<Buffer> {
    const table = this.tables.get(offset) ?? readBytes(this.file, offset, this.header.clusterSize);
    this.tables.delete(offset);
    this.tables.set(offset, table);
    for (const oldest of this.tables.keys()) {
      if (this.tables.size <= CACHED_TABLES) break;
      this.tables.delete(oldest);
    }
    return table;
  }
}
