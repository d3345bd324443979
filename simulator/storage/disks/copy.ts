/** New disks that are made from others: copies, and thin layers on a template's disk. */
import type { Disk } from "../../../model";
import { newId, type Engine } from "../../core";
import type { DiskRecord, Layer } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";
import {
  dataCenterIdOfDomain,
  defaultDiskProfile,
  defaultQuota,
  isBlock,
} from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { domains } from "../../inventory/infrastructure/tables";
import { addLayer, lockDisk, newLayer, topLayer } from "./layers";
import { assertShapeFits, findDomain } from "./rules";

export interface CopyPlan {
  source: DiskRecord;
  from: Layer;
  layer: Layer;
  alias: string;
  description: string;
  domain: DomainRecord;
}

/**
 * Checks a collapsed copy. `wanted` may change its alias, description, format, sparseness and domain, but not its size.
 * Otherwise it takes the shape of the source's bottom layer, as far as the storage allows.
 */
export function planCopy(
  engine: Engine,
  action: string,
  source: DiskRecord,
  wanted: Disk = {},
  from = topLayer(source),
): CopyPlan {
  const domain = findDomain(engine, wanted.storage_domains?.[0]) ?? domains(engine).require(source.domainIds[0]);
  const bottom = source.layers[0] ?? from;
  const format = wanted.format ?? bottom.format;
  const inherited = format === "raw" ? bottom.sparse && !isBlock(domain) : bottom.sparse || bottom.format === "raw";
  const layer = newLayer(format, wanted.sparse ?? inherited, from.size);
  assertShapeFits(engine, action, domain, { ...layer, shareable: source.shareable, backup: backupOf(source, layer) });
  const alias = wanted.alias ?? wanted.name ?? source.alias;
  return { source, from, layer, domain, alias, description: wanted.description ?? source.description };
}

function backupOf(source: DiskRecord, layer: Layer): DiskRecord["backup"] {
  return layer.format === "raw" ? "none" : source.backup;
}

/** Adds the planned disk, `locked` until `finishDisk`. It is thin if the plan's layer has a parent. */
export function copyDisk(engine: Engine, { source, from, layer, alias, description, domain }: CopyPlan): DiskRecord {
  const thin = layer.parentId !== undefined;
  const disk: DiskRecord = {
    id: newId(),
    alias,
    description,
    status: "locked",
    contentType: source.contentType,
    backup: backupOf(source, layer),
    shareable: source.shareable,
    wipeAfterDelete: source.wipeAfterDelete,
    propagateErrors: source.propagateErrors,
    domainIds: [domain.id],
    diskProfileId: defaultDiskProfile(engine, domain.id)?.id,
    quotaId: defaultQuota(engine, dataCenterIdOfDomain(domain))?.id,
    layers: [],
    vmIds: [],
    baseDiskId: thin ? source.id : undefined,
  };
  lockDisk(disk, thin ? "CreateSnapshotFromTemplate" : "CopyImageGroup");
  addLayer(engine, disk, layer, thin ? undefined : from);
  return disks(engine).put(disk);
}
