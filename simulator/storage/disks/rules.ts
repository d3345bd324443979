/** Where a disk may go, and in what shape. `action` is what follows "Cannot". */
import type { DiskBackup, ScsiGenericIO, StorageDomain } from "../../../model";
import { badRequest, conflict, entityNotFound, invalidAttribute, type Engine } from "../../core";
import type { DiskRecord, Layer } from "../../inventory/disks/records";
import { GIB } from "../../inventory/infrastructure/hardware";
import {
  availableBytes,
  dataCenterIdOfDomain,
  defaultDiskProfile,
  defaultQuota,
  domainStatus,
  isBlock,
} from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { diskProfiles, domains, quotas } from "../../inventory/infrastructure/tables";
import { DESCRIPTION_CHARACTERS, NAME_CHARACTERS, titleCase } from "../../inventory/vms/guards";

const LARGEST_BLOCK_DISK_GIB = 8192;

export type Shape = Pick<Layer, "format" | "sparse" | "size"> & { backup: DiskBackup; shareable: boolean };

export function assertDescription(noun: "Disk" | "Snapshot", description: string, attribute: string): void {
  if (DESCRIPTION_CHARACTERS.test(description)) return;
  throw invalidAttribute(
    `${noun} description must be formed only from alpha-numeric characters and special characters that conform to the standard ASCII character set.`,
    attribute,
  );
}

/** Checked on every update, changed or not, and on an add to a VM. */
export function assertDiskTexts({ alias, description }: Pick<DiskRecord, "alias" | "description">): void {
  if (!NAME_CHARACTERS.test(alias)) {
    throw invalidAttribute('Disk alias name must be formed of alpha-numeric characters or "-_."', "diskInfo.diskAlias");
  }
  if (description.length > 500) throw invalidAttribute("size must be between 0 and 500", "diskInfo.diskDescription");
  assertDescription("Disk", description, "diskInfo.diskDescription");
}

export function storedSgio(sent: ScsiGenericIO | undefined): ScsiGenericIO | undefined {
  return sent === "disabled" ? undefined : sent;
}

export function findDomain(engine: Engine, sent: StorageDomain | undefined): DomainRecord | undefined {
  const key = sent?.id ?? sent?.name;
  if (key === undefined) return undefined;
  const domain = sent?.id ? domains(engine).get(key) : domains(engine).find((candidate) => candidate.name === key);
  if (!domain) throw entityNotFound(key);
  return domain;
}

export function assertDomainActive(engine: Engine, action: string, domain: DomainRecord): void {
  const status = domainStatus(engine, domain);
  if (status !== "active") {
    throw conflict(`Cannot ${action}. The relevant Storage Domain's status is ${titleCase(status)}.`);
  }
}

export function assertDomainsActive(engine: Engine, action: string, disks: DiskRecord[]): void {
  for (const disk of disks) {
    const holders = disk.domainIds.flatMap((id) => domains(engine).get(id) ?? []);
    const best = holders.find((domain) => domainStatus(engine, domain) === "active") ?? holders[0];
    if (best) assertDomainActive(engine, action, best);
  }
}

export function assertInDataCenter(action: string, domain: DomainRecord, dataCenterId: string | undefined): void {
  if (dataCenterIdOfDomain(domain) === dataCenterId) return;
  throw conflict(`Cannot ${action}. The target Data Center does not contain the Virtual Machine.`);
}

function fitsStorage(domain: DomainRecord, { format, sparse, backup }: Shape): boolean {
  if (format === "cow") return sparse || backup === "incremental";
  return backup !== "incremental" && !(sparse && isBlock(domain));
}

export function assertShapeFits(engine: Engine, action: string, domain: DomainRecord, shape: Shape): void {
  assertDomainActive(engine, action, domain);
  if (domain.type !== "data") throw badRequest(`Cannot ${action}. Storage Domain type is illegal.`);
  if (!fitsStorage(domain, shape)) {
    const described = `${shape.format.toUpperCase()} ${shape.sparse ? "Sparse" : "Preallocated"} backup-${titleCase(shape.backup)}`;
    throw conflict(`Cannot ${action}. Disk configuration (${described}) is incompatible with the storage domain type.`);
  }
  if (shape.shareable) assertShareable(action, domain, shape);
  assertRoom(action, domain, shape);
}

export function assertShareable(action: string, domain: DomainRecord, { format }: Pick<Layer, "format">): void {
  if (format === "cow") throw conflict(`Cannot ${action}. Disk's volume format is not supported for shareable disk.`);
  if (domain.storageType === "glusterfs") {
    throw conflict(`Cannot ${action}. Shareable disks are not supported on Gluster domains.`);
  }
}

export function assertRoom(
  action: string,
  domain: DomainRecord,
  layer: Pick<Layer, "sparse" | "size">,
  held = 0,
): void {
  if (isBlock(domain) && layer.size > LARGEST_BLOCK_DISK_GIB * GIB) {
    throw conflict(`Cannot create disk more than ${LARGEST_BLOCK_DISK_GIB} GiB`);
  }
  const reserve = (domain.settings.critical_space_action_blocker ?? 0) * GIB;
  if (availableBytes(domain) < Math.max(reserve, layer.sparse ? 0 : layer.size - held)) {
    throw conflict(`Cannot ${action}. Low disk space on Storage Domain ${domain.name}.`);
  }
}

export function diskProfileFor(engine: Engine, action: string, domain: DomainRecord, id?: string): string | undefined {
  if (id === undefined) return defaultDiskProfile(engine, domain.id)?.id;
  const profile = diskProfiles(engine).get(id);
  if (!profile) throw badRequest(`Cannot ${action}. Disk Profile wasn't found.`);
  if (profile.ownerId !== domain.id) {
    throw badRequest(
      `Cannot ${action}. Disk Profile ${profile.name} with id ${id} is not assigned to Storage Domain ${domain.name}.`,
    );
  }
  return id;
}

export function quotaFor(engine: Engine, action: string, dataCenterId?: string, id?: string): string | undefined {
  if (id === undefined) return defaultQuota(engine, dataCenterId)?.id;
  if (quotas(engine).get(id)?.dataCenterId !== dataCenterId) throw badRequest(`Cannot ${action}. Quota is not valid.`);
  return id;
}
