/** The simulator models engine 4.5. An older version is a front before it that hides, refuses and translates. */
import type { Engine } from "../core";
import { API_PATH } from "../core/hrefs";
import type { Front, HttpRequest } from "../http/messages";
import { serveV3 } from "../v3/front";
import { CoreClient } from "./core-client";
import { level, newestLevel } from "./old-rules";
import { serveOlderV4 } from "./older-v4";
import { Release } from "./release";
import { node } from "./tree";

export interface VersionedFront {
  front: Front;
  /** Makes the running engine answer as another version, with all its objects kept. */
  become(version: string): void;
}

/** Call it on a new installation, before anything is added. */
export async function versionedFront(engine: Engine, core: Front, version = "4.5"): Promise<VersionedFront> {
  let release = new Release(version);
  if (!release.has("4.5")) await lowerDefaultLevels(engine, core, release);
  const front: Front = (request) => {
    if (release.has("4.5")) return core(request);
    const asksForV3 = !release.has("4.0") || (!release.has("4.4") && wantsV3(request));
    return asksForV3 ? serveV3(engine, core, release, request) : serveOlderV4(core, release, request);
  };
  return { front, become: (next) => void (release = new Release(next)) };
}

function wantsV3({ path, headers }: HttpRequest): boolean {
  const stated = /^\/v(\d)\b/.exec(path.slice(API_PATH.length))?.[1] ?? headers.version;
  return path.startsWith(API_PATH) && stated === "3";
}

async function lowerDefaultLevels(engine: Engine, core: Front, release: Release): Promise<void> {
  const authorization = `Basic ${Buffer.from(`admin@internal:${engine.password}`).toString("base64")}`;
  const client = new CoreClient(core, { authorization });
  for (const collection of ["clusters", "datacenters"]) {
    for (const { name, attributes } of await client.list(collection)) {
      await client.call("PUT", `${collection}/${attributes.id}`, node(name, [level(newestLevel(release))]));
    }
  }
}
