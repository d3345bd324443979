/** What engines up to 4.4 refuse or assume, whichever API they are called through. */
import type { XmlElement } from "../xml/parse";
import { type CoreClient, operationFailed } from "./core-client";
import type { Release } from "./release";
import { all, first, idAt, node, pluck, textAt } from "./tree";

/** The minor of the newest compatibility level, 4.x, that the engine behind the front may use. */
export function newestLevel(release: Release): number {
  return release.has("4.4") ? 6 : 3;
}

export function level(minor: number): XmlElement {
  return node("version", [node("major", "4"), node("minor", String(minor))]);
}

export function checkLevel(release: Release, method: string, body: XmlElement): void {
  if (body.name !== "data_center" && body.name !== "cluster") return;
  if (Number(textAt(body, "version/minor")) > newestLevel(release)) throw unsupportedLevel();
  if (method === "POST" && body.name === "data_center" && !first(body, "version"))
    body.children.push(level(newestLevel(release)));
}

export function unsupportedLevel(): Error {
  return operationFailed(400, "Selected Compatibility Version is not supported.");
}

export function hideNewerLevels(release: Release, object: XmlElement): void {
  for (const versions of all(object, "supported_versions")) {
    const known = pluck(versions, "version").filter((one) => Number(textAt(one, "minor")) <= newestLevel(release));
    versions.children = known;
  }
}

/** Before 4.2 the last master leaves its data center only when that is removed. */
export async function guardLastMaster(
  release: Release,
  core: CoreClient,
  path: string,
  destroys: boolean,
): Promise<void> {
  const [, detachedFrom, id] = /^(?:datacenters\/([^/]+)\/)?storagedomains\/([^/]+)$/.exec(path) ?? [];
  if (release.has("4.2") || !id || (!detachedFrom && !destroys)) return;
  const domain = await core.get(`storagedomains/${id}`);
  const dataCenter = idAt(domain, "data_centers/data_center");
  if (!dataCenter || textAt(domain, "master") !== "true") return;
  const others = (await core.list(`datacenters/${dataCenter}/storagedomains`)).filter(
    ({ attributes }) => attributes.id !== id,
  );
  if (others.some((other) => textAt(other, "type") === "data" && textAt(other, "status") === "active")) return;
  const verb = detachedFrom ? "remove" : "destroy";
  throw operationFailed(
    409,
    `Cannot ${verb} the master Storage Domain from the Data Center without another active Storage Domain to take its place.`,
  );
}
