import type { ExternalVmImport, Vm } from "../../model";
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
  await finishImport(
    engine,
    after,
    await engine.waitFor(async () => (await find())?.id, { doing, after }),
    target,
    doing,
  );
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
  if (!after.body.vm?.id) throw new Error(`The engine gave no id while ${doing}.`);
  await finishImport(engine, after, after.body.vm.id, target, doing);
}

/** The new VM is found by its name, so none may have it before. */
async function refuseTakenName(engine: Engine, target: ImportTarget): Promise<void> {
  if (await findVmNamed(engine, target)) throw new Error(`A VM named ${target.name} already exists in the cluster.`);
}

async function finishImport(
  engine: Engine,
  after: Accepted,
  id: string,
  target: ImportTarget,
  doing: string,
): Promise<void> {
  target.onCreated(id);
  await untilLogged(engine, after, IMPORT, doing);
  await engine.waitFor(async () => (await engine.get("Vm", `vms/${id}`)).status !== "image_locked", { doing });
}

/** No status shows how these end, and not every user may read jobs. */
async function untilLogged(engine: Engine, after: Accepted, codes: typeof EXPORT, doing: string): Promise<void> {
  const probe = async (): Promise<boolean> => {
    const events = await engine.list("Event", "events", {
      search: `correlation_id=${after.correlationId}`,
      max: EVENTS_READ,
    });
    const failure = events.find(({ code }) => code === codes.failed);
    if (failure)
      throw new Error(`Failed while ${doing}: ${failure.description} (correlation id ${after.correlationId})`);
    return events.some(({ code }) => code === codes.succeeded);
  };
  await engine.waitFor(probe, { doing, after });
}
