import { resolve } from "node:path";
import type { ConnectionSettings } from "../api";
import { readConfiguration } from "../lifecycle/definitions/configuration";
import { messageOf, type Problem } from "../lifecycle/errors";
import type { Values } from "../lifecycle/values/values";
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
    const isRelative = folder && typeof caFile === "string" && /^[^~\s]/.test(caFile);
    return isRelative ? { ...settings, caFile: resolve(folder, caFile) } : settings;
  } catch (error) {
    if (stack) throw error;
    warn(`Going on without a stack's settings. ${messageOf(error)}`);
    return {};
  }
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
  return { settings: connection, problems };
}
