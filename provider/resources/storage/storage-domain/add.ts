/** Making a domain on its storage, or taking over the one that lies there. */
import type { Host, HostStorage, StorageDomain, StorageFormat } from "../../../../model";
import { compareVersions, EngineError, levelOf, type Engine } from "../../../api";
import { inputName, kinds, pathOf, PropertyError, type CreateStep } from "../../../lifecycle";
import { backingOf, locationOf, storageFor, unitsOf } from "./backings";
import { awaitWorkingHost } from "./hosts";
import { awaitMaster } from "./membership";
import type { DomainValues } from "./properties";

type Step = CreateStep<StorageDomain, DomainValues>;

/** The engine's domain on this path, or on any of these LUNs. Each host has local paths of its own. */
export async function domainOn(engine: Engine, wanted: HostStorage): Promise<StorageDomain | undefined> {
  if (wanted.type === "localfs") return undefined;
  const luns = unitsOf(wanted).map(({ id }) => id);
  const isThere = ({ storage = {} }: StorageDomain): boolean =>
    wanted.path === undefined
      ? unitsOf(storage).some(({ id }) => luns.includes(id))
      : locationOf(storage) === locationOf(wanted);
  return (await engine.list("StorageDomain", "storagedomains")).find(isThere);
}

/** The engine picks its newest format, which an older data center refuses. */
async function formatFor({ engine, wanted }: Step): Promise<StorageFormat | undefined> {
  if (wanted.type !== "data" || !wanted.dataCenter) return undefined;
  const level = levelOf((await engine.get("DataCenter", pathOf(kinds.dataCenter, wanted.dataCenter))).version);
  if (compareVersions(level, "4.3") >= 0 || compareVersions(level, "3.1") < 0) return undefined;
  return compareVersions(level, "4.1") >= 0 ? "v4" : "v3";
}

/**
 * The engine takes over whatever domain a path holds, and does not say so. But only a new domain needs a name, so an
 * add without one tells the two apart. What that add finds is given back untouched.
 */
async function refuseExistingDomain({ engine, wanted }: Step, storage: HostStorage, host: Host): Promise<void> {
  const doing = `looking at ${locationOf(storage)}`;
  const nameless = { type: wanted.type, storage, host: { id: host.id } };
  let found: StorageDomain;
  try {
    const lookUp = (): Promise<StorageDomain | undefined> => domainOn(engine, storage);
    found = (await engine.add("StorageDomain", "storagedomains", nameless, { doing, lookUp })).body;
  } catch (error) {
    if (error instanceof EngineError && /\[name\] required/.test(error.detail ?? "")) return;
    throw error;
  }
  await engine
    .detached(120_000)
    .remove(`storagedomains/${found.id}`, { doing, query: { host: host.id, format: false } });
  throw new PropertyError(
    backingOf(wanted) ?? "nfs",
    `${locationOf(storage)} already holds the storage domain "${found.name}" (${found.id}), which was left as it is. ` +
      "Set adopt: true to take it over with its data, or choose an empty path.",
  );
}

/** The id of the domain that the LUNs hold, if the engine does not have it. */
async function dormantBlockDomain(
  { engine, wanted }: Step,
  storage: HostStorage,
  host: Host,
): Promise<string | undefined> {
  const path = `hosts/${host.id}`;
  const doing = `looking for a storage domain on the LUNs of ${wanted.name}`;
  const [{ address, port, target, username, password } = {}] = unitsOf(storage);
  if (target)
    await engine.act(`${path}/iscsilogin`, { iscsi: { address, port, target, username, password } }, { doing });
  const search = target ? { iscsi: { address, port, username, password }, iscsi_targets: [target] } : {};
  const { body } = await engine.act(`${path}/unregisteredstoragedomainsdiscover`, search, { doing });
  const seen = await engine.list("HostStorage", `${path}/storage`, { query: { report_status: false } });
  const groups = seen
    .flatMap(unitsOf)
    .filter(({ id }) => unitsOf(storage).some((unit) => unit.id === id))
    .flatMap(({ volume_group_id }) => volume_group_id ?? []);
  return body.storage_domains?.find((domain) => groups.includes(domain.storage?.volume_group?.id ?? ""))?.id;
}

async function addBlockDomain(step: Step, body: StorageDomain, storage: HostStorage, host: Host): Promise<void> {
  const { wanted } = step;
  const id = wanted.adopt ? await dormantBlockDomain(step, storage, host) : undefined;
  if (id) return void (await step.add({ body: { ...body, id, import: true, storage: { type: storage.type } } }));
  try {
    await step.add({ body: { ...body, storage: { ...storage, override_luns: wanted.overwriteLuns || undefined } } });
  } catch (error) {
    if (!(error instanceof EngineError) || !/device is empty/.test(error.detail ?? "")) throw error;
    const advice = `If the LUNs hold a storage domain, adopt: true takes it over. ${inputName("overwriteLuns")}: true erases them.`;
    throw new Error(`${error.message}\n${advice}`, { cause: error });
  }
}

export async function addDomain(step: Step): Promise<void> {
  const { wanted } = step;
  const host = await awaitWorkingHost(step, wanted);
  const storage = storageFor(wanted);
  const body = { ...step.body(), storage, storage_format: await formatFor(step), host: { id: host.id } };
  if (storage.logical_units) return addBlockDomain(step, body, storage, host);
  if (storage.type !== "localfs") {
    if (!wanted.adopt) await refuseExistingDomain(step, storage, host);
    return void (await step.add({ body }));
  }
  // Adding a local domain also attaches it.
  const dataCenter = await step.directory.holderOf(kinds.host, host.id ?? "", kinds.dataCenter);
  if (dataCenter) await awaitMaster(step, dataCenter, wanted, () => step.add({ body }));
}
