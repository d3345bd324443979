import type { Quota, QuotaClusterLimit, QuotaStorageLimit } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  invalidAttribute,
  list,
  mandatory,
  missing,
  newId,
  ok,
  ref,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { GIB } from "../inventory/infrastructure/hardware";
import type { QuotaRecord } from "../inventory/infrastructure/records";
import { dataCenters, quotas, workloads } from "../inventory/infrastructure/tables";
import { ASCII_NAME, checkDescription, checkName, inDataCenter, nameInUse, nameTaken } from "../inventory/rules";

const PATH = "datacenters/:dataCenter/quotas";
const UNLIMITED = -1;

const NAME = {
  pattern: ASCII_NAME,
  message: "Quota name must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters",
  max: 65,
  attribute: "quota.quotaName",
};

const PERCENTAGES = [
  ["cluster_hard_limit_pct", 20, "graceCluster"],
  ["cluster_soft_limit_pct", 80, "thresholdCluster"],
  ["storage_hard_limit_pct", 20, "graceStorage"],
  ["storage_soft_limit_pct", 80, "thresholdStorage"],
] as const;

function view({ id, name, description, percentages, dataCenterId }: QuotaRecord): Quota {
  return { id, name, description, ...percentages, data_center: ref(dataCenterId) };
}

function blank(dataCenterId: string): QuotaRecord {
  const limits = { vcpuLimit: UNLIMITED, memoryLimit: UNLIMITED, storageLimit: UNLIMITED };
  return { id: newId(), name: "", description: "", dataCenterId, isDefault: false, percentages: {}, ...limits };
}

function edited(engine: Engine, current: QuotaRecord, body: Quota, action: string): QuotaRecord {
  const percentages: Quota = {};
  for (const [member, fallback, field] of PERCENTAGES) {
    if ((body[member] ?? 0) > 100)
      throw invalidAttribute("must be less than or equal to 100", `quota.${field}Percentage`);
    percentages[member] = (body[member] ?? current.percentages[member]) || fallback;
  }
  const { name = current.name, description = current.description } = body;
  const next = { ...current, name, description, percentages };
  checkName(name, NAME);
  checkDescription(description, "quota", 250);
  if (nameTaken(quotas(engine).by("dataCenter", next.dataCenterId), next)) throw nameInUse(action, "Quota");
  return next;
}

export function addDefaultQuota(engine: Engine, dataCenterId: string): void {
  const body = { name: "Default", description: "Default unlimited quota" };
  quotas(engine).put({ ...edited(engine, blank(dataCenterId), body, "add"), isDefault: true });
}

function addressed(request: Request): QuotaRecord {
  return inDataCenter(request, quotas(request.engine), "quota");
}

function changeable(request: Request, action = "edit"): QuotaRecord {
  const quota = addressed(request);
  request.engine.locks.assertFree(`${action} Quota`, quota.id);
  if (quota.isDefault) throw badRequest(`Cannot ${action} Quota. Default quota cannot be changed.`);
  return quota;
}

function remove(request: Request): Reply {
  const { engine } = request;
  const { id, dataCenterId } = changeable(request, "remove");
  const enforced = dataCenters(engine).get(dataCenterId)?.quotaMode !== "disabled";
  if (enforced && [...workloads(engine).vms(), ...workloads(engine).disks()].some(({ quotaId }) => quotaId === id)) {
    throw conflict(
      "Cannot remove Quota. Quota is still in use by a VM or a disk and Data Center's Quota enforcement is enabled.",
    );
  }
  quotas(engine).delete(id);
  return done();
}

function ownerOf({ id, dataCenterId }: QuotaRecord): Quota {
  return { id, href: href("datacenters", dataCenterId, "quotas", id) };
}

function clusterLimit(quota: QuotaRecord): QuotaClusterLimit {
  const { id, memoryLimit: memory_limit, vcpuLimit: vcpu_limit } = quota;
  return { id, memory_limit, memory_usage: 0, vcpu_limit, vcpu_usage: 0, quota: ownerOf(quota) };
}

