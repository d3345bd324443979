import { randomBytes } from "node:crypto";
import { mkdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../api/transfer/failure";
import { FILE_MODE, FOLDER_MODE, ifPresent, namesIn, renameDurably, writeAtomically } from "./files";
import { type Waiter, withLock } from "./lock";
import { BACKUP_ID, formatManifest, type Manifest, parseManifest } from "./manifest";

export const OVF_FILE = "vm.ovf";
const MANIFEST_FILE = "manifest.json";
const UNFINISHED = ".unfinished_";

/** `damaged`: verification failed, so nothing may build on it. `released`: remove it once nothing rests on it. */
export type Mark = "damaged" | "released";

export interface Listing {
  /** Oldest first. */
  backups: Manifest[];
  unreadable: { id: string; problem: string }[];
}

export function imageFile(diskId: string): string {
  return `${diskId}.qcow2`;
}

export function newBackupId(now: Date): string {
  return `${now.toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
}

/** A backup, then the one that it rests on, and so on for as long as they are among `backups`. */
export function chainOf(manifest: Manifest, backups: readonly Manifest[]): Manifest[] {
  const parent = backups.find(({ id, sequence }) => id === manifest.parent && sequence < manifest.sequence);
  return [manifest, ...(parent ? chainOf(parent, backups) : [])];
}

/** The backups of one VM: a folder of the repository, named by the VM's id. */
export class VmFolder {
  readonly path: string;

  constructor(
    repository: string,
    readonly vmId: string,
  ) {
    this.path = join(repository, vmId);
  }

  pathOf(backupId: string, file: string = ""): string {
    return join(this.path, backupId, file);
  }

  async exists(): Promise<boolean> {
    return (await ifPresent(stat(this.path))) !== undefined;
  }

  async ids(): Promise<string[]> {
    return (await namesIn(this.path)).filter((name) => BACKUP_ID.test(name));
  }

  async list(): Promise<Listing> {
    const listing: Listing = { backups: [], unreadable: [] };
    for (const id of await this.ids()) {
      try {
        listing.backups.push(await this.read(id));
      } catch (error) {
        listing.unreadable.push({ id, problem: messageOf(error) });
      }
    }
    listing.backups.sort((a, b) => a.sequence - b.sequence);
    return listing;
  }

  async read(id: string): Promise<Manifest> {
    const path = this.pathOf(id, MANIFEST_FILE);
    const text = await ifPresent(readFile(path, "utf8"));
    try {
      if (text === undefined) throw new Error("is missing");
      const manifest = parseManifest(text);
      if (manifest.id !== id) throw new Error(`belongs to backup ${manifest.id}`);
      return manifest;
    } catch (error) {
      throw new Error(`${path} ${messageOf(error)}`, { cause: error });
    }
  }

  /** Everything that changes the folder runs in here. What a dead process left half written is dropped first. */
  async exclusively<Result>(waiter: Waiter, work: () => Promise<Result>): Promise<Result> {
    await mkdir(this.path, { recursive: true, mode: FOLDER_MODE });
    return withLock(this.path, waiter, async () => {
      await this.dropUnfinished();
      return work();
    });
  }

  /** Makes the hidden folder in which a backup is written. */
  async begin(id: string): Promise<string> {
    await mkdir(this.pathOf(UNFINISHED + id), { mode: FOLDER_MODE });
    return this.pathOf(UNFINISHED + id);
  }

  async commit(manifest: Manifest): Promise<void> {
    await writeAtomically(this.pathOf(UNFINISHED + manifest.id, MANIFEST_FILE), formatManifest(manifest));
    await renameDurably(this.pathOf(UNFINISHED + manifest.id), this.pathOf(manifest.id));
  }

  async dropUnfinished(): Promise<void> {
    for (const name of await namesIn(this.path)) {
      if (name.startsWith(UNFINISHED)) await rm(this.pathOf(name), { recursive: true, force: true });
    }
  }

  /** The backup vanishes in one step; its files follow. */
  async remove(id: string): Promise<void> {
    await renameDurably(this.pathOf(id), this.pathOf(UNFINISHED + id));
    await this.dropUnfinished();
  }

  async isMarked(id: string, mark: Mark): Promise<boolean> {
    return (await ifPresent(stat(this.pathOf(id, mark)))) !== undefined;
  }

  async setMark(id: string, mark: Mark, marked: boolean): Promise<void> {
    if (marked) await writeFile(this.pathOf(id, mark), "", { mode: FILE_MODE });
    else await rm(this.pathOf(id, mark), { force: true });
  }
}
