import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const FIXTURES = join(__dirname, "fixtures");
/** Stands in the state for the folder in which the release ran. */
export const PROJECT_FOLDER = "/PROJECT";

/** A resource in a stack's state. */
export interface Entry {
  urn: string;
  type: string;
  id?: string;
  inputs?: Record<string, unknown>;
  outputs?: Record<string, unknown>;
}

export const fixture = (name: string) => readFileSync(join(FIXTURES, name), "utf8");

/** Makes the repository `backups` in that folder. */
export function unpackBackups(folder: string) {
  execFileSync("tar", ["-xzf", join(FIXTURES, "backups.tar.gz"), "-C", folder]);
}
