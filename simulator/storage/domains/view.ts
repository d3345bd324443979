import type { HostStorage, StorageDomain, StorageDomainStatus } from "../../../model";
import { conflict, href, ref, type Engine, type Fault, type Request } from "../../core";
import { DOMAIN_USED, site } from "../../inventory/infrastructure/hardware";
import { availableBytes, describeLun, domainStatus, isBlock } from "../../inventory/infrastructure/queries";
import type { ConnectionRecord, DomainRecord } from "../../inventory/infrastructure/records";
import { connections, domains, workloads } from "../../inventory/infrastructure/tables";
import { pick } from "../../inventory/rules";
import { portalView } from "../host-luns";

export const MOUNT_MEMBERS = [
  "address",
  "path",
  "mount_options",
  "nfs_retrans",
  "nfs_timeo",
  "nfs_version",
  "vfs_type",
] as const;

export function addressedDomain(request: Request): DomainRecord {
  return domains(request.engine).require(request.param("domain"));
}

export function connectionsOf(engine: Engine, domain: DomainRecord): ConnectionRecord[] {
  return domain.connectionIds.flatMap((id) => connections(engine).get(id) ?? []);
}

export function wrongStatus(action: string, status: StorageDomainStatus): Fault {
  const words = status === "unknown" ? ["inactive"] : status.split("_");
  const text = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
  return conflict(`Cannot ${action} Storage. The relevant Storage Domain's status is ${text}.`);
}

export function inaccessible(action: string): Fault {
  return conflict(
    `Cannot ${action} Storage. The relevant Storage Domain is inaccessible.\n-Please handle Storage Domain issues and retry the operation.`,
  );
}

function storageOf(engine: Engine, domain: DomainRecord): HostStorage {
  const { storageType: type, volume } = domain;
  const own = connectionsOf(engine, domain);
  if (!isBlock(domain)) {
    const { address, path } = own[0] ?? {};
    // The engine splits the stored text at each colon, and shows two parts.
    const shown = address && !address.startsWith("[") ? path?.split(":")[0] : path;
    return { ...(own[0] && pick(own[0], MOUNT_MEMBERS)), path: shown, type };
  }
  // An iSCSI LUN is listed once for each of its connections.
  const paths = own.map(({ address = "", port = 0, target = "", username }) => {
    return { ...portalView({ address, port, target }), username };
  });
  // The engine keeps no order of LUNs, and may list the newest first.
  const logical_units = volume.lunIds.toReversed().flatMap((id) =>
    (paths.length > 0 ? paths : [{}]).map((path) => {
      return { ...describeLun(engine, id), ...path, storage_domain_id: domain.id, volume_group_id: volume.groupId };
    }),
  );
  return { type, volume_group: { id: volume.groupId, logical_units } };
}

/** The domain at the top level, where an attached one has no status. */
export function domainView(request: Request, domain: DomainRecord): StorageDomain {
  const { engine } = request;
  const attached = domain.statuses.size > 0;
  const disks = workloads(engine)
    .disks()
    .filter((disk) => disk.domainIds.includes(domain.id));
  return {
    id: domain.id,
    name: domain.name,
    ...domain.settings,
    available: availableBytes(domain),
    block_size: isBlock(domain) ? 0 : 512,
    committed: disks.reduce((sum, disk) => sum + disk.provisionedSize, 0),
    external_status: "ok",
    master: domain.master,
    status: attached ? undefined : "unattached",
    storage: request.filtered ? { type: domain.storageType } : storageOf(engine, domain),
    storage_format: domain.format,
    supports_discard: isBlock(domain) && site(engine).lunsDiscard,
    supports_discard_zeroes_data: false,
    type: domain.type,
    used: DOMAIN_USED,
    data_centers: attached && !request.filtered ? [...domain.statuses.keys()].map((id) => ({ id })) : undefined,
  };
}

export function attachedView(request: Request, domain: DomainRecord, dataCenterId: string): StorageDomain {
  return {
    ...domainView(request, domain),
    href: href("datacenters", dataCenterId, "storagedomains", domain.id),
    status: domainStatus(request.engine, domain, dataCenterId),
    data_center: ref(dataCenterId),
  };
}
