import { isIP } from "node:net";
import type { Host, HostStatus, Ssh } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  invalidAttribute,
  list,
  newId,
  ok,
  search,
  type Engine,
  type Fault,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { tagNamesOf } from "../../grouping/tag";
import { newMachine, site } from "../../inventory/infrastructure/hardware";
import { addressedHost } from "../../inventory/infrastructure/hosts";
import {
  dataCenterOfCluster,
  domainsOf,
  hostsOfDataCenter,
  managementNetworkOf,
} from "../../inventory/infrastructure/queries";
import type { ClusterRecord, HostRecord } from "../../inventory/infrastructure/records";
import { clusters, glusterVolumes, hosts, workloads } from "../../inventory/infrastructure/tables";
import { checkName, isReference, nameInUse, namesOf, nameTaken, overlay, pick, resolve } from "../../inventory/rules";
import { followCluster } from "../../network/host-networking/configuration";
import { activate, install, setStatus } from "./lifecycle";
import { newAgent } from "./power";
import { DEFAULT_SETTINGS, hostView } from "./view";

const NAME = {
  pattern: /^[\w.-]*$/,
  message: 'Host name must be formed of alphanumeric characters, numbers or "-_."',
  max: 255,
  attribute: "vdsStatic.name",
};

const REMOVABLE: HostStatus[] = [
  "maintenance",
  "non_operational",
  "non_responsive",
  "install_failed",
  "down",
  "unassigned",
  "pending_approval",
  "installing_os",
];

const UNCONNECTED: HostStatus[] = REMOVABLE.filter((status) => status !== "non_operational");

function operational(): Fault {
  return conflict(
    "Cannot edit Host. Host parameters cannot be modified while Host is operational.\nPlease switch Host to Maintenance mode first.",
  );
}

function settingsAfter(stored: Host, body: Host): Host {
  return overlay(stored, {
    ...pick(body, ["comment", "display", "port", "vgpu_placement"]),
    os: pick(body.os ?? {}, ["custom_kernel_cmdline"]),
    power_management: pick(body.power_management ?? {}, [
      "automatic_pm_enabled",
      "enabled",
      "kdump_detection",
      "pm_proxies",
    ]),
    spm: pick(body.spm ?? {}, ["priority"]),
    ssh: pick(body.ssh ?? {}, ["port", "fingerprint", "public_key"]),
  });
}

function isAddress(text: string): boolean {
  const part = "[a-z0-9](?:[a-z0-9-]*[a-z0-9])?";
  return (
    isIP(text.replace(/^\[(.*:.*)\]$/, "$1")) !== 0 ||
    new RegExp(`^(?:(?:${part}\\.)+(?=[a-z]))?${part}\\.?$`, "i").test(text)
  );
}

function checkHost(engine: Engine, host: HostRecord, action: string): void {
  const consoleAddress = host.settings.display?.address;
  if (consoleAddress && !isAddress(consoleAddress)) {
    throw invalidAttribute("Console address must be a FQDN or a valid IP address", "vdsStatic.consoleAddress");
  }
  if (!isAddress(host.address)) {
    throw invalidAttribute("Host address must be a FQDN or a valid IP address", "vdsStatic.hostName");
  }
  const neighbours = hosts(engine)
    .by("cluster", host.clusterId)
    .filter((other) => other.id !== host.id);
  if (nameTaken(neighbours, host)) throw nameInUse(action, "Host");
  if (neighbours.some((other) => other.address === host.address)) {
    throw conflict(`Cannot ${action} Host. Host with the same address already exists.`);
  }
  const dataCenter = dataCenterOfCluster(engine, host.clusterId);
  if (dataCenter?.local && hostsOfDataCenter(engine, dataCenter.id).some((other) => other.id !== host.id)) {
    throw badRequest('Cannot add more than one Host to "Local Storage" Data Center');
  }
  if (host.settings.power_management?.enabled && host.agents.length === 0) {
    throw badRequest(`Cannot ${action} Host. Power Management is enabled for Host but no Agent type selected.`);
  }
  const priority = host.settings.spm?.priority ?? 0;
  if (priority < -1 || priority > 10) {
    throw badRequest("must be between -1 and 10", "Attribute: vdsStatic.vdsSpmPriority");
  }
}

