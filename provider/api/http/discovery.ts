import type { EngineVersion, Installation } from "../engine";
import type { ResolvedSettings } from "../settings";
import { childOf, type XmlElement } from "../xml/document";
import { Failure } from "./failures";

/** Where the engine's API is, and what it speaks. */
export interface EngineProfile {
  basePath: string;
  apiVersion: 3 | 4;
  version: EngineVersion;
  installation: Installation;
}

/** The places to look for the API, in order. Engines before 3.4 have only `/api`, and those from 4.0 lack it. */
export function basePathsOf({ prefix, basePath, apiVersion }: ResolvedSettings): string[] {
  if (basePath && apiVersion) return [basePath];
  return [...new Set([basePath ?? `${prefix}/ovirt-engine/api`, `${prefix}/ovirt-engine/api`, `${prefix}/api`])];
}

export function profileOf(root: XmlElement | undefined, basePath: string, settings: ResolvedSettings): EngineProfile {
  const product = childOf(root, "product_info");
  const stated = childOf(product, "version");
  if (root?.name !== "api" || !stated) throw noApi(settings);
  const apiVersion = "major" in stated.attributes ? 3 : 4;
  const part = (name: string): number => Number(stated.attributes[name] ?? childOf(stated, name)?.text ?? 0);
  const [major, minor, build] = [part("major"), part("minor"), part("build")];
  const text = childOf(apiVersion === 3 ? product : stated, "full_version")?.text || `${major}.${minor}.${build}`;
  if (settings.apiVersion && settings.apiVersion !== apiVersion) throw wrongApiVersion(settings);
  // API v3 stopped growing with 3.6, whichever engine serves it.
  const version =
    apiVersion === 3 && major > 3
      ? { major: 3, minor: 6, build: 0, text: `${text} (through API v3)` }
      : { major, minor, build, text };
  const installation = {
    instanceId: childOf(product, "instance_id")?.text || undefined,
    userId: childOf(root, "authenticated_user")?.attributes.id,
  };
  return { basePath, apiVersion, version, installation };
}

export function noApi(settings: ResolvedSettings): Failure {
  return new Failure("final", {
    kind: "reply",
    detail: `There is no oVirt API at ${basePathsOf(settings)
      .map((path) => settings.origin + path)
      .join(" or ")}.`,
    advice: "Check \"url\": it takes the engine's address, not a host's.",
  });
}

export function wrongApiVersion({ apiVersion }: ResolvedSettings): Failure {
  return new Failure("final", {
    kind: "unsupported",
    detail: `This engine does not speak API version ${apiVersion}.`,
    advice: 'Leave "apiVersion" out to have it detected.',
  });
}
