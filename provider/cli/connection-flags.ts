import { existsSync } from "node:fs";
import type { ConnectionSettings } from "../api";
import { readConfiguration } from "../lifecycle/definitions/configuration";
import { messageOf, type Problem } from "../lifecycle/errors";
import type { Values } from "../lifecycle/values/values";
import { locate, searchPathOf } from "../pulumi/project-folders";
import { projectFolder, stackSettings } from "./project";

export interface ConnectionFlags {
  stack?: string;
  url?: string;
  username?: string;
  caFile?: string;
  insecure?: boolean;
}

async function configured({ stack, url }: ConnectionFlags, warn: (message: string) => void): Promise<Values> {
  const folder = projectFolder();
  // The stack's password is for the stack's engine, so another URL gets it only on request.
  if (!stack && (!folder || url)) return {};
  try {
    const settings = await stackSettings(stack);
    const { caFile } = settings;
    return folder && typeof caFile === "string"
      ? { ...settings, caFile: locate(caFile, searchPathOf(folder)) }
      : settings;
  } catch (error) {
    if (stack) throw error;
    warn(`Going on without a stack's settings. ${messageOf(error)}`);
    return {};
  }
}

/** `OVIRT_CAFILE` as the plugin would find it, or else from the current folder. */
function caFileInEnvironment(warn: (message: string) => void): string | undefined {
  const [typed, folder] = [process.env.OVIRT_CAFILE, projectFolder()];
  if (!typed || !folder) return undefined;
  const [forPulumi, here] = [locate(typed, searchPathOf(folder)), locate(typed, [process.cwd()])];
  if (existsSync(forPulumi) || !existsSync(here)) return forPulumi;
  warn(`OVIRT_CAFILE names ${here} only from this folder. Pulumi will look for ${forPulumi}, so give the full path.`);
  return here;
}

/** The flags over the stack's configuration. As in the provider, the variables fill what is still missing. */
export async function settingsFrom(
  flags: ConnectionFlags,
  warn: (message: string) => void,
): Promise<{ settings: ConnectionSettings; problems: Problem[] }> {
  const { url, username, caFile, insecure } = flags;
  const given = Object.entries({ url, username, caFile, insecure }).filter(([, value]) => value !== undefined);
  const { connection = {}, problems } = readConfiguration({
    ...(await configured(flags, warn)),
    ...Object.fromEntries(given),
  });
  const caFileFound = connection.caFile || (connection.caCertificate ? undefined : caFileInEnvironment(warn));
  return { settings: { ...connection, caFile: caFileFound }, problems };
}