/** The engine logs in to the host before it answers. */
export function logIn(
  engine: Engine,
  host: HostRecord,
  sent: { root_password?: string; ssh?: Ssh },
  action: string,
): void {
  const byKey = sent.ssh?.authentication_method === "publickey";
  const password = sent.root_password ?? sent.ssh?.user?.password;
  if (!byKey && !password) throw badRequest("Cannot install Host with empty password.");
  const hint = "You may refer to the engine.log file for further details.";
  if (engine.hostFailures.fails("connectSsh", host.name, host.address)) {
    throw conflict(
      `Cannot ${action} Host. Connecting to host via SSH has failed, verify that the host is reachable (IP address, routable address etc.) ${hint}`,
    );
  }
  if (!byKey && password !== (site(engine).rootPasswords.get(host.address) ?? password)) {
    throw conflict(
      `Cannot ${action} Host. SSH authentication failed, verify authentication parameters are correct (Username/Password, public-key etc.) ${hint}`,
    );
  }
}

function add(request: Request): Reply {
  const { engine } = request;
  const body = request.body("Host");
  const { name, address } = body;
  if (!name || !address) {
    throw incomplete("Host", [!name && "name", !address && "address"].filter(Boolean).join(", "), "add");
  }
  const wanted = isReference(body.cluster) ? body.cluster : { name: "Default" };
  const cluster = resolve(clusters(engine).all(), wanted, "Cluster");
  const host: HostRecord = {
    id: body.id ?? newId(),
    name,
    address,
    clusterId: cluster.id,
    status: "unassigned",
    known: "nothing",
    installed: !site(engine).installsHosts,
    wasUp: false,
    settings: settingsAfter(DEFAULT_SETTINGS, body),
    agents: (body.power_management?.agents ?? []).map(newAgent),
    attachments: [],
    labels: new Map(),
    nicIds: new Map(),
    networkOperations: 0,
    machine: newMachine(address),
  };
  request.job(`Adding new Host ${name} to Cluster ${cluster.name}`);
  checkName(name, NAME);
  if (hosts(engine).get(host.id)) throw conflict("Cannot add Host. Host with the same UUID already exists.");
  checkHost(engine, host, "add");
  logIn(engine, host, body, "add");
  const { installsHosts } = site(engine);
  if (installsHosts && hosts(engine).find((other) => other.address === address)) {
    throw conflict("Cannot add Host. Host with the same UUID already exists.");
  }
  hosts(engine).put(host);
  const options = { activate: request.flag("activate", true), reboot: request.flag("reboot", true) };
  if (installsHosts) install(request, host, options);
  else if (options.activate) activate(engine, host);
  else setStatus(host, "maintenance");
  return created("Host", hostView(request, host));
}

function checkMove(engine: Engine, host: HostRecord, target: ClusterRecord): void {
  if (host.status !== "maintenance") throw operational();
  const [from, to] = [host.clusterId, target.id].map((id) => managementNetworkOf(engine, id)?.name);
  if (from !== undefined && from !== to) {
    throw conflict(
      "Cannot edit Host. Moving a host to a cluster with different management network is not allowed. That might cause connectivity loss.",
    );
  }
  checkHoldsNoStorage(engine, host, "edit");
}

