/** The networks of a cluster, and their roles in it. */
import type { Network } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  incomplete,
  list,
  missing,
  ok,
  ref,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { compareLevels } from "../../inventory/infrastructure/levels";
import { hostHasNetwork, hostsUp, networksOfCluster } from "../../inventory/infrastructure/queries";
import type { Assignment, NetworkRecord, NetworkRole } from "../../inventory/infrastructure/records";
import { clusters, hosts, networks } from "../../inventory/infrastructure/tables";
import { isReference, lookUp } from "../../inventory/rules";
import { attachmentOf, eraseAttachments, pullFromLabelledHosts, pushToHosts } from "../host-networking/configuration";
import { networkView } from "./networks";
import { assign } from "./roles";
import { checkNetworkUnused, mandatoryManagementNetwork, templatesWhere, usesNetwork, vmsWhere } from "./users";

const ROLES: NetworkRole[] = ["display", "migration", "management", "gluster", "default_route"];

function assignmentOf(network: NetworkRecord, clusterId: string): Assignment {
  const assignment = network.assignments.get(clusterId);
  if (!assignment) throw missing();
  return assignment;
}

function view(engine: Engine, clusterId: string, network: NetworkRecord): Network {
  const { required, roles } = assignmentOf(network, clusterId);
  const own = networkView(network);
  const lacking = required && hostsUp(engine, clusterId).some((host) => !hostHasNetwork(host, network));
  return {
    ...own,
    href: href("clusters", clusterId, "networks", network.id),
    display: roles.has("display"),
    required,
    status: lacking ? "non_operational" : "operational",
    usages: [...(own.usages ?? []), ...ROLES.filter((role) => roles.has(role))],
    cluster: ref(clusterId),
  };
}

function edited(current: Assignment, body: Network): Assignment {
  const roles = new Set(body.usages?.filter((usage) => usage !== "vm") ?? current.roles);
  if (body.display === true) roles.add("display");
  if (body.display === false) roles.delete("display");
  return { required: body.required ?? current.required, roles };
}

function check(engine: Engine, clusterId: string, network: NetworkRecord, next: Assignment, action: string): void {
  const cannot = `Cannot ${action} Network.`;
  const own = hosts(engine).by("cluster", clusterId);
  const manages = network.assignments.get(clusterId)?.roles.has("management") ?? false;
  if (manages && !next.roles.has("management")) {
    throw badRequest(
      `${cannot} Unsetting management network property is not allowed. It is done automatically when moving the role to another network.`,
    );
  }
  if (next.roles.has("management") && !next.required) {
    throw badRequest(
      `${cannot} The management network '${network.name}' must be required, please change the network to be required and try again.`,
    );
  }
  if (next.roles.has("management") && !manages && own.length > 0) {
    throw badRequest(`${cannot} Changing management network in a non-empty cluster is not allowed.`);
  }
  for (const host of next.roles.size > 0 ? own : []) {
    const attachment = attachmentOf(host, network.id);
    if (attachment?.ipv4.method !== "none" || attachment.ipv6.method !== "none") continue;
    throw badRequest(
      `${cannot} IP address has to be set for the NIC that bears a role network. Network: ${network.name}, Nic: ${attachment.nic} on host ${host.name} violates that rule.`,
    );
  }
}

function add(request: Request): Reply {
  const { engine } = request;
  const body = request.body("Network");
  if (!isReference(body)) throw incomplete("Network", "id|name", "add");
  const cluster = clusters(engine).require(request.param("cluster"));
  const network = lookUp(networks(engine).by("dataCenter", cluster.dataCenterId), body);
  if (!network) throw missing();
  engine.locks.assertFree("attach Network", network.id);
  if (network.assignments.has(cluster.id)) throw conflict("Logical Network is already attached to Cluster.");
  if (network.portIsolation && compareLevels(cluster.version, { major: 4, minor: 5 }) < 0) {
    throw badRequest("Cannot attach Network. Port isolation requires cluster compatibility level 4.5 or higher.");
  }
  if (network.portIsolation && cluster.settings.switch_type === "ovs") {
    throw badRequest("Cannot attach Network. Port isolation requires Cluster Switch Type Linux Bridge.");
  }
  const next = edited({ required: true, roles: new Set() }, body);
  check(engine, cluster.id, network, next, "attach");
  next.roles.delete("management");
  assign(engine, cluster.id, network, next);
  if (network.label) pushToHosts(engine, network);
  return created("Network", view(engine, cluster.id, network));
}

function addressed(request: Request): { clusterId: string; network: NetworkRecord; assignment: Assignment } {
  const clusterId = request.param("cluster");
  const network = networks(request.engine).require(request.param("network"));
  return { clusterId, network, assignment: assignmentOf(network, clusterId) };
}

function update(request: Request): Reply {
  const { engine } = request;
  const { clusterId, network, assignment } = addressed(request);
  const next = edited(assignment, request.body("Network"));
  engine.locks.assertFree("edit Network", network.id);
  check(engine, clusterId, network, next, "edit");
  assign(engine, clusterId, network, next);
  return ok("Network", view(engine, clusterId, network));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const { clusterId, network, assignment } = addressed(request);
  engine.locks.assertFree("detach Network", network.id);
  if (assignment.roles.has("management")) throw mandatoryManagementNetwork(network);
  checkNetworkUnused(
    "detach",
    vmsWhere(engine, (vm) => vm.clusterId === clusterId && usesNetwork(engine, vm, network)),
    templatesWhere(engine, (template) => template.clusterId === clusterId && usesNetwork(engine, template, network)),
  );
  pullFromLabelledHosts(engine, network, clusterId);
  // The engine erases them on the hosts of every cluster, not only this one.
  eraseAttachments(engine, network);
  assign(engine, clusterId, network, undefined);
  return done();
}

function routes(router: Router): void {
  for (const path of ["clusters/:cluster/networks", "datacenters/:dataCenter/clusters/:cluster/networks"]) {
    router.get(path, (request) => {
      const clusterId = request.param("cluster");
      const own = networksOfCluster(request.engine, clusterId).sort((a, b) => a.name.localeCompare(b.name, "en"));
      return list(
        "Network",
        own.map((network) => view(request.engine, clusterId, network)),
      );
    });
    router.post(path, add);
    router.get(`${path}/:network`, (request) => {
      const { clusterId, network } = addressed(request);
      return ok("Network", view(request.engine, clusterId, network));
    });
    router.put(`${path}/:network`, update);
    router.delete(`${path}/:network`, remove);
  }
}

export const part: Part = { routes };
