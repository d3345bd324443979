/** Names what a domain holds, for the refusal to remove or to format it. */
import type { Disk, StorageDomain } from "../../../../model";
import { EngineError, type Engine, type Query } from "../../../api";
import { describeAll } from "../../../lifecycle";

/** The engine keeps its own copies of VM definitions in disks on every data domain. */
function isEnginesOwn({ content_type, alias, name }: Disk): boolean {
  return content_type ? content_type === "ovf_store" : (alias ?? name) === "OVF_STORE";
}

async function machinesOn(engine: Engine, path: string, query?: Query): Promise<string[]> {
  const [vms, templates] = await Promise.all([
    engine.list("Vm", `${path}/vms`, { query }),
    engine.list("Template", `${path}/templates`, { query }),
  ]);
  return [...describeAll("VM", vms), ...describeAll("template", templates)];
}

async function disksOn(engine: Engine, path: string, query?: Query): Promise<string[]> {
  const disks = await engine.list("Disk", `${path}/disks`, { query });
  return disks.filter((disk) => !isEnginesOwn(disk)).map(({ alias, name, id }) => `disk ${alias ?? name ?? id}`);
}

/** What the engine would forget if the domain left its data center. */
export async function contentsOfDomain(engine: Engine, { id, type }: StorageDomain): Promise<string[]> {
  if (type !== "data") return [];
  const disks = await disksOn(engine, `storagedomains/${id}`);
  if (disks.length === 0) return [];
  // The disks decide. Their owners only make the message more useful.
  const owners = await machinesOn(engine, `storagedomains/${id}`).catch((error: unknown) =>
    error instanceof EngineError ? [] : Promise.reject(error),
  );
  return [...owners, ...disks];
}

/** What lies on an active domain without being part of the engine's inventory. Formatting would erase it. */
export async function dormantContentsOf(engine: Engine, { id, type }: StorageDomain): Promise<string[]> {
  const path = `storagedomains/${id}`;
  if (type === "export") return (await machinesOn(engine, path)).map((one) => `exported ${one}`);
  if (type !== "data") return [];
  return (await disksOn(engine, path, { unregistered: true })).map((one) => `unregistered ${one}`);
}