function update(request: Request): Reply {
  const { engine } = request;
  const host = addressedHost(request);
  const body = request.body("Host");
  engine.locks.assertFree("edit Host", host.id);
  const target = isReference(body.cluster) ? resolve(clusters(engine).all(), body.cluster, "Cluster") : undefined;
  // The move is a command of its own, and stays done if the rest is then refused.
  if (target && target.id !== host.clusterId) {
    checkMove(engine, host, target);
    checkHost(engine, { ...host, clusterId: target.id }, "edit");
    hosts(engine).put(Object.assign(host, { clusterId: target.id }));
    followCluster(engine, host);
  }
  const next = { ...host, ...pick(body, ["name", "address"]), settings: settingsAfter(host.settings, body) };
  checkName(next.name, NAME);
  const reconnects = next.address !== host.address || next.settings.ssh?.port !== host.settings.ssh?.port;
  if (reconnects && !UNCONNECTED.includes(host.status)) throw operational();
  if (next.address !== host.address && host.status !== "install_failed") {
    throw badRequest(
      "Host Address can not be modified due to Security restrictions.  In order to change Host Address, Host has to be reinstalled",
    );
  }

  checkHost(engine, next, "edit");
  hosts(engine).put(Object.assign(host, next));

  return ok("Host", hostView(request, host));
}

function checkHoldsNoStorage(engine: Engine, host: HostRecord, action: string, force = false): void {
  const dataCenter = dataCenterOfCluster(engine, host.clusterId);
  if (action === "remove" && dataCenter?.local && domainsOf(engine, dataCenter.id).length > 0) {
    throw conflict(
      "Cannot remove Host, as it contains a local Storage Domain. Please activate the Host and remove the Data Center first.\n- If Host cannot be activated, use the Force-Remove option on the Data Center object.\n- Please note that this action is destructive.",
    );
  }
  if (!force && glusterVolumes(engine).find(({ bricks }) => bricks.some((brick) => brick.hostId === host.id))) {
    throw conflict(`Cannot ${action} Host. Server having Gluster volume.`);
  }
}

function remove(request: Request): Reply {
  const { engine } = request;
  const host = addressedHost(request);
  engine.locks.assertFree("remove Host", host.id);
  if (!REMOVABLE.includes(host.status)) {
    throw conflict("Cannot remove Host. Host is operational. Please switch Host to Maintenance mode first.");
  }
  const vms = workloads(engine).vms();
  if (vms.some((vm) => vm.hostId === host.id)) {
    throw conflict("Cannot remove Host. One or more VMs are still running on this Host.");
  }
  const pinned = vms.filter((vm) => vm.pinnedHostIds.length === 1 && vm.pinnedHostIds[0] === host.id);
  if (pinned.length > 0) {
    throw conflict(
      `Cannot remove Host. The following VMs are set to run specifically only on this Host: ${namesOf(pinned)}.\nIn order to remove Host, you need to remove the association between the VMs and the Host (Using Edit VM properties).`,
    );
  }
  checkHoldsNoStorage(engine, host, "remove", request.flag("force"));
  host.pending?.cancel();
  hosts(engine).delete(host.id);
  return done();
}

function routes(router: Router): void {
  router.get("hosts", (request) => {
    const { engine } = request;
    const cluster = (row: HostRecord): string | undefined => clusters(engine).get(row.clusterId)?.name;
    const datacenter = (row: HostRecord): string | undefined => dataCenterOfCluster(engine, row.clusterId)?.name;
    const found = search(request, hosts(engine), {
      id: { uuid: (row) => row.id },
      name: (row) => row.name,
      comment: (row) => row.settings.comment,
      address: (row) => row.address,
      status: { enum: "HostStatus", of: (row) => row.status },
      cluster,
      "cluster.name": cluster,
      datacenter,
      "datacenter.name": datacenter,
      tag: (row) => tagNamesOf(engine, row.id),
    });
    return list(
      "Host",
      found.map((row) => hostView(request, row)),
    );
  });
  router.post("hosts", add);
  router.get("hosts/:host", (request) => ok("Host", hostView(request, addressedHost(request))));
  router.put("hosts/:host", update);
  router.delete("hosts/:host", remove);
}

export const part: Part = { routes };
