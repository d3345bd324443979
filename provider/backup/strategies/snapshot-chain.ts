import { posix } from "node:path";
import type { Disk, DiskFormat } from "../../../model";
import { CLUSTER, type Image } from "../../api/transfer/image";
import { Qcow2Image } from "../../api/transfer/qcow2-image";
import { uuid } from "../repository/manifest";
import { diskInSnapshot, takeSnapshot } from "./snapshot";
import type { Capture, DiskRequest, DiskResult, Run } from "./strategy";

/** One layer of a disk on storage. */
export interface Volume {
  imageId: string;
  format: DiskFormat;
  diskId: string;
  diskName: string;
  domainId: string;
}

/** Gives `use` the bytes of a volume's file, and tells how many of them were moved. */
export type VolumeReader = (volume: Volume, use: (file: Image) => Promise<void>) => Promise<number>;

/**
 * Takes a snapshot and reads the volumes below it. Those down to the snapshot that the parent backup kept
 * are exactly the changes since then.
 */
export async function captureChain(run: Run, read: VolumeReader): Promise<Capture> {
  const snapshotId = await takeSnapshot(run);
  return {
    leaves: run.settings.maxIncrementals === 0 ? {} : { snapshotId },
    async readDisk(request) {
      const top = await diskInSnapshot(run, snapshotId, request.id);
      if (!top) throw new Error(`The snapshot lacks disk ${request.name}.`);
      return copyChain(request, top, await parentsImageId(run, request), read);
    },
  };
}

async function parentsImageId(run: Run, disk: DiskRequest): Promise<string | undefined> {
  const { engine, subject, parent } = run;
  if (!parent?.snapshotId || !disk.inParent) return undefined;
  const kept = await engine.find("Snapshot", `vms/${subject.id}/snapshots/${parent.snapshotId}`);
  if (kept) return (await diskInSnapshot(run, parent.snapshotId, disk.id))?.image_id;
  engine.warn(`Backing up all of disk ${disk.name}, because the snapshot of backup ${parent.id} is gone.`);
  return undefined;
}

async function copyChain(
  disk: DiskRequest,
  top: Disk,
  stopAt: string | undefined,
  read: VolumeReader,
): Promise<DiskResult> {
  const place = { diskId: disk.id, diskName: disk.name, domainId: uuid.parse(disk.disk.storage_domains?.[0]?.id) };
  const seen = new Set<string>();
  let volume: Volume | undefined = { ...place, imageId: uuid.parse(top.image_id), format: top.format ?? "cow" };
  let transferredBytes = 0;
  while (volume && volume.imageId !== stopAt) {
    const current: Volume = volume;
    if (seen.has(current.imageId)) throw new Error(`The volumes of disk ${disk.name} form a loop.`);
    seen.add(current.imageId);
    transferredBytes += await read(current, async (file) => {
      const layer = current.format === "raw" ? file : await Qcow2Image.open(file, file.size, nameOf(current));
      volume = layer instanceof Qcow2Image ? volumeBelow(current, layer) : undefined;
      await disk.copy(layer);
    });
  }
  return { incremental: volume !== undefined, transferredBytes };
}

/** The header's word is what the guest's own qemu follows, and it reaches into a template's disk too. */
function volumeBelow(volume: Volume, { header: { backing, clusterSize } }: Qcow2Image): Volume | undefined {
  if (!backing) return undefined;
  const imageId = posix.basename(backing.name);
  const format = backing.format === "qcow2" ? "cow" : backing.format;
  if (uuid.safeParse(imageId).success && (format === "cow" || format === "raw") && clusterSize >= CLUSTER) {
    return { ...volume, imageId, format };
  }
  throw new Error(
    `${nameOf(volume)} was not laid out by oVirt (backing file ${backing.name}, format ${backing.format}, ` +
      `clusters of ${clusterSize} bytes). Use the cbt or the disk_attachment strategy.`,
  );
}

export function nameOf({ imageId, diskName }: Volume): string {
  return `Volume ${imageId} of disk ${diskName}`;
}
