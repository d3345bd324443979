import { open, readdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { codeOf } from "../../api/transfer/failure";

/** Backups hold guests' disks and their cloud-init data. */
export const FILE_MODE = 0o600;
export const FOLDER_MODE = 0o700;

/** Gives undefined where the file or folder does not exist. */
export async function ifPresent<Result>(access: Promise<Result>): Promise<Result | undefined> {
  try {
    return await access;
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

export async function namesIn(folder: string): Promise<string[]> {
  return (await ifPresent(readdir(folder))) ?? [];
}

/** After a crash the file has its old content or the new one, and nothing in between. */
export async function writeAtomically(path: string, content: string): Promise<void> {
  const file = await open(`${path}.new`, "w", FILE_MODE);
  try {
    await file.writeFile(content);
    await file.sync();
  } catch (error) {
    await rm(`${path}.new`, { force: true });
    throw error;
  } finally {
    await file.close();
  }
  await renameDurably(`${path}.new`, path);
}

export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  // Windows and some network file systems cannot sync a folder.
  const folder = await open(dirname(to), "r").catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
