/** The formats and sizes that a storage domain takes. `at` is the path of the disk's inputs, such as `["disks", "root"]`. */
import type { Disk, DiskFormat, StorageDomain } from "../../../../model";
import { atLeast, EngineError } from "../../../api";
import {
  formatSize,
  GiB,
  inputName,
  isDenied,
  KiB,
  kinds,
  MiB,
  PropertyError,
  type Context,
  type Draft,
  type Path,
} from "../../../lifecycle";

const LARGEST_BLOCK_DISK = 8192 * GiB;
/** Sectors, qcow2 clusters and LVM extents. */
const HOST_ROUNDINGS = [512, 4 * KiB, 64 * KiB, MiB, 128 * MiB];

export interface Layout {
  format: DiskFormat;
  sparse: boolean;
}

export interface DiskWish extends Partial<Layout> {
  size?: number;
  shareable?: boolean;
  incrementalBackup?: boolean;
}

export function isBlockDomain(domain: StorageDomain | undefined): boolean {
  return domain?.storage?.type === "iscsi" || domain?.storage?.type === "fcp";
}

/** The part of a wish that can be judged. A preallocated cow disk stands or falls with its incremental backup. */
export function judgeable<Wish extends DiskWish>(
  wish: Wish,
  { isUnknown }: Pick<Draft<object>, "isUnknown">,
  at: Path = [],
): Wish {
  return wish.sparse === false && isUnknown([...at, "incrementalBackup"])
    ? { ...wish, sparse: undefined, format: undefined }
    : wish;
}

/** The combinations that no storage takes, as an input's name and the reason. */
export function layoutProblem(wish: DiskWish): [input: keyof DiskWish, reason: string] | undefined {
  const { format, sparse, shareable, incrementalBackup } = wish;
  if (shareable && incrementalBackup)
    return ["incrementalBackup", "A shareable disk is raw, and incremental backup needs a cow disk."];
  if (shareable && format === "cow") return ["shareable", 'Only a disk of format "raw" can be shared.'];
  if (incrementalBackup && format === "raw") return ["incrementalBackup", 'It needs a disk of format "cow".'];
  if (format === "cow" && sparse === false && !incrementalBackup)
    return [
      "sparse",
      `A cow disk can be preallocated only with ${inputName("incrementalBackup")}. Use the format "raw" instead.`,
    ];
  return undefined;
}

export function readOnlyProblem({
  readOnly,
  interface: bus,
}: {
  readOnly?: boolean;
  interface?: string;
}): string | undefined {
  return readOnly && (bus === "ide" || bus === "sata")
    ? `A disk on ${bus} cannot be read-only. Use the interface "virtio_scsi".`
    : undefined;
}

/** Fills in format and sparseness, and refuses what the domain would. Without a domain, it picks what any takes. */
export async function layoutFor(
  { directory }: Context,
  domainId: string | undefined,
  wish: DiskWish,
  at: Path = [],
): Promise<Layout> {
  const domain = domainId ? await directory.known(kinds.storageDomain, domainId) : undefined;
  const refuse = (input: string, reason: string): never => {
    throw new PropertyError([...at, input], reason);
  };
  const problem = layoutProblem(wish);
  if (problem) refuse(...problem);
  if (domain?.type && ["iso", "export", "image"].includes(domain.type))
    refuse("storageDomain", `${domain.name} is an ${domain.type} domain, and disks live on data domains.`);

  const isBlock = isBlockDomain(domain);
  const format = wish.format ?? (wish.shareable || (wish.sparse === false && !wish.incrementalBackup) ? "raw" : "cow");
  const sparse = wish.sparse ?? (format === "cow" || (domain?.storage?.type !== undefined && !isBlock));
  if (isBlock && format === "raw" && sparse) {
    refuse(
      "sparse",
      `${domain?.name} is block storage, where a raw disk cannot be sparse. Set sparse to false, or use the format "cow".`,
    );
  }
  if (isBlock && (wish.size ?? 0) > LARGEST_BLOCK_DISK)
    refuse("size", `${domain?.name} is block storage, where a disk holds at most ${formatSize(LARGEST_BLOCK_DISK)}.`);
  if (wish.shareable && domain?.storage?.type === "glusterfs")
    refuse("shareable", `${domain.name} is Gluster storage, where no disk can be shared.`);
  return { format, sparse };
}

/** The `same` of a disk's size: a host may round it up. */
export function sameSize(wanted: number, actual: number): boolean {
  return wanted === actual || HOST_ROUNDINGS.some((unit) => Math.ceil(wanted / unit) * unit === actual);
}

export function mayBeRounded(size: number | undefined): boolean {
  return size !== undefined && HOST_ROUNDINGS.some((unit) => size % unit !== 0);
}

export function refuseShrink(wanted: number | undefined, actual: number | undefined, at: Path = []): void {
  if (wanted === undefined || actual === undefined || wanted > actual || sameSize(wanted, actual)) return;
  throw new PropertyError(
    [...at, "size"],
    `The disk has ${formatSize(actual)} and cannot shrink to ${formatSize(wanted)}: that would cut off its data. ` +
      `Set the size to ${formatSize(actual)} or more, or copy the data to a new disk.`,
  );
}

export function isThinCow({ format, sparse }: Partial<Layout>): boolean {
  return format === "cow" && sparse === true;
}

/**
 * The layout that a disk was made with. The engine describes the top layer, which under any snapshot is sparse cow.
 * Costs a request for a disk that reads so. Undefined where the engine does not show the layers.
 */
export async function baseLayoutOf({ engine }: Context, disk: Disk): Promise<Partial<Layout> | undefined> {
  const top = { format: disk.format, sparse: disk.sparse };
  if (!isThinCow(top)) return top;
  const version = await engine.version();
  if (!atLeast(version, "3.5")) return undefined;
  const holder = atLeast(version, "4.5") ? `disks/${disk.id}` : `storagedomains/${disk.storage_domains?.[0]?.id}`;
  try {
    const layers = await engine.list("DiskSnapshot", `${holder}/disksnapshots`);
    const base = layers.find((layer) => layer.disk?.id === disk.id && !isThinCow(layer));
    return base ? { format: base.format, sparse: base.sparse } : top;
  } catch (error) {
    if (isDenied(error) || (error instanceof EngineError && error.status === 404)) return undefined;
    throw error;
  }
}
