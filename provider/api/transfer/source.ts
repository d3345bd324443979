import { type FileHandle, open } from "node:fs/promises";
import { homedir } from "node:os";
import { fileURLToPath } from "node:url";
import { digestOf, fingerprintOf, parseChecksum } from "./checksum";
import { codeOf, messageOf } from "./failure";
import { type Bytes, CLUSTER, fileBytes, type Image, rawImage, readBytes, roundUp, ShortRead } from "./image";
import { otherFormatOf } from "./other-formats";
import { QCOW2_MAGIC } from "./qcow2-header";
import { Qcow2Image } from "./qcow2-image";
import { describeUrl, type DownloadOptions, downloadSource } from "./source-download";

const SECTOR = 512;
const ISO_SIGNATURE = { at: 0x8001, text: "CD001" };
const ISO_BLOCK_COUNT = 0x8050;
const ISO_BLOCK_SIZE = 0x8080;

/** What can be uploaded into a disk. */
export interface Uploadable {
  /** The file name or the URL, free of secrets. */
  name: string;
  image: Image;
  /** The qcow2 file itself, for engines that cannot convert. */
  qcow2File?: Image;
}

export interface ImageSource extends Uploadable {
  format: "raw" | "qcow2" | "iso";
  /** The least `provisioned_size` of a disk that holds it. */
  virtualSize: number;
  /** The `initial_size` of a sparse cow disk on block storage, which does not grow during an upload. */
  initialSize: number;
  /** A digest of the file's content, in hex. */
  fingerprint(): Promise<string>;
  close(): Promise<void>;
}

export interface InspectOptions extends DownloadOptions {
  checksum?: string;
  /** Takes a file of another format for raw, where a disk may already hold it that way. */
  anyFormat?: boolean;
}

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location.trim());
}

/** Opens a local file or downloads a URL, and refuses what would not make a sound disk. The caller closes it. */
export async function inspectImage(location: string, options: InspectOptions = {}): Promise<ImageSource> {
  const expected = options.checksum === undefined ? undefined : parseChecksum(options.checksum);
  const { file, name } = await openLocation(location, options);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw new Error(`${name} is not a regular file.`);
    if (stats.size === 0) throw new Error(`${name} is empty.`);
    const bytes = fileBytes(file, name);
    if (expected) {
      const { algorithm, hex } = expected;
      const found = await digestOf(bytes, { start: 0, length: stats.size }, algorithm, options.signal);
      if (found !== hex) throw new Error(`The ${algorithm} checksum of ${name} is ${found}, not the expected ${hex}.`);
    }
    const content = await identify(bytes, stats.size, name, options);
    return {
      ...content,
      name,
      virtualSize: content.image.size,
      initialSize: await measureAsQcow2(content.image),
      fingerprint: () => fingerprintOf(bytes, stats.size),
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    if (!(error instanceof ShortRead)) throw error;
    throw new Error(`The image is truncated: ${error.message} Copy or download it again.`, { cause: error });
  }
}

/** An upper bound on the size of a qcow2 volume that holds the image's data. */
export async function measureAsQcow2(image: Image): Promise<number> {
  let data = 0;
  let end = 0;
  for await (const { start, length, kind } of image.extents()) {
    if (kind !== "data") continue;
    const from = Math.max(end, start - (start % CLUSTER));
    end = roundUp(start + length, CLUSTER);
    data += end - from;
  }
  // Each cluster costs 8 bytes in an L2 table and 2 in a reference count block.
  return data + roundUp((image.size / CLUSTER) * 10, CLUSTER) + 16 * CLUSTER;
}

async function openLocation(location: string, options: DownloadOptions): Promise<{ file: FileHandle; name: string }> {
  if (isUrl(location)) {
    if (!URL.canParse(location)) throw new Error("The image's URL is malformed.");
    const url = new URL(location);
    return { file: await downloadSource(url, options), name: describeUrl(url) };
  }
  const scheme = /^([a-z][a-z0-9+]+):\/\//i.exec(location)?.[1]?.toLowerCase();
  if (scheme && scheme !== "file") throw new Error(`An image is a file or an http or https URL, not ${scheme}.`);
  const path = scheme ? fileURLToPath(location) : expandHome(location);
  try {
    return { file: await open(path, "r"), name: path };
  } catch (error) {
    const cause =
      codeOf(error) === "ENOENT" ? `there is no such file (looking from ${process.cwd()})` : messageOf(error);
    throw new Error(`Cannot read the image ${path}: ${cause}.`, { cause: error });
  }
}

/** Paths in a program pass through no shell, so `~/` is expanded here. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, () => homedir());
}

async function identify(
  bytes: Bytes,
  fileSize: number,
  name: string,
  { anyFormat }: InspectOptions,
): Promise<Pick<ImageSource, "format" | "image" | "qcow2File">> {
  const file = paddedToSector(bytes, fileSize);
  const head = await readBytes(file, 0, CLUSTER);
  if (head.readUInt32BE(0) === QCOW2_MAGIC) {
    const image = await Qcow2Image.open(bytes, fileSize, name);
    if (image.header.backing) {
      throw new Error(
        `${name} holds only the changes to its backing file ${image.header.backing.name}. ` +
          "Flatten it first: qemu-img convert -O qcow2 OLD NEW",
      );
    }
    await image.checkComplete();
    return { format: "qcow2", image, qcow2File: file };
  }
  // Before the ISO's signature, which shows through a container that stores its content unchanged.
  const other = anyFormat ? undefined : await otherFormatOf(bytes, fileSize);
  if (other) throw new Error(`${name} is ${other.what}, not a raw, qcow2 or ISO image. ${other.advice}.`);
  if (head.toString("latin1", ISO_SIGNATURE.at, ISO_SIGNATURE.at + ISO_SIGNATURE.text.length) === ISO_SIGNATURE.text) {
    const declared = head.readUInt32LE(ISO_BLOCK_COUNT) * head.readUInt16LE(ISO_BLOCK_SIZE);
    if (declared > fileSize) throw new ShortRead(`${name} has ${fileSize} bytes and needs at least ${declared}.`);
    return { format: "iso", image: file };
  }
  return { format: "raw", image: file };
}

/** Disks consist of whole sectors; a file need not. */
function paddedToSector(bytes: Bytes, fileSize: number): Image {
  const read = async (target: Buffer, position: number): Promise<void> => {
    const held = Math.min(target.length, Math.max(0, fileSize - position));
    await bytes.read(target.subarray(0, held), position);
    target.fill(0, held);
  };
  return rawImage({ read }, roundUp(fileSize, SECTOR));
}
