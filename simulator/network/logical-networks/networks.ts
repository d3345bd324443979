import { isIP } from "node:net";
import type { Network } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  incomplete,
  invalidAttribute,
  list,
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
import { checkQosExists } from "../../inventory/infrastructure/qos-references";
import type { NetworkRecord } from "../../inventory/infrastructure/records";
import { clusters, dataCenters, hosts, networks, vnicProfiles } from "../../inventory/infrastructure/tables";
import {
  checkDescription,
  checkName,
  inDataCenter,
  isReference,
  nameTaken,
  referenceAfter,
  resolve,
} from "../../inventory/rules";
import { attachmentOf, eraseAttachments, pullFromLabelledHosts, pushToHosts } from "../host-networking/configuration";
import { plainProfile } from "../vnic-profiles";
import { assign } from "./roles";
import { checkNetworkUnused, mandatoryManagementNetwork, templatesWhere, usesNetwork, vmsWhere } from "./users";

const NAME = { pattern: /^/, message: "", max: 256, attribute: "network.name" };
const IN_USE = "The network is currently in use. Please wait and try again later.";

export function networkView(network: NetworkRecord): Network {
  const { id, name, description, comment, mtu, stp, nameServers, vlan } = network;
  return {
    id,
    name,
    description,
    comment,
    dns_resolver_configuration: nameServers && { name_servers: nameServers },
    mtu,
    port_isolation: network.portIsolation,
    stp,
    usages: network.vmNetwork ? ["vm"] : [],
    vdsm_name: network.vdsmName,
    vlan: vlan === undefined ? undefined : { id: vlan },
    data_center: ref(network.dataCenterId),
    qos: ref(network.qosId),
  };
}

function blank(dataCenterId: string): NetworkRecord {
  const text = { name: "", description: "", comment: "", vdsmName: "" };
  const switches = { stp: false, vmNetwork: true, portIsolation: false };
  return { id: newId(), dataCenterId, ...text, ...switches, mtu: 0, assignments: new Map() };
}

function edited(current: NetworkRecord, body: Network): NetworkRecord {
  const name = body.name ?? current.name;
  const sentServers = body.dns_resolver_configuration;
  const nameServers = sentServers ? sentServers.name_servers : current.nameServers;
  return {
    ...current,
    name,
    vdsmName: /^[\w-]{1,15}$/.test(name) ? name : `on${current.id.replaceAll("-", "").slice(0, 13)}`,
    description: body.description ?? current.description,
    comment: body.comment ?? current.comment,
    vlan: body.vlan ? body.vlan.id : current.vlan,
    mtu: body.mtu ?? current.mtu,
    stp: body.stp ?? current.stp,
    vmNetwork: body.usages?.includes("vm") ?? current.vmNetwork,
    portIsolation: body.port_isolation ?? current.portIsolation,
    nameServers: nameServers?.length ? nameServers : undefined,
    qosId: referenceAfter(current.qosId, body.qos),
  };
}

function check(engine: Engine, network: NetworkRecord, action: string): void {
  const { name, vlan = 0, mtu, nameServers = [] } = network;
  const cannot = `Cannot ${action} Network`;
  checkName(name, NAME);
  if (vlan < 0 || vlan > 4094) throw invalidAttribute("VLAN ID must be a number between 0 and 4094.", "network.vlanId");
  if (mtu !== 0 && mtu < 68) throw invalidAttribute("mtu value invalid", "network.mtu");
  checkDescription(network.description, "network");
  for (const [index, address] of nameServers.entries()) {
    if (isIP(address) && !/:.*[.%]/.test(address)) continue;
    const attribute = `network.dnsResolverConfiguration.nameServers[${index}].address`;
    throw invalidAttribute(`IPv4 or IPv6 address should be provided, supplied "${address}" is neither.`, attribute);
  }
  if (nameServers.length > 3) {
    throw invalidAttribute("Bad format of name servers", "network.dnsResolverConfiguration.nameServers");
  }
  if (/^bond/i.test(name)) throw badRequest("Bad network name, network cannot start with 'bond'");
  if (nameTaken(networks(engine).by("dataCenter", network.dataCenterId), network)) {
    throw conflict(
      `${cannot}. The name of the logical network '${name}' is already used by an existing logical network in the same data-center.\n-Please choose a different name.`,
    );
  }
  if (!network.vmNetwork && network.stp) throw conflict(`${cannot}. STP can only be enabled on VM Networks.`);
  if (!network.vmNetwork && network.portIsolation) {
    throw conflict(`${cannot}. Port isolation can only be enabled on VM Networks.`);
  }
  checkQosExists(engine, network.qosId);
  if (new Set(nameServers).size < nameServers.length) throw badRequest("Internal Engine Error");
}

export function addManagementNetwork(engine: Engine, dataCenterId: string): void {
  const network = edited(blank(dataCenterId), { name: "ovirtmgmt", description: "Default Management Network" });
  vnicProfiles(engine).put(plainProfile(networks(engine).put(network)));
}

