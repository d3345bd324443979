import type { Disk, ImageTransfer } from "../../../model";
import type { Engine } from "../engine";
import { messageOf } from "./failure";
import { type Image, readExtents, runsOf } from "./image";
import type { ImageioClient } from "./imageio";
import { progressOf } from "./progress";
import type { Uploadable } from "./source";
import { cancelTransfer, CLEAN_UP_MS, openTransfersOf, withTransfer } from "./transfer";
import { atLeast } from "../versions";

export interface UploadResult {
  /** The bytes of data that crossed the network. */
  sent: number;
}

/**
 * Fills a new, empty disk, and returns once it is `ok` again.
 * After a failure the disk is gone: the engine removes the disk of a failed upload, and so does this.
 */
export async function uploadImage(engine: Engine, diskId: string, source: Uploadable): Promise<UploadResult> {
  try {
    const disk = await untilUnlocked(engine, diskId, "waiting for the new disk");
    const doing = `uploading ${source.name} to disk ${disk.alias ?? diskId}`;
    const { image, format } = await planUpload(engine, disk, source);
    const transfer: ImageTransfer = { disk: { id: diskId }, direction: "upload", format };
    // Preallocated raw storage, and any volume written as a file, may still hold what was there before.
    const readsAsZeros = disk.format === "cow" ? format === "raw" : disk.sparse === true;
    const sent = await withTransfer(engine, { transfer, diskId, doing }, async (client) => {
      await send(
        image,
        client,
        readsAsZeros,
        progressOf(doing, image.size, (message) => engine.status(message)),
      );
      return client.moved;
    });
    await untilUnlocked(engine, diskId, `finishing ${doing}`);
    return { sent };
  } catch (error) {
    await discardDisk(engine.detached(CLEAN_UP_MS), diskId).catch((failure: unknown) =>
      engine.warn(`Disk ${diskId} holds an incomplete image and could not be removed: ${messageOf(failure)}`),
    );
    throw error;
  }
}

/** Removes a disk whose upload did not finish, ending its transfers first. Returns once it is gone. */
export async function discardDisk(engine: Engine, diskId: string): Promise<void> {
  const path = `disks/${diskId}`;
  const doing = `removing the incomplete disk ${diskId}`;
  for (const { id } of await openTransfersOf(engine, diskId)) if (id) await cancelTransfer(engine, id);
  const settled = async (): Promise<boolean> => (await engine.find("Disk", path))?.status !== "locked";
  await engine.waitFor(settled, { doing });
  if (!(await engine.find("Disk", path))) return;
  const after = await engine.remove(path, { doing });
  await engine.waitFor(async () => !(await engine.find("Disk", path)), { doing, after });
}

function untilUnlocked(engine: Engine, diskId: string, doing: string): Promise<Disk> {
  const probe = async (): Promise<Disk | false> => {
    const disk = await engine.find("Disk", `disks/${diskId}`);
    if (!disk || disk.status === "illegal")
      throw new Error(`Disk ${diskId} is ${disk?.status ?? "gone"} after ${doing}.`);
    return disk.status === "ok" && disk;
  };
  return engine.waitFor(probe, { doing });
}

/** From 4.3 a host writes guest data into any format. Before that it stores the bytes as they come. */
async function planUpload(engine: Engine, disk: Disk, source: Uploadable): Promise<{ image: Image; format?: "raw" }> {
  const room = disk.provisioned_size ?? 0;
  if (room < source.image.size) {
    throw new Error(`${source.name} needs a disk of ${source.image.size} bytes, and ${disk.alias} has ${room}.`);
  }
  if (atLeast(await engine.version(), "4.3")) return { image: source.image, format: "raw" };
  if (disk.format === "raw") return { image: source.image };
  if (source.qcow2File) return { image: source.qcow2File };
  throw new Error(`Engines before 4.3 cannot put ${source.name} into a cow disk. Make the disk raw.`);
}

async function send(
  image: Image,
  client: ImageioClient,
  readsAsZeros: boolean,
  advance: (bytes: number) => void,
): Promise<void> {
  await readExtents(image, image.extents(), async (extent, data) => {
    for (const run of extent.kind === "data" ? runsOf(data, extent.start) : [extent]) {
      const offset = run.start - extent.start;
      if (run.kind === "data") await client.write(data.subarray(offset, offset + run.length), run.start);
      else if (!readsAsZeros) await client.zero(run);
    }
    advance(extent.length);
  });
  await client.flush();
}
