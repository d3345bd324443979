import { open, readFile, stat } from "node:fs/promises";
import { digestOf } from "../../api/transfer/checksum";
import { messageOf } from "../../api/transfer/failure";
import { CLUSTER, fileBytes } from "../../api/transfer/image";
import { ifPresent } from "./files";
import type { Waiter } from "./lock";
import { type DiskEntry, type Manifest, sha256Of } from "./manifest";
import { chainOf, imageFile, OVF_FILE, type VmFolder } from "./vm-folder";

export interface StoredImage {
  path: string;
  backupId: string;
  entry: DiskEntry;
}

/** The files that make up one disk of a backup, from the top down. Throws if the chain has a gap. */
export function imagesOf(folder: VmFolder, chain: readonly Manifest[], diskId: string): StoredImage[] {
  const images: StoredImage[] = [];
  for (const manifest of chain) {
    const entry = manifest.disks.find(({ id }) => id === diskId);
    if (!entry) throw new Error(`backup ${manifest.id} lacks disk ${diskId}`);
    images.push({ path: folder.pathOf(manifest.id, imageFile(diskId)), backupId: manifest.id, entry });
    if (!entry.incremental) return images;
  }
  throw new Error(`it rests on backup ${chain.at(-1)?.parent}, which is missing or unreadable`);
}

/** Whether a backup seems whole without reading its data: all files have their sizes, and no check has failed. */
export async function looksSound(folder: VmFolder, manifest: Manifest, backups: readonly Manifest[]): Promise<boolean> {
  const chain = chainOf(manifest, backups);
  if (chain.at(-1)?.parent || !(await ifPresent(stat(folder.pathOf(manifest.id, OVF_FILE))))) return false;
  for (const { id, disks } of chain) {
    if (await folder.isMarked(id, "damaged")) return false;
    for (const disk of disks) {
      if ((await ifPresent(stat(folder.pathOf(id, imageFile(disk.id)))))?.size !== disk.image.bytes) return false;
    }
  }
  return true;
}

/** Reads backups in full and compares them with their checksums. A file that several backups share is read once. */
export class Verifier {
  private readonly results = new Map<string, string | undefined>();

  constructor(private readonly waiter: Waiter) {}

  /** What would keep this backup from being restored; nothing if it is whole. */
  async problemsOf(folder: VmFolder, manifest: Manifest, backups: readonly Manifest[]): Promise<string[]> {
    const problems = [await this.check(folder.pathOf(manifest.id, OVF_FILE), (path) => ovfMatches(path, manifest))];
    for (const disk of manifest.disks) {
      try {
        for (const { path, backupId, entry } of imagesOf(folder, chainOf(manifest, backups), disk.id)) {
          const problem = await this.check(path, () => this.imageMatches(path, entry));
          problems.push(problem);
          if (problem) await markDamaged(folder, backupId, true);
        }
      } catch (error) {
        this.waiter.signal?.throwIfAborted();
        problems.push(messageOf(error));
      }
    }
    const found = [...new Set(problems.filter((problem) => problem !== undefined))];
    await markDamaged(folder, manifest.id, found.length > 0);
    return found;
  }

  private async check(path: string, matches: (path: string) => Promise<boolean>): Promise<string | undefined> {
    if (this.results.has(path)) return this.results.get(path);
    this.waiter.status?.(`verifying ${path}`);
    const problem = await ifPresent(matches(path)).then(
      (same) => (same ? undefined : `${path} ${same === undefined ? "is missing" : "does not match its checksum"}`),
      (error: unknown) => `${path} cannot be read: ${messageOf(error)}`,
    );
    this.waiter.signal?.throwIfAborted();
    this.results.set(path, problem);
    return problem;
  }

  private async imageMatches(path: string, { image }: DiskEntry): Promise<boolean> {
    const file = await open(path, "r");
    try {
      const digest = (start: number, end: number): Promise<string> =>
        digestOf(fileBytes(file, path), { start, length: end - start }, "sha256", this.waiter.signal);
      return (
        (await file.stat()).size === image.bytes &&
        (await digest(0, CLUSTER)) === image.headerSha256 &&
        (await digest(CLUSTER, image.bytes)) === image.bodySha256
      );
    } finally {
      await file.close();
    }
  }
}

/** The mark is for pruning and the next backup, neither of which happens in a repository that is read-only. */
function markDamaged(folder: VmFolder, id: string, damaged: boolean): Promise<void> {
  return folder.setMark(id, "damaged", damaged).catch(() => {});
}

async function ovfMatches(path: string, manifest: Manifest): Promise<boolean> {
  return sha256Of(await readFile(path)) === manifest.ovfSha256;
}
