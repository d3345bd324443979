import { type Bytes, readBytes } from "./image";

export const QCOW2_MAGIC = 0x514649fb;
export const BACKING_FORMAT_EXTENSION = 0xe2792aca;
export const V3_HEADER_LENGTH = 104;
const V2_HEADER_LENGTH = 72;
const MAX_L1_ENTRIES = 4 * 1024 * 1024;
const MAX_BACKING_NAME = 1023;

/** Byte offsets of the header's fields. */
export const FIELD = {
  version: 4,
  backingNameOffset: 8,
  backingNameLength: 16,
  clusterBits: 20,
  size: 24,
  encryption: 32,
  l1Entries: 36,
  l1Offset: 40,
  refcountTableOffset: 48,
  refcountTableClusters: 56,
  incompatibleFeatures: 72,
  refcountOrder: 96,
  headerLength: 100,
} as const;

/** By bit. Bit 0, stale reference counts, does not matter to a reader. */
const UNREADABLE_FEATURES = [
  undefined,
  "is marked as corrupt",
  "keeps its data in an external file",
  "is compressed with zstd",
  "uses extended L2 entries",
];

export interface Qcow2Header {
  size: number;
  clusterSize: number;
  l1Entries: number;
  l1Offset: number;
  refcountTableOffset: number;
  refcountTableClusters: number;
  backing?: { name: string; format?: string };
}

export function readOffset(buffer: Buffer, at: number): number {
  return buffer.readUInt32BE(at) * 2 ** 32 + buffer.readUInt32BE(at + 4);
}

export async function readQcow2Header(bytes: Bytes, name: string): Promise<Qcow2Header> {
  const head = await readBytes(bytes, 0, V3_HEADER_LENGTH);
  const damaged = (what: string): Error => new Error(`${name} is not a valid qcow2 image: ${what}.`);
  const unreadable = (why: string): Error =>
    new Error(`${name} ${why}, which is not supported. Rewrite it with: qemu-img convert -O qcow2 OLD NEW`);

  if (head.readUInt32BE(0) !== QCOW2_MAGIC) throw damaged("it lacks the signature");
  const version = head.readUInt32BE(FIELD.version);
  if (version !== 2 && version !== 3) throw unreadable(`is of qcow version ${version}`);
  if (head.readUInt32BE(FIELD.encryption) !== 0) throw unreadable("is encrypted");
  const features = version === 3 ? head.readBigUInt64BE(FIELD.incompatibleFeatures) : 0n;
  for (let bit = 1; bit < 64; bit++) {
    if ((features >> BigInt(bit)) & 1n) throw unreadable(UNREADABLE_FEATURES[bit] ?? `uses the unknown feature ${bit}`);
  }

  const clusterBits = head.readUInt32BE(FIELD.clusterBits);
  if (clusterBits < 9 || clusterBits > 21) throw damaged(`its clusters have 2^${clusterBits} bytes`);
  const header: Qcow2Header = {
    size: readOffset(head, FIELD.size),
    clusterSize: 2 ** clusterBits,
    l1Entries: head.readUInt32BE(FIELD.l1Entries),
    l1Offset: readOffset(head, FIELD.l1Offset),
    refcountTableOffset: readOffset(head, FIELD.refcountTableOffset),
    refcountTableClusters: head.readUInt32BE(FIELD.refcountTableClusters),
  };
  const covered = header.l1Entries * (header.clusterSize / 8) * header.clusterSize;
  if (header.l1Entries > MAX_L1_ENTRIES || covered < header.size) throw damaged("its L1 table does not fit its size");

  const nameOffset = readOffset(head, FIELD.backingNameOffset);
  const nameLength = head.readUInt32BE(FIELD.backingNameLength);
  if (nameOffset === 0 || nameLength === 0) return header;
  if (nameLength > MAX_BACKING_NAME || nameOffset > header.clusterSize) throw damaged("its backing name is misplaced");
  const start = await readBytes(bytes, 0, nameOffset + nameLength);
  const extensions = start.subarray(
    version === 3 ? head.readUInt32BE(FIELD.headerLength) : V2_HEADER_LENGTH,
    nameOffset,
  );
  return { ...header, backing: { name: start.toString("utf8", nameOffset), format: backingFormatIn(extensions) } };
}

function backingFormatIn(extensions: Buffer): string | undefined {
  for (let at = 0; at + 8 <= extensions.length;) {
    const type = extensions.readUInt32BE(at);
    const length = extensions.readUInt32BE(at + 4);
    if (type === 0) break;
    if (type === BACKING_FORMAT_EXTENSION) return extensions.toString("utf8", at + 8, at + 8 + length);
    at += 8 + Math.ceil(length / 8) * 8;
  }
  return undefined;
}
