import type { Cluster, Identified } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  inputInvalid,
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
} from "../../core";
import { managementNetworkOf } from "../../inventory/infrastructure/queries";
import type { ClusterRecord, NetworkRecord } from "../../inventory/infrastructure/records";
import { clusters, cpuProfiles, dataCenters, glusterVolumes, networks } from "../../inventory/infrastructure/tables";
import { inDataCenter, isReference, lookUp, resolve } from "../../inventory/rules";
import { DEFAULT_MAC_POOL_ID } from "../../network/mac-pools";
import { checkChange, checkCluster, checkJoining, checkRemoval } from "./checks";
import { NO_SCHEDULING } from "./scheduling-policies";
import { DEFAULT_SETTINGS, edited } from "./settings";

function view(request: Request, cluster: ClusterRecord): Cluster {
  const management = request.call.method === "GET" ? undefined : managementNetworkOf(request.engine, cluster.id);
  return {
    id: cluster.id,
    name: cluster.name,
    ...cluster.settings,
    bios_type: cluster.biosType,
    cpu: { architecture: cluster.architecture, type: cluster.cpuType },
    version: cluster.version,
    data_center: ref(cluster.dataCenterId),
    mac_pool: ref(cluster.macPoolId),
    management_network: ref(management?.id),
    scheduling_policy: ref(cluster.schedulingPolicyId),
  };
}

function chooseManagementNetwork(engine: Engine, dataCenterId: string, wanted?: Identified): NetworkRecord {
  const all = networks(engine).by("dataCenter", dataCenterId);
  if (isReference(wanted)) return resolve(all, wanted, "Network");
  const managing = all.filter(({ assignments }) => [...assignments.values()].some((a) => a.roles.has("management")));
  const network = lookUp(all, { name: "ovirtmgmt" }) ?? [all, managing].find((some) => some.length === 1)?.[0];
  if (!network)
    throw badRequest("Cannot create Cluster. No single suitable network was found to serve as the management network.");
  return network;
}

function join(engine: Engine, cluster: ClusterRecord, management: NetworkRecord): void {
  cluster.dataCenterId = management.dataCenterId;
  const roles = new Set(["display", "migration", "management", "default_route"] as const);
  management.assignments.set(cluster.id, { required: true, roles });
  clusters(engine).put(cluster);
}

export function blankCluster(id: string, version: ClusterRecord["version"]): ClusterRecord {
  return {
    id,
    name: "",
    version,
    cpuType: "",
    architecture: "undefined",
    macPoolId: DEFAULT_MAC_POOL_ID,
    schedulingPolicyId: NO_SCHEDULING,
    settings: DEFAULT_SETTINGS,
  };
}

export function putCluster(engine: Engine, cluster: ClusterRecord, dataCenterId: string, wanted?: Identified): void {
  join(engine, cluster, chooseManagementNetwork(engine, dataCenterId, wanted));
  cpuProfiles(engine).put({ id: newId(), name: cluster.name, ownerId: cluster.id });
}

function add(request: Request, body: Cluster): Reply {
  const { engine } = request;
  if (!isReference(body.data_center)) {
    throw inputInvalid(
      "Parameters 'cluster.data_center.id' or 'cluster.data_center.name' are mandatory but both were not provided.",
    );
  }
  if (body.name === undefined) throw mandatory("cluster.name");
  const dataCenter = resolve(dataCenters(engine).all(), body.data_center, "Datacenter");
  const cluster = edited(engine, blankCluster(body.id ?? newId(), dataCenter.version), body, "create");
  checkCluster(engine, cluster, "create");
  if (clusters(engine).get(cluster.id)) throw badRequest("Internal Engine Error");
  checkJoining(engine, cluster, dataCenter);
  putCluster(engine, cluster, dataCenter.id, body.management_network);
  const place = href("datacenters", dataCenter.id, "clusters", cluster.id);
  return created("Cluster", { ...view(request, cluster), href: place });
}

function addressed(request: Request): ClusterRecord {
  return inDataCenter(request, clusters(request.engine), "cluster");
}

function update(request: Request): Reply {
  const { engine } = request;
  const cluster = addressed(request);
  const body = request.body("Cluster");
  engine.locks.assertFree("edit Cluster", cluster.id);
  const next = edited(engine, cluster, body, "edit");
  const target = isReference(body.data_center) && resolve(dataCenters(engine).all(), body.data_center, "Datacenter");
  checkCluster(engine, next, "edit");
  checkChange(engine, cluster, next);
  if (target && target.id !== cluster.dataCenterId) {
    if (cluster.dataCenterId) throw conflict("Cannot change Data Center association when editing a Cluster.");
    checkJoining(engine, { ...next, version: target.version }, target);
    const management = chooseManagementNetwork(engine, target.id, body.management_network);
    join(engine, Object.assign(cluster, next), management);
  } else Object.assign(cluster, next);
  return ok("Cluster", view(request, cluster));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const cluster = addressed(request);
  engine.locks.assertFree("remove Cluster", cluster.id);
  checkRemoval(engine, cluster);
  for (const network of networks(engine).all()) network.assignments.delete(cluster.id);
  for (const profile of cpuProfiles(engine).by("owner", cluster.id)) cpuProfiles(engine).delete(profile.id);
  for (const volume of glusterVolumes(engine).by("cluster", cluster.id)) glusterVolumes(engine).delete(volume.id);
  clusters(engine).delete(cluster.id);
  return done();
}

function listOf(request: Request, rows: ClusterRecord[]): Reply {
  return list(
    "Cluster",
    rows.map((row) => view(request, row)),
  );
}

function routes(router: Router): void {
  router.get("clusters", (request) => {
    const dataCenterName = (row: ClusterRecord): string | undefined =>
      dataCenters(request.engine).get(row.dataCenterId)?.name;
    const found = search(request, clusters(request.engine).all(), {
      name: (row) => row.name,
      description: (row) => row.settings.description,
      comment: (row) => row.settings.comment,
      architecture: { enum: "Architecture", of: (row) => row.architecture },
      datacenter: dataCenterName,
      "datacenter.name": dataCenterName,
    });
    return listOf(request, found);
  });
  router.post("clusters", (request) => add(request, request.body("Cluster")));
  router.get("datacenters/:dataCenter/clusters", (request) =>
    listOf(request, clusters(request.engine).by("dataCenter", request.param("dataCenter"))),
  );
  router.post("datacenters/:dataCenter/clusters", (request) =>
    add(request, { ...request.body("Cluster"), data_center: { id: request.param("dataCenter") } }),
  );
  for (const path of ["clusters/:cluster", "datacenters/:dataCenter/clusters/:cluster"]) {
    router.get(path, (request) => ok("Cluster", view(request, addressed(request))));
    router.put(path, update);
    router.delete(path, remove);
  }
}

export const part: Part = { routes };
