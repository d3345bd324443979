/** Where a Pulumi project's relative paths start. */
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { parse } from "yaml";
import { z } from "zod";
import type { Environment } from "../api";

const projectFile = z.object({ main: z.string() });

function projectFileIn(folder: string): string | undefined {
  return ["json", "yaml", "yml"].map((ending) => join(folder, `Pulumi.${ending}`)).find(existsSync);
}

/** The folders with a project file, from this one upwards. */
export function projectsAbove(folder: string): string[] {
  const further = dirname(folder) === folder ? [] : projectsAbove(dirname(folder));
  return projectFileIn(folder) ? [folder, ...further] : further;
}

/** Where Pulumi starts the program and the plugin: the folder of the project's `main`. */
export function programFolderOf(project: string): string {
  try {
    const { main } = projectFile.parse(
      parse(readFileSync(projectFileIn(project) ?? "", "utf8"), { logLevel: "error" }),
    );
    const path = realpathSync(resolve(project, main));
    return statSync(path).isDirectory() ? path : dirname(path);
  } catch {
    // There is no `main`, or a broken one, which Pulumi reports itself.
    return project;
  }
}

/** The folders in which a relative `caFile` is sought, in order. */
export function searchPathOf(project: string): string[] {
  return [programFolderOf(project), project];
}

/**
 * The same, as the plugin finds it. Pulumi does not say where the project is, and `main` may lead out of it, which
 * leaves only the shell's `PWD` to go by.
 */
export function pluginSearchPath(env: Environment = process.env): string[] {
  const here = process.cwd();
  const candidates = [here, env.PWD ?? here].flatMap(projectsAbove);
  return [here, ...candidates.filter((project) => project !== here && programFolderOf(project) === here)];
}

/** The first file of that path in the folders, or else the last folder's, for the error to name. */
export function locate(typed: string, folders: readonly string[]): string {
  const path = typed.trim();
  if (path === "" || isAbsolute(path) || /^~[/\\]|-----BEGIN/.test(path)) return typed;
  const places = folders.map((folder) => resolve(folder, path));
  return places.find(existsSync) ?? places.at(-1) ?? typed;
}

export function withCaFileLocated(env: Environment, folders: readonly string[]): Environment {
  return env.OVIRT_CAFILE ? { ...env, OVIRT_CAFILE: locate(env.OVIRT_CAFILE, folders) } : env;
}
