import type { Event, ExternalVmImport, Vm } from "../../model";
import type { Accepted, Engine } from "../api/engine";
import { findVmNamed } from "./restore";

const EXPORT = { succeeded: 1150, failed: 1151 };
const OVA_EXPORT = { succeeded: 1224, failed: 1225 };
const IMPORT = { succeeded: 1152, failed: 1153 };
const EVENTS_READ = 50;

export interface OvaPlace {
  hostId: string;
  directory: string;
  filename: string;
}

export interface ImportTarget {
  name: string;
  clusterId: string;
  storageDomainId: string;
  /** Told the new VM's id as soon as it is known, while its disks are still being copied. */
  onCreated(id: string): void;
}

/** Replaces any earlier export of the VM there, which makes repeating it harmless. Snapshots are collapsed. */
export async function exportToDomain(engine: Engine, vmId: string, domainId: string): Promise<void> {
  const doing = "exporting the VM to the export domain";
  const action = { storage_domain: { id: domainId }, exclusive: true, discard_snapshots: true };
  await untilLogged(engine, await engine.act(`vms/${vmId}/export`, action, { doing }), EXPORT, doing);
}

export async function exportToOva(
  engine: Engine,
  vmId: string,
  { hostId, directory, filename }: OvaPlace,
): Promise<void> {
  const doing = `exporting the VM to ${filename}`;
  const action = { host: { id: hostId }, directory, filename };
  await untilLogged(engine, await engine.act(`vms/${vmId}/export`, action, { doing }), OVA_EXPORT, doing);
}

/** Imports as a clone, so the exported VM may still exist. The engine does not say which id the clone gets. */
export async function importFromDomain(
  engine: Engine,
  domainId: string,
  vmId: string,
  target: ImportTarget,
): Promise<void> {
  const doing = `importing VM ${target.name} from the export domain`;
  const find = (): Promise<Vm | undefined> => findVmNamed(engine, target);
  await refuseTakenName(engine, target);
  const after = await engine.act(
    `storagedomains/${domainId}/vms/${vmId}/import`,
    {
      clone: true,
      vm: { name: target.name },
      cluster: { id: target.clusterId },
      storage_domain: { id: target.storageDomainId },
    },
    { doing, query: { collapse_snapshots: true }, tookEffect: async () => (await find()) !== undefined },
  );
  const id = await engine.waitFor(async () => (await find())?.id, { doing, after });
  target.onCreated(id);
  await untilLogged(engine, after, IMPORT, doing);
  await untilUnlocked(engine, id, doing);
}

export async function importFromOva(engine: Engine, hostId: string, path: string, target: ImportTarget): Promise<void> {
  const doing = `importing VM ${target.name} from ${path}`;
  await refuseTakenName(engine, target);
  const request: ExternalVmImport = {
    provider: "kvm",
    url: `ova://${path}`,
    name: target.name,
    host: { id: hostId },
    cluster: { id: target.clusterId },
    storage_domain: { id: target.storageDomainId },
  };
  const lookUp = (): Promise<ExternalVmImport | undefined> => findVmNamed(engine, target).then((vm) => vm && { vm });
  const after = await engine.add("ExternalVmImport", "externalvmimports", request, { doing, lookUp });
  const id = after.body.vm?.id;
  if (!id) throw new Error(`The engine gave no id while ${doing}.`);
  target.onCreated(id);
  // The engine hands the work to a command with a correlation id of its own, so only the VM tells whose events they are.
  const search = `type=${IMPORT.succeeded} or type=${IMPORT.failed}`;
  const probe = async (): Promise<boolean> => {
    const exists = await engine.find("Vm", `vms/${id}`);
    const events = await engine.list("Event", "events", { search, max: EVENTS_READ });
    const own = events.filter(({ vm }) => vm?.id === id);
    if (showSuccess(own, IMPORT, doing)) return true;
    if (!exists) throw new Error(`Failed while ${doing}: the engine removed the VM again.`);
    return false;
  };
  await engine.waitFor(probe, { doing });
  await untilUnlocked(engine, id, doing);
}

/** The new VM is found by its name, so none may have it before. */
async function refuseTakenName(engine: Engine, target: ImportTarget): Promise<void> {
  if (await findVmNamed(engine, target)) throw new Error(`A VM named ${target.name} already exists in the cluster.`);
}

async function untilUnlocked(engine: Engine, id: string, doing: string): Promise<void> {
  await engine.waitFor(async () => (await engine.get("Vm", `vms/${id}`)).status !== "image_locked", { doing });
}

/** Throws if they show a failure. */
function showSuccess(events: Event[], codes: typeof EXPORT, doing: string): boolean {
  const failure = events.find(({ code }) => code === codes.failed);
  if (failure)
    throw new Error(`Failed while ${doing}: ${failure.description} (correlation id ${failure.correlation_id})`);
  return events.some(({ code }) => code === codes.succeeded);
}

/** No status shows how these end, and not every user may read jobs. */
async function untilLogged(engine: Engine, after: Accepted, codes: typeof EXPORT, doing: string): Promise<void> {
  const query = { search: `correlation_id=${after.correlationId}`, max: EVENTS_READ };
  const probe = async (): Promise<boolean> => showSuccess(await engine.list("Event", "events", query), codes, doing);
  await engine.waitFor(probe, { doing, after });
}