function storageLimit(engine: Engine, quota: QuotaRecord): QuotaStorageLimit {
  const disks = workloads(engine).disks();
  const bytes = disks.reduce((sum, disk) => sum + (disk.quotaId === quota.id ? disk.provisionedSize : 0), 0);
  return { id: quota.id, limit: quota.storageLimit, usage: bytes / GIB, quota: ownerOf(quota) };
}

/** A quota always has a global limit, since a removed one comes straight back, so a specific one never fits. */
function checkGlobal(target: { id?: string } | undefined): void {
  if (target?.id === undefined) return;
  throw conflict(
    "Cannot edit Quota. Limitation can not be configured as specific and general for the same Quota. Please choose whether the limitation should be enforced on the Data Center (global) or for specific storage domain or cluster.",
  );
}

function ofLimit(request: Request, quota: QuotaRecord): QuotaRecord {
  if (request.param("limit") !== quota.id) throw missing();
  return quota;
}

function clusterLimitRoutes(router: Router): void {
  const path = `${PATH}/:quota/quotaclusterlimits`;
  router.get(path, (request) => list("QuotaClusterLimit", [clusterLimit(addressed(request))]));
  router.post(path, (request) => {
    const quota = changeable(request);
    const {
      cluster,
      vcpu_limit = quota.vcpuLimit,
      memory_limit = quota.memoryLimit,
    } = request.body("QuotaClusterLimit");
    checkGlobal(cluster);
    Object.assign(quota, { vcpuLimit: vcpu_limit, memoryLimit: memory_limit });
    return ok("QuotaClusterLimit", clusterLimit(quota));
  });
  router.get(`${path}/:limit`, (request) =>
    ok("QuotaClusterLimit", clusterLimit(ofLimit(request, addressed(request)))),
  );
  router.delete(`${path}/:limit`, (request) => {
    Object.assign(ofLimit(request, changeable(request)), { vcpuLimit: UNLIMITED, memoryLimit: UNLIMITED });
    return done();
  });
}

function storageLimitRoutes(router: Router): void {
  const path = `${PATH}/:quota/quotastoragelimits`;
  router.get(path, (request) => list("QuotaStorageLimit", [storageLimit(request.engine, addressed(request))]));
  router.post(path, (request) => {
    const quota = changeable(request);
    const { storage_domain, limit = quota.storageLimit } = request.body("QuotaStorageLimit");
    checkGlobal(storage_domain);
    quota.storageLimit = limit;
    return ok("QuotaStorageLimit", storageLimit(request.engine, quota));
  });
  router.get(`${path}/:limit`, (request) =>
    ok("QuotaStorageLimit", storageLimit(request.engine, ofLimit(request, addressed(request)))),
  );
  router.delete(`${path}/:limit`, (request) => {
    ofLimit(request, changeable(request)).storageLimit = UNLIMITED;
    return done();
  });
}

function routes(router: Router): void {
  router.get(PATH, (request) =>
    list("Quota", quotas(request.engine).by("dataCenter", request.param("dataCenter")).map(view)),
  );
  router.post(PATH, (request) => {
    const { engine } = request;
    const body = request.body("Quota");
    if (body.name === undefined) throw mandatory("quota.name");
    const { id } = dataCenters(engine).require(request.param("dataCenter"));
    return created("Quota", view(quotas(engine).put(edited(engine, blank(id), body, "add"))));
  });
  router.get(`${PATH}/:quota`, (request) => ok("Quota", view(addressed(request))));
  router.put(`${PATH}/:quota`, (request) => {
    const quota = changeable(request);
    return ok("Quota", view(Object.assign(quota, edited(request.engine, quota, request.body("Quota"), "edit"))));
  });
  router.delete(`${PATH}/:quota`, remove);
  clusterLimitRoutes(router);
  storageLimitRoutes(router);
}

export const part: Part = { routes };
