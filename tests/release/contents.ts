/** The bytes behind the fixtures. They compress well, and differ from place to place. */
const KiB = 1024;
export const DISK_SIZE = 1024 * KiB;

/** The VM of the backup chain. A raw disk has no bitmap, so each point holds it in full. */
export const CHAIN_VM = "ledger";
export const CHAIN_DISKS = { root: "cow", journal: "raw" } as const;
export type ChainDisk = keyof typeof CHAIN_DISKS;

export interface Write {
  disk: ChainDisk;
  offset: number;
  bytes: Buffer;
}

const write = (disk: ChainDisk, offset: number, length: number, text: string): Write => ({
  disk,
  offset,
  bytes: Buffer.alloc(length, text && `${text} at ${offset}\n`),
});

/** What was written before each backup. */
export const WRITES: Write[][] = [
  [write("root", 0, 192 * KiB, "first"), write("journal", 64 * KiB, 4 * KiB, "opened")],
  [write("root", 68 * KiB, 4 * KiB, "second"), write("root", 960 * KiB, 64 * KiB, "second")],
  [write("root", 128 * KiB, 64 * KiB, ""), write("root", 512, 512, "third"), write("journal", 0, 4 * KiB, "closed")],
];

export function contentAt(point: number, disk: ChainDisk) {
  const content = Buffer.alloc(DISK_SIZE);
  for (const one of WRITES.slice(0, point + 1).flat()) if (one.disk === disk) one.bytes.copy(content, one.offset);
  return content;
}

/** The file that the frozen program uploads. */
export const IMAGE = Buffer.alloc(DISK_SIZE, "image\n");
