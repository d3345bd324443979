import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { ifPresent, writeAtomically } from "./repository/files";
import { BACKUP_ID, uuid } from "./repository/manifest";
import type { VmFolder } from "./repository/vm-folder";

const entriesSchema = z.object({
  backupId: z.string().regex(BACKUP_ID),
  frozen: z.boolean().optional(),
  engineBackupId: uuid.optional(),
  engineSnapshotId: uuid.optional(),
  checkpointId: uuid.optional(),
  /** The id is noted as soon as the engine has given it. */
  transfer: z.object({ diskId: uuid, id: uuid.optional() }).optional(),
  attached: z.object({ proxyVmId: uuid, diskId: uuid }).optional(),
});

export type JournalEntries = z.infer<typeof entriesSchema>;

/** What a run has opened on the engine, noted beforehand, so that the next run can close it if this one dies. */
export class Journal {
  private constructor(
    private readonly path: string,
    public entries: JournalEntries,
  ) {}

  static async start(folder: VmFolder, backupId: string): Promise<Journal> {
    const journal = new Journal(pathIn(folder), { backupId });
    await journal.note({});
    return journal;
  }

  static async leftIn(folder: VmFolder): Promise<Journal | undefined> {
    const path = pathIn(folder);
    const text = await ifPresent(readFile(path, "utf8"));
    if (text === undefined) return undefined;
    try {
      return new Journal(path, entriesSchema.parse(JSON.parse(text)));
    } catch (error) {
      const advice = "Check the VM for an open backup, a stray snapshot or frozen file systems, then delete the file.";
      throw new Error(`${path}, the record of an interrupted backup, is unreadable. ${advice}`, { cause: error });
    }
  }

  /** The entries count for this run's own clean-up even if the file cannot be written. */
  async note(entries: Partial<JournalEntries>): Promise<void> {
    this.entries = { ...this.entries, ...entries };
    await writeAtomically(this.path, JSON.stringify(this.entries));
  }

  async close(): Promise<void> {
    await rm(`${this.path}.new`, { force: true });
    await rm(this.path, { force: true });
  }
}

function pathIn(folder: VmFolder): string {
  return join(folder.path, ".journal.json");
}
