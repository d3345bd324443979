import type { DataCenter } from "../../model";
import { addDefaultQuota } from "../access/quotas";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  invalidAttribute,
  list,
  mandatory,
  newId,
  ok,
  ref,
  search,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import {
  compareLevels,
  isSupported,
  levelFrom,
  levelsFrom,
  newestLevel,
  storageFormatOf,
} from "../inventory/infrastructure/levels";
import {
  dataCenterStatus,
  domainsOf,
  domainStatus,
  hasHostUp,
  hostsOfDataCenter,
} from "../inventory/infrastructure/queries";
import type { DataCenterRecord } from "../inventory/infrastructure/records";
import { clusters, dataCenters, macPools, networks, qoss, quotas, workloads } from "../inventory/infrastructure/tables";
import { ASCII_NAME, checkDescription, checkName, isReference, namesOf, nameTaken, resolve } from "../inventory/rules";
import { addManagementNetwork, dropNetwork } from "../network/logical-networks/networks";
import { checkVmsCanLeave, detach, forget, upgradeFormat } from "../storage/domains/membership";

const NAME = {
  pattern: ASCII_NAME,
  message: "Data Center name may only contain letters, numbers, '-', or '_'.",
  max: 40,
  attribute: "privateStoragePool.name",
};

function view(engine: Engine, dataCenter: DataCenterRecord): DataCenter {
  const { id, name, description, comment, local, version } = dataCenter;
  const [poolId, ...others] = new Set(
    clusters(engine)
      .by("dataCenter", id)
      .map((cluster) => cluster.macPoolId),
  );
  return {
    id,
    name,
    description: description || undefined,
    comment: comment || undefined,
    local,
    quota_mode: dataCenter.quotaMode,
    status: dataCenterStatus(engine, id),
    storage_format: dataCenter.storageFormat,
    supported_versions: levelsFrom(engine, version),
    version,
    mac_pool: others.length === 0 ? ref(poolId) : undefined,
  };
}

function edited(engine: Engine, current: DataCenterRecord, body: DataCenter, action: string): DataCenterRecord {
  const next = {
    ...current,
    name: body.name ?? current.name,
    description: body.description ?? current.description,
    comment: body.comment ?? current.comment,
    local: body.local ?? current.local,
    quotaMode: body.quota_mode ?? current.quotaMode,
    storageFormat: body.storage_format ?? current.storageFormat,
    version: levelFrom(body.version) ?? current.version,
  };
  checkName(next.name, NAME);
  checkDescription(next.description, "privateStoragePool");
  if (/\P{ASCII}/u.test(next.description ?? "")) {
    const message = "Data Center description must be formed of ASCII charis only";
    throw invalidAttribute(message, "privateStoragePool.description");
  }
  if (nameTaken(dataCenters(engine).all(), next)) {
    throw conflict(`Cannot ${action} Data Center. The Data Center name is already in use.`);
  }
  if (!isSupported(engine, next.version)) {
    throw badRequest(`Cannot ${action} Data Center. Selected Compatibility Version is not supported.`);
  }
  return next;
}

export function putDataCenter(engine: Engine, dataCenter: DataCenterRecord): void {
  dataCenters(engine).put(dataCenter);
  addManagementNetwork(engine, dataCenter.id);
  addDefaultQuota(engine, dataCenter.id);
}

async function add(request: Request): Promise<Reply> {
  const { engine } = request;
  const body = request.body("DataCenter");
  if (body.local === undefined) throw mandatory("data_center.local");
  if (body.name === undefined) throw mandatory("data_center.name");
  if (body.name === "") throw incomplete("DataCenter", "name", "add");
  const blank = { id: newId(), name: "", local: false, version: newestLevel(engine), quotaMode: "disabled" } as const;
  const dataCenter = edited(engine, blank, body, "create");
  // Nothing locks the name, so adds that overlap are all stored.
  await engine.clock.sleep({ name: "commit", seconds: 0.05 });
  putDataCenter(engine, dataCenter);
  return created("DataCenter", view(engine, dataCenter));
}

function checkTypeChange(engine: Engine, { id, local }: DataCenterRecord): void {
  if (!local && domainsOf(engine, id).some((domain) => domain.storageType === "localfs")) {
    throw conflict(
      "Cannot change Data Center type to shared while local Storage Domains are still attached to it.\n-Please detach all local Storage Domains and retry.",
    );
  }
  if (local && clusters(engine).by("dataCenter", id).length > 1) {
    throw badRequest('Cannot add more than one Cluster to a Data Center with "Local Storage".');
  }
  if (local && hostsOfDataCenter(engine, id).length > 1) {
    throw badRequest('Cannot add more than one Host to "Local Storage" Data Center');
  }
}

function checkLowering(engine: Engine, { id, version }: DataCenterRecord): void {
  const formatsFit = domainsOf(engine, id).every((domain) => domain.format <= storageFormatOf(version));
  const onlyManagement = networks(engine)
    .by("dataCenter", id)
    .every((network) => [...network.assignments.values()].some(({ roles }) => roles.has("management")));
  if (!formatsFit || !onlyManagement) throw badRequest("Cannot decrease data center compatibility version.");
}

