/** The simulator models engine 4.5. An older version is a front before it that hides, refuses and translates. */
import type { Engine } from "../core";
import { API_PATH } from "../core/hrefs";
import type { Front, HttpRequest } from "../http/messages";
import { serveV3 } from "../v3/front";
import { serveOlderV4 } from "./older-v4";
import { Release } from "./release";

export interface VersionedFront {
  front: Front;
  /** Makes the running engine answer as another version, with all its objects kept. */
  become(version: string): void;
}

/** The version of the engine behind the front. Behind a 3.x it is 4.3, whose defaults are the nearest. */
export function coreVersionOf(version = "4.5"): string {
  const release = new Release(version);
  return release.has("4.0") ? release.text : new Release("4.3").text;
}

export function versionedFront(engine: Engine, core: Front, version = "4.5"): VersionedFront {
  let release = new Release(version);
  return {
    front(request) {
      if (release.has("4.5")) return core(request);
      const asksForV3 = !release.has("4.0") || (!release.has("4.4") && wantsV3(request));
      return asksForV3 ? serveV3(engine, core, release, request) : serveOlderV4(core, release, request);
    },
    become(next) {
      release = new Release(next);
      Object.assign(engine, { version: coreVersionOf(next) });
    },
  };
}

function wantsV3({ path, headers }: HttpRequest): boolean {
  const stated = /^\/v(\d)\b/.exec(path.slice(API_PATH.length))?.[1] ?? headers.version;
  return path.startsWith(API_PATH) && stated === "3";
}
