/** Creating a storage domain, or taking over one that the storage already holds. */
import type { HostStorage, StorageDomain, StorageDomainType, StorageType } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  entityNotFound,
  incomplete,
  newId,
  notSimulated,
  type Engine,
  type Reply,
  type Request,
} from "../../core";
import { site } from "../../inventory/infrastructure/hardware";
import { newestLevel, storageFormatOf } from "../../inventory/infrastructure/levels";
import { dataCenterOfCluster, isBlock, lunsSeenBy, masterOf } from "../../inventory/infrastructure/queries";
import type { DomainRecord, HostRecord, Volume } from "../../inventory/infrastructure/records";
import { connections, diskProfiles, domains, hosts, volumes } from "../../inventory/infrastructure/tables";
import { isReference, resolve } from "../../inventory/rules";
import { checkConnectionIsNew, checkMount, locationOf, mountOf } from "./connections";
import { claimLuns, connectTo, newGroupId, unitsOf } from "./luns";
import { join } from "./membership";
import { checkDomain, DEFAULT_SETTINGS, settingsAfter } from "./settings";
import { domainView } from "./view";

const NEEDED: Partial<Record<StorageType, (keyof HostStorage)[]>> = {
  nfs: ["address", "path"],
  posixfs: ["path", "vfs_type"],
  glusterfs: ["path", "vfs_type"],
  localfs: ["path"],
  iscsi: [],
  fcp: [],
};

interface Order {
  engine: Engine;
  body: StorageDomain;
  host: HostRecord;
  type: StorageDomainType;
  storage: HostStorage;
  storageType: StorageType;
}

function readOrder(request: Request): Order {
  const { engine } = request;
  const body = request.body("StorageDomain");
  const { type, storage } = body;
  if (!isReference(body.host)) throw incomplete("StorageDomain", "host.id|name", "add");
  if (!type || !storage) throw incomplete("StorageDomain", type ? "storage" : "type", "add");
  if (!storage.type) throw incomplete("HostStorage", "type", "add");
  const absent = NEEDED[storage.type]?.filter((member) => !storage[member]);
  if (!absent) throw notSimulated(`${storage.type} storage`);
  if (absent.length > 0) throw incomplete("HostStorage", absent.join(", ").replace("vfs_type", "vfsType"), "add");
  const host = resolve(hosts(engine).all(), body.host, "Host");
  return { engine, body, host, type, storage, storageType: storage.type };
}

function newVolume({ engine, body, type, storageType }: Order): Volume {
  if (!body.name) throw incomplete("StorageDomain", "name", "add");
  const format = body.storage_format ?? (type === "data" ? storageFormatOf(newestLevel(engine)) : "v1");
  if (type !== "data" && format !== "v1") {
    throw conflict(`Cannot add Storage. Storage Domain format ${format.toUpperCase()} is illegal.`);
  }
  return { id: newId(), name: body.name, type, storageType, format, lunIds: [], files: [] };
}

function domainOn({ engine, body, storageType }: Order, volume: Volume): DomainRecord {
  if (domains(engine).get(volume.id)) throw conflict("Cannot add Storage. The Storage Domain already exists.");
  const domain: DomainRecord = {
    id: volume.id,
    name: body.name || volume.name,
    type: volume.type,
    storageType,
    format: volume.format,
    settings: settingsAfter(DEFAULT_SETTINGS, body),
    master: false,
    statuses: new Map(),
    connectionIds: [],
    volume,
  };
  checkDomain(engine, domain, "add");
  return domain;
}

/** A path that already holds a domain of the wanted type is imported, whatever the body's `import` says. */
function addFileDomain(order: Order): DomainRecord {
  const { engine, host, type, storage, storageType } = order;
  const mount = mountOf(storage);
  const isLocal = storageType === "localfs";
  const location = locationOf(isLocal ? { ...mount, address: host.address } : mount);
  checkMount(mount, "add");
  checkConnectionIsNew(engine, mount, "add");
  const { unmountable } = site(engine);
  const refuses = unmountable.has(location) || unmountable.has(mount.path ?? "");
  if (refuses || engine.hostFailures.fails("mount", order.body.name, location, mount.path)) {
    throw badRequest("Problem while trying to mount target");
  }
  const found = volumes(engine).find((volume) => volume.location === location);
  if (found && (found.type !== type || isLocal)) {
    throw badRequest(
      "Error in creating a Storage Domain. The selected storage path is not empty (probably contains another Storage Domain). Either remove the existing Storage Domain from this path, or change the Storage path).",
    );
  }
  const domain = domainOn(order, found ?? { ...newVolume(order), location });
  domain.connectionIds.push(connections(engine).put({ ...mount, id: newId() }).id);
  return domain;
}

function addBlockDomain(order: Order): DomainRecord {
  if (unitsOf(order.storage).length === 0) throw incomplete("HostStorage", "logicalUnits", "add");
  const domain = domainOn(order, { ...newVolume(order), groupId: newGroupId() });
  claimLuns(order.engine, order.host, domain, order.storage);
  return domain;
}

function importBlockDomain(order: Order): DomainRecord {
  const { engine, body, host, storageType } = order;
  if (!body.id) throw incomplete("StorageDomain", "id", "add");
  const volume = volumes(engine).get(body.id);
  const lun = lunsSeenBy(engine, host).find(({ id, type }) => type === storageType && volume?.lunIds.includes(id));
  if (!volume || !lun) throw entityNotFound(`Storage Domain: id=${body.id}`);
  const domain = domainOn(order, volume);
  if (lun.portal) connectTo(engine, domain, lun.portal);
  return domain;
}

export async function addDomain(request: Request): Promise<Reply> {
  const order = readOrder(request);
  const { engine, body, host, storageType } = order;
  request.job(`Adding Storage Domain ${body.name ?? ""}`);
  if (host.status !== "up") throw conflict("Cannot add storage server connection when Host status is not up");
  await engine.clock.sleep({ name: "createDomain", seconds: 2 });
  const home = storageType === "localfs" ? dataCenterOfCluster(engine, host.clusterId) : undefined;
  if (storageType === "localfs" && !home?.local) throw badRequest('Data Center must be "Local Storage"');
  if (home && order.type !== "data" && !masterOf(engine, home.id)) {
    throw conflict("Cannot attach Storage Domain.\n-Please attach Data Domain to the Data Center first.");
  }
  const addBlock = body.import ? importBlockDomain : addBlockDomain;
  const domain = isBlock(order) ? addBlock(order) : addFileDomain(order);
  volumes(engine).put(domain.volume);
  domains(engine).put(domain);
  if (domain.type === "data") diskProfiles(engine).put({ id: newId(), name: domain.name, ownerId: domain.id });
  if (home) join(domain, home, !masterOf(engine, home.id));
  return created("StorageDomain", { ...domainView(request, domain), status: "unknown" });
}