function checkRaising(engine: Engine, { id, version }: DataCenterRecord): void {
  const own = clusters(engine).by("dataCenter", id);
  const behind = own.filter((cluster) => compareLevels(cluster.version, version) < 0);
  if (behind.length > 0) {
    throw badRequest(
      `Cannot update Data Center compatibility version to a value that is greater than its cluster's version. The following clusters should be upgraded: ${namesOf(behind)}.`,
    );
  }
  const suspended = workloads(engine)
    .vms()
    .filter((vm) => vm.status === "suspended" && own.some((cluster) => cluster.id === vm.clusterId));
  if (suspended.length > 0) {
    throw conflict(
      `Update failed: The data center compatibility version cannot be updated. Please resume/power-off the following VMs before updating the data center: ${namesOf(suspended)}.`,
    );
  }
}

function update(request: Request): Reply {
  const { engine } = request;
  const dataCenter = dataCenters(engine).require(request.param("dataCenter"));
  const body = request.body("DataCenter");
  engine.locks.assertFree("edit Data Center", dataCenter.id);
  const next = edited(engine, dataCenter, body, "edit");
  const pool = isReference(body.mac_pool) ? resolve(macPools(engine).all(), body.mac_pool, "MacPool") : undefined;
  if (next.local !== dataCenter.local) checkTypeChange(engine, next);
  const direction = compareLevels(next.version, dataCenter.version);
  if (direction < 0) checkLowering(engine, next);
  if (direction > 0) checkRaising(engine, next);
  Object.assign(dataCenter, next);
  if (direction !== 0) {
    dataCenter.storageFormat = storageFormatOf(next.version);
    for (const domain of domainsOf(engine, dataCenter.id)) upgradeFormat(domain, dataCenter);
  }
  if (pool) for (const cluster of clusters(engine).by("dataCenter", dataCenter.id)) cluster.macPoolId = pool.id;
  return ok("DataCenter", view(engine, dataCenter));
}

function checkRemoval(engine: Engine, { id }: DataCenterRecord, force: boolean): void {
  const status = dataCenterStatus(engine, id);
  const attached = domainsOf(engine, id);
  if (status === "up") throw conflict("Cannot remove an active Data Center.");
  if (!force && status !== "uninitialized" && !hasHostUp(engine, id)) {
    throw conflict("Cannot remove Data Center. There is no active Host in the Data Center.");
  }
  if (attached.some((domain) => domainStatus(engine, domain, id) !== "maintenance")) {
    throw conflict(
      "Cannot remove Data Center which contains Storage Domains that are not in Maintenance status.\n-Please deactivate all domains and wait for tasks to finish before removing the Data Center.",
    );
  }
  if (force) {
    if (hostsOfDataCenter(engine, id).every((host) => host.status === "maintenance")) return;
    throw conflict("Cannot remove Data Center while there are Hosts that are not in Maintenance mode.");
  }
  if (attached.length > 1) throw conflict("Cannot remove Data Center when more than one Storage Domain is attached.");
  for (const domain of attached) checkVmsCanLeave(engine, domain, "remove Data Center");
}

/** Clusters, hosts and VMs do not stand in the way: the clusters are orphaned and the VMs are deleted. */
function remove(request: Request): Reply {
  const { engine } = request;
  const dataCenter = dataCenters(engine).require(request.param("dataCenter"));
  const { id } = dataCenter;
  const force = request.flag("force");
  request.job(`Removing Data Center ${dataCenter.name}`);
  engine.locks.assertFree("remove Data Center", id);
  checkRemoval(engine, dataCenter, force);
  for (const domain of domainsOf(engine, id)) {
    if (force && domain.type !== "iso") forget(engine, domain);
    else detach(engine, domain, id);
  }
  for (const cluster of clusters(engine).by("dataCenter", id)) {
    workloads(engine).dropClusterVms(cluster.id);
    cluster.dataCenterId = undefined;
    clusters(engine).put(cluster);
  }
  for (const network of networks(engine).by("dataCenter", id)) dropNetwork(engine, network);
  for (const qos of qoss(engine).by("dataCenter", id)) qoss(engine).delete(qos.id);
  for (const quota of quotas(engine).by("dataCenter", id)) quotas(engine).delete(quota.id);
  dataCenters(engine).delete(id);
  return done();
}

function routes(router: Router): void {
  router.get("datacenters", (request) => {
    const { engine } = request;
    const found = search(request, dataCenters(engine).all().reverse(), {
      name: (row) => row.name,
      description: (row) => row.description,
      comment: (row) => row.comment,
      local: (row) => String(row.local),
      status: { enum: "DataCenterStatus", of: (row) => dataCenterStatus(engine, row.id) },
      "clusters.name": (row) =>
        clusters(engine)
          .by("dataCenter", row.id)
          .map(({ name }) => name),
    });
    return list(
      "DataCenter",
      found.map((row) => view(engine, row)),
    );
  });
  router.post("datacenters", add);
  router.get("datacenters/:dataCenter", (request) =>
    ok("DataCenter", view(request.engine, dataCenters(request.engine).require(request.param("dataCenter")))),
  );
  router.put("datacenters/:dataCenter", update);
  router.delete("datacenters/:dataCenter", remove);
}

export const part: Part = { routes };