async function add(request: Request, body: Network): Promise<Reply> {
  const { engine } = request;
  if (!body.name) throw incomplete("Network", "name", "add");
  if (!isReference(body.data_center)) throw incomplete("Network", "dataCenter.name|id", "add");
  const dataCenter = resolve(dataCenters(engine).all(), body.data_center, "Datacenter");
  const network = edited(blank(dataCenter.id), body);
  // The lock is on the name alone, so it is shared by every data center.
  const lock = `network ${network.name}`;
  engine.locks.assertFree("add Network", lock);
  check(engine, network, "add");
  const release = engine.locks.hold(lock, IN_USE);
  await engine.clock.sleep({ name: "commit", seconds: 0.05 });
  release();
  networks(engine).put(network);
  if (network.vmNetwork && body.profile_required !== false) {
    engine.clock.after({ name: "addVnicProfile", seconds: 0.04 }, () => {
      const profile = plainProfile(network);
      const taken = nameTaken(vnicProfiles(engine).by("network", network.id), profile);
      if (networks(engine).get(network.id)?.vmNetwork && !taken) vnicProfiles(engine).put(profile);
    });
  }
  const place = href("datacenters", dataCenter.id, "networks", network.id);
  return created("Network", { ...networkView(network), href: place });
}

export function addressedNetwork(request: Request): NetworkRecord {
  return inDataCenter(request, networks(request.engine), "network");
}

function update(request: Request): Reply {
  const { engine } = request;
  const network = addressedNetwork(request);
  const body = request.body("Network");
  const next = edited(network, body);
  engine.locks.assertFree("edit Network", network.id);
  if ((body.data_center?.id ?? network.dataCenterId) !== network.dataCenterId) {
    throw badRequest("Cannot edit Network. Change of Data Center ID is not allowed.");
  }
  if (next.portIsolation !== network.portIsolation) {
    throw badRequest("Cannot edit Network. Port isolation option cannot be updated after Network is defined.");
  }
  check(engine, next, "edit");
  const templates = templatesWhere(engine, (template) => usesNetwork(engine, template, network));
  if (next.name !== network.name) {
    const carriers = hosts(engine).filter((host) => attachmentOf(host, network.id));
    checkNetworkUnused("edit", { kind: "host", rows: carriers }, templates);
  }
  if (network.vmNetwork && !next.vmNetwork) {
    checkNetworkUnused(
      "edit",
      vmsWhere(engine, (vm) => usesNetwork(engine, vm, network)),
      templates,
    );
  }
  for (const profile of vnicProfiles(engine).by("network", network.id)) {
    if (!next.vmNetwork) vnicProfiles(engine).delete(profile.id);
    else if (profile.name === network.name) profile.name = next.name;
  }
  const onHosts = ({ vlan, mtu, stp, vmNetwork, nameServers, qosId }: NetworkRecord): string =>
    JSON.stringify([vlan, mtu, stp, vmNetwork, nameServers, qosId]);
  if (onHosts(next) !== onHosts(network)) pushToHosts(engine, network);
  return ok("Network", networkView(Object.assign(network, next)));
}

export function dropNetwork(engine: Engine, network: NetworkRecord): void {
  pullFromLabelledHosts(engine, network);
  eraseAttachments(engine, network);
  for (const clusterId of [...network.assignments.keys()]) assign(engine, clusterId, network, undefined);
  for (const profile of vnicProfiles(engine).by("network", network.id)) vnicProfiles(engine).delete(profile.id);
  networks(engine).delete(network.id);
}

function remove(request: Request): Reply {
  const { engine } = request;
  const network = addressedNetwork(request);
  request.job(`Removing Network ${network.name}`);
  engine.locks.assertFree("remove Network", network.id);
  if ([...network.assignments.values()].some(({ roles }) => roles.has("management"))) {
    throw mandatoryManagementNetwork(network);
  }
  checkNetworkUnused(
    "remove",
    vmsWhere(engine, (vm) => usesNetwork(engine, vm, network)),
    templatesWhere(engine, (template) => usesNetwork(engine, template, network)),
  );
  dropNetwork(engine, network);
  return done();
}

function routes(router: Router): void {
  router.get("networks", (request) => {
    const { engine } = request;
    const found = search(request, networks(engine).all(), {
      name: (row) => row.name,
      description: (row) => row.description,
      comment: (row) => row.comment,
      label: (row) => row.label,
      mtu: { number: (row) => row.mtu },
      vlanid: { number: (row) => row.vlan },
      datacenter: (row) => dataCenters(engine).get(row.dataCenterId)?.name,
      "cluster_network.cluster_name": (row) => [...row.assignments.keys()].map((id) => clusters(engine).get(id)?.name),
    });
    return list("Network", found.map(networkView));
  });
  router.post("networks", (request) => add(request, request.body("Network")));
  router.get("datacenters/:dataCenter/networks", (request) =>
    list("Network", networks(request.engine).by("dataCenter", request.param("dataCenter")).map(networkView)),
  );
  router.post("datacenters/:dataCenter/networks", (request) =>
    add(request, { ...request.body("Network"), data_center: { id: request.param("dataCenter") } }),
  );
  for (const path of ["networks/:network", "datacenters/:dataCenter/networks/:network"]) {
    router.get(path, (request) => ok("Network", networkView(addressedNetwork(request))));
    router.put(path, update);
    router.delete(path, remove);
  }
}

export const part: Part = { routes };
