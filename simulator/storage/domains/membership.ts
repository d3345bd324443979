/** How a domain joins and leaves a data center, and how it leaves the engine. */
import { conflict, type Engine } from "../../core";
import { site } from "../../inventory/infrastructure/hardware";
import { storageFormatOf } from "../../inventory/infrastructure/levels";
import { domainsOf, domainStatus } from "../../inventory/infrastructure/queries";
import type { DataCenterRecord, DomainRecord, Volume } from "../../inventory/infrastructure/records";
import { connections, diskProfiles, domains, volumes, workloads } from "../../inventory/infrastructure/tables";
import { namesOf } from "../../inventory/rules";

export function upgradeFormat(domain: DomainRecord, dataCenter: DataCenterRecord): void {
  const format = storageFormatOf(dataCenter.version);
  if (domain.type === "data" && domain.format < format) domain.format = domain.volume.format = format;
}

export function join(domain: DomainRecord, dataCenter: DataCenterRecord, asMaster: boolean): void {
  domain.statuses.set(dataCenter.id, "active");
  domain.master = asMaster;
  if (domain.type !== "iso") domain.volume.dataCenterId = dataCenter.id;
  if (asMaster) dataCenter.storageFormat = storageFormatOf(dataCenter.version);
  upgradeFormat(domain, dataCenter);
}

/** The domain that would take over as master. */
export function heirOf(engine: Engine, domain: DomainRecord, dataCenterId: string): DomainRecord | undefined {
  return domainsOf(engine, dataCenterId).find(
    (other) =>
      other !== domain && other.type === "data" && !other.settings.backup && domainStatus(engine, other) === "active",
  );
}

export function handOverMaster(engine: Engine, domain: DomainRecord, dataCenterId: string): void {
  const heir = domain.master ? heirOf(engine, domain, dataCenterId) : undefined;
  if (heir) [domain.master, heir.master] = [false, true];
}

export function checkVmsCanLeave(engine: Engine, domain: DomainRecord, action: string): void {
  const vms = workloads(engine)
    .vms()
    .filter((vm) => vm.domainIds.includes(domain.id));
  const obstacles = [
    ["VMs/Templates are delete protected", vms.filter((vm) => vm.deleteProtected)],
    ["VMs/Templates are attached to pool", vms.filter((vm) => vm.pooled)],
    ["VMs are previewing a snapshot", vms.filter((vm) => vm.previewing)],
  ] as const;
  const causes = obstacles
    .filter(([, rows]) => rows.length > 0)
    .map(([cause, rows]) => `Cannot ${action}. The following ${cause}: ${namesOf(rows)}.`);
  if (causes.length > 0) throw conflict(...causes);
}

/** Erases the engine's records. The storage itself stays as it is. */
export function forget(engine: Engine, domain: DomainRecord): void {
  if (domain.statuses.size > 0) workloads(engine).dropDomain(domain.id);
  for (const profile of diskProfiles(engine).by("owner", domain.id)) diskProfiles(engine).delete(profile.id);
  domains(engine).delete(domain.id);
  for (const id of domain.connectionIds) {
    if (!domains(engine).find((other) => other.connectionIds.includes(id))) connections(engine).delete(id);
  }
}

export function format(engine: Engine, volume: Volume): void {
  site(engine).formatted.push(...(volume.location === undefined ? volume.lunIds : [volume.location]));
  volumes(engine).delete(volume.id);
}

/** What lives on the domain vanishes from the engine. A local domain is formatted and removed as well. */
export function detach(engine: Engine, domain: DomainRecord, dataCenterId: string): void {
  if (domain.type === "data") workloads(engine).dropDomain(domain.id);
  domain.statuses.delete(dataCenterId);
  domain.master = false;
  domain.volume.dataCenterId = undefined;
  if (domain.storageType !== "localfs") return;
  forget(engine, domain);
  format(engine, domain.volume);
}
