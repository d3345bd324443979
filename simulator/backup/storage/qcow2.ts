/** Volumes as qcow2 files, for transfers that move a file rather than the guest's data. */
import { constants, inflateRawSync } from "node:zlib";
import { chunksOf, CLUSTER, type Content, type Volume } from "./clusters";

const MAGIC = "QFI\xfb";
const ENTRIES = CLUSTER / 8;
const HEADER_LENGTH = 104;
const BACKING_FORMAT = 0xe2792aca;
const BACKING_NAME_AT = 256;
const USED_ONCE = 1n << 63n;
const COMPRESSED = 1n << 62n;
const OFFSET_MASK = 0x00ff_ffff_ffff_fe00n;

/** The file is laid out as header, L1 table, reference count table and blocks, L2 tables, data. */
export function asQcow2(volume: Volume, backing?: { name: string; format: string }): Content {
  const indexes = [...volume.clusters.keys()].sort((a, b) => a - b);
  const data = indexes.filter((index) => volume.clusters.get(index)?.slot !== undefined);
  const tables = [...new Set(indexes.map((index) => Math.floor(index / ENTRIES)))];
  const l1Entries = Math.ceil(volume.size / CLUSTER / ENTRIES);
  const refcountTableAt = 1 + Math.ceil(l1Entries / ENTRIES);
  const blocks = Math.ceil((refcountTableAt + 1 + tables.length + data.length) / (CLUSTER / 2 - 1));
  const tablesAt = refcountTableAt + 1 + blocks;
  const dataAt = tablesAt + tables.length;

  const metadata = Buffer.alloc(dataAt * CLUSTER);
  const point = (at: number, cluster: number, flags = 0n): void =>
    void metadata.writeBigUInt64BE(BigInt(cluster * CLUSTER) | flags, at);
  metadata.write(MAGIC, "latin1");
  metadata.writeUInt32BE(3, 4);
  metadata.writeUInt32BE(Math.log2(CLUSTER), 20);
  metadata.writeBigUInt64BE(BigInt(volume.size), 24);
  metadata.writeUInt32BE(l1Entries, 36);
  point(40, 1);
  point(48, refcountTableAt);
  metadata.writeUInt32BE(1, 56);
  metadata.writeUInt32BE(4, 96);
  metadata.writeUInt32BE(HEADER_LENGTH, 100);
  if (backing) {
    metadata.writeUInt32BE(BACKING_NAME_AT, 12);
    metadata.writeUInt32BE(metadata.write(backing.name, BACKING_NAME_AT), 16);
    metadata.writeUInt32BE(BACKING_FORMAT, HEADER_LENGTH);
    metadata.writeUInt32BE(metadata.write(backing.format, HEADER_LENGTH + 8), HEADER_LENGTH + 4);
  }
  for (let block = 0; block < blocks; block++)
    point(refcountTableAt * CLUSTER + block * 8, refcountTableAt + 1 + block);
  const countsAt = (refcountTableAt + 1) * CLUSTER;
  metadata.fill(Buffer.of(0, 1), countsAt, countsAt + 2 * (dataAt + data.length));
  tables.forEach((table, place) => point(CLUSTER + table * 8, tablesAt + place, USED_ONCE));
  const entryOf = (index: number): number =>
    (tablesAt + tables.indexOf(Math.floor(index / ENTRIES))) * CLUSTER + (index % ENTRIES) * 8;
  for (const index of indexes) point(entryOf(index), 0, 1n);
  data.forEach((index, place) => point(entryOf(index), dataAt + place, USED_ONCE));

  return {
    size: (dataAt + data.length) * CLUSTER,
    cluster(place) {
      const index = data[place - dataAt];
      return index === undefined ? metadata.subarray(place * CLUSTER, (place + 1) * CLUSTER) : volume.cluster(index);
    },
  };
}

/** Unpacks an uploaded file into the volume. False for what a host refuses: another format, a backing file, too large. */
export function unpackQcow2(file: Content, volume: Volume): boolean {
  const read = (at: bigint | number, length: number): Buffer => Buffer.concat([...chunksOf(file, Number(at), length)]);
  const header = read(0, HEADER_LENGTH);
  const bits = header.readUInt32BE(20);
  const size = Number(header.readBigUInt64BE(24));
  if (header.toString("latin1", 0, 4) !== MAGIC || bits < 9 || bits > 21) return false;
  if (header.readBigUInt64BE(8) !== 0n || size > volume.size) return false;

  const unit = 2 ** bits;
  const span = (unit / 8) * unit;
  const l1 = read(header.readBigUInt64BE(40), Math.ceil(size / span) * 8);
  for (let start = 0; start < size; start += span) {
    const tableAt = l1.readBigUInt64BE((start / span) * 8) & OFFSET_MASK;
    const table = read(tableAt, tableAt === 0n ? 0 : unit);
    for (let at = 0; at < table.length; at += 8) {
      const entry = table.readBigUInt64BE(at);
      const position = start + (at / 8) * unit;
      if (entry & COMPRESSED) {
        const packed = read(BigInt.asUintN(70 - bits, entry), 2 * unit);
        try {
          volume.write(
            position,
            inflateRawSync(packed, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: unit }),
          );
        } catch {
          return false;
        }
      } else if (!(entry & 1n) && entry & OFFSET_MASK) volume.write(position, read(entry & OFFSET_MASK, unit));
    }
  }
  return true;
}
