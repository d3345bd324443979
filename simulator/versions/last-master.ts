import { type CoreClient, operationFailed } from "./core-client";
import type { Release } from "./release";
import { idAt, textAt } from "./tree";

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
