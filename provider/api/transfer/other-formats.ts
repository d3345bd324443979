/** What users mistake for a raw image. Uploaded as raw, each would give a disk that is not the one they mean. */
import { type Bytes, readBytes } from "./image";

const SECTOR = 512;

export interface OtherFormat {
  what: string;
  advice: string;
}

interface Signature extends OtherFormat {
  /** In the first sector as Latin-1 text, unless it is `inTrailer`, the last. */
  pattern: RegExp;
  inTrailer?: boolean;
}

function archive(what: string, pattern: RegExp): Signature {
  return { what, pattern, advice: "Unpack it first" };
}

/** The format is spelt out because qemu-img itself takes a fixed VHD for raw, and tells a DMG by its name. */
function image(what: string, format: string, pattern: RegExp): Signature {
  return { what, pattern, advice: `Convert it first: qemu-img convert -f ${format} -O qcow2 OLD NEW` };
}

/* eslint-disable no-control-regex -- these are the bytes of binary headers */
const SIGNATURES: Signature[] = [
  archive("a gzip archive", /^\x1f\x8b\x08/),
  archive("an xz archive", /^\xfd7zXZ\0/),
  archive("a bzip2 archive", /^BZh\d1AY/),
  archive("a zstd archive", /^\x28\xb5\x2f\xfd/),
  archive("an LZ4 archive", /^\x04\x22\x4d\x18/),
  archive("an lzop archive", /^\x89LZO\0/),
  archive("a zip archive", /^PK\x03\x04/),
  archive("a 7z archive", /^7z\xbc\xaf\x27\x1c/),
  archive("a RAR archive", /^Rar!\x1a\x07/),
  archive("a Proxmox VMA archive", /^VMA\0/),
  archive("a tar archive or an OVA", /^.{257}ustar[\0 ]/s),
  image("a VMDK image", "vmdk", /^(KDMV|COWD|# Disk Descripto|(#[^\n]*\n| *\r?\n)*version=[123]\r?\n)/),
  image("a VHDX image", "vhdx", /^vhdxfile/),
  image("a VHD image", "vpc", /^conectix/),
  image("a VDI image", "vdi", /^.{64}\x7f\x10\xda\xbe/s),
  image("a QED image", "qed", /^QED\0/),
  image("a Parallels image", "parallels", /^(WithoutFreeSpace|WithouFreSpacExt)/),
  image("a Bochs image", "bochs", /^Bochs Virtual HD Image\0/),
  image("a cloop image", "cloop", /^#!\/bin\/sh\n#V2\.0 Format\n/),
  // The footer had 511 bytes in early versions.
  { ...image("a fixed VHD image", "vpc", /^.?conectix/s), inTrailer: true },
  { ...image("a DMG image", "dmg", /^koly\0\0\0\x04/), inTrailer: true },
  {
    what: "a LUKS image",
    pattern: /^LUKS\xba\xbe\0\x01/,
    advice:
      "Convert it first. For a guest that unlocks the disk itself: qemu-img convert -f raw -O qcow2 OLD NEW. " +
      "To decrypt it: qemu-img convert --object secret,id=key,file=KEY " +
      "--image-opts driver=luks,key-secret=key,file.filename=OLD -O qcow2 NEW",
  },
  {
    what: "a web page",
    pattern: /^(\xef\xbb\xbf)?\s*<(!doctype html|html|\?xml)/i,
    advice: "Give the address of the image itself",
  },
  { what: "a Git LFS pointer", pattern: /^version https:\/\/git-lfs/, advice: "Run git lfs pull" },
];
/* eslint-enable no-control-regex */

export async function otherFormatOf(bytes: Bytes, fileSize: number): Promise<OtherFormat | undefined> {
  const length = Math.min(SECTOR, fileSize);
  const sectorAt = async (start: number): Promise<string> => (await readBytes(bytes, start, length)).toString("latin1");
  const [head, trailer] = [await sectorAt(0), await sectorAt(fileSize - length)];
  return SIGNATURES.find(({ pattern, inTrailer }) => pattern.test(inTrailer ? trailer : head));
}
