/** The LUNs of a block domain. */
import type { HostStorage, LogicalUnit } from "../../../model";
import { badRequest, conflict, newId, type Engine } from "../../core";
import { samePortal } from "../../inventory/infrastructure/hardware";
import { domainOfLun, lunsSeenBy } from "../../inventory/infrastructure/queries";
import type { DomainRecord, HostRecord, IscsiPortal } from "../../inventory/infrastructure/records";
import { connections, workloads } from "../../inventory/infrastructure/tables";
import { logInToTarget, portalView, volumeOnLun } from "../host-luns";
import { format } from "./membership";

export function unitsOf(storage: HostStorage | undefined): LogicalUnit[] {
  return storage?.logical_units ?? storage?.volume_group?.logical_units ?? [];
}

export function newGroupId(): string {
  return newId()
    .replaceAll("-", "")
    .replace(/^(.{6})(.{4})(.{4})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-$5-$6-");
}

export function connectTo(engine: Engine, domain: DomainRecord, portal: IscsiPortal, account: LogicalUnit = {}): void {
  const { username, password } = account;
  const { id } =
    connections(engine).find((connection) => samePortal(connection, portal)) ??
    connections(engine).put({ ...portalView(portal), id: newId(), type: "iscsi", username, password });
  if (!domain.connectionIds.includes(id)) domain.connectionIds.push(id);
}

function checkUnclaimed(engine: Engine, ids: string[], action: string): void {
  const cannot = `Cannot ${action} Storage. The following LUNs are already`;
  const inDomains = ids.flatMap((id) => {
    const owner = domainOfLun(engine, id);
    return owner ? `${id} (${owner.name})` : [];
  });
  if (inDomains.length > 0) throw conflict(`${cannot} part of existing storage domains: ${inDomains.join(", ")}.`);
  const inDisks = workloads(engine)
    .disks()
    .filter(({ lunId = "" }) => ids.includes(lunId))
    .map(({ lunId, name }) => `${lunId} (${name})`);
  if (inDisks.length > 0) throw conflict(`${cannot} used by DirectLUN disks: ${inDisks.join(", ")}.`);
}

/** Adds the LUNs that the domain lacks. With `override_luns`, a domain that they held before is destroyed. */
export function claimLuns(engine: Engine, host: HostRecord, domain: DomainRecord, storage: HostStorage): void {
  const action = domain.volume.lunIds.length > 0 ? "extend" : "add";
  const units = unitsOf(storage).filter(({ id = "" }) => !domain.volume.lunIds.includes(id));
  const ids = [...new Set(units.map(({ id = "" }) => id))];
  // An extension logs in to nothing: the host must see the LUNs already.
  const logins = units
    .filter((unit) => action === "add" && domain.storageType === "iscsi" && unit.address && unit.target)
    .map((unit) => ({ unit, portal: logInToTarget(engine, host, unit) }));
  checkUnclaimed(engine, ids, action);
  const seen = lunsSeenBy(engine, host).filter(({ id, type }) => type === domain.storageType && ids.includes(id));
  if (seen.length < ids.length) {
    if (action === "extend")
      throw conflict(`Cannot extend Storage Domain. Storage device  is unreachable from ${host.name}.`);
    throw badRequest(
      "Cannot add Storage. The provided LUN is not visible by the specified host, please check storage server connectivity.",
    );
  }
  const old = new Set(ids.flatMap((id) => volumeOnLun(engine, id) ?? []));
  if (old.size > 0 && !storage.override_luns) {
    throw badRequest(
      "Physical device initialization failed. Please check that the device is empty and accessible by the host.",
    );
  }
  for (const volume of old) format(engine, volume);
  domain.volume.lunIds.push(...ids);
  for (const { unit, portal } of logins) connectTo(engine, domain, portal, unit);
  const portal = seen[0]?.portal;
  if (portal && domain.connectionIds.length === 0) connectTo(engine, domain, portal);
}
