/** What the engine wants of a host's networks, what the host has, and the runs that bring the two together. */
import { newId, type Engine } from "../../core";
import { managementNetworkOf, networksOfCluster } from "../../inventory/infrastructure/queries";
import type {
  AttachmentRecord,
  ConfiguredNetwork,
  HostRecord,
  NetworkRecord,
} from "../../inventory/infrastructure/records";
import { hosts, networks, qoss } from "../../inventory/infrastructure/tables";

export const SETUP_NETWORKS = { name: "setupNetworks", seconds: 1 };
export const DEFAULT_MTU = 1500;

export function isConfigurable(host: HostRecord): boolean {
  return host.known !== "nothing" && ["up", "maintenance", "non_operational"].includes(host.status);
}

export function newAttachment(networkId: string, nic: string): AttachmentRecord {
  return { id: newId(), networkId, nic, ipv4: { method: "none" }, ipv6: { method: "none" } };
}

export function attachmentOf(host: HostRecord, networkId: string): AttachmentRecord | undefined {
  return host.attachments.find((attachment) => attachment.networkId === networkId);
}

export function wanted(engine: Engine, host: HostRecord, attachment: AttachmentRecord): ConfiguredNetwork {
  const network = networks(engine).require(attachment.networkId);
  const defaultRoute = network.assignments.get(host.clusterId)?.roles.has("default_route") ?? false;
  return structuredClone({
    name: network.vdsmName,
    nic: attachment.nic,
    vlan: network.vlan,
    mtu: network.mtu || DEFAULT_MTU,
    bridged: network.vmNetwork,
    ipv4: attachment.ipv4,
    ipv6: attachment.ipv6,
    defaultRoute,
    nameServers: defaultRoute ? (attachment.nameServers ?? network.nameServers) : undefined,
    qos: attachment.qos ?? qoss(engine).get(network.qosId)?.limits,
  });
}

export function actual(engine: Engine, host: HostRecord, attachment: AttachmentRecord): ConfiguredNetwork | undefined {
  const name = networks(engine).get(attachment.networkId)?.vdsmName;
  return host.machine.running.networks.find((configured) => configured.name === name);
}

export function unconfigure(host: HostRecord, name: string): void {
  const { running } = host.machine;
  running.networks = running.networks.filter((configured) => configured.name !== name);
}

export function configure(engine: Engine, host: HostRecord, attachment: AttachmentRecord): void {
  const configured = wanted(engine, host, attachment);
  unconfigure(host, configured.name);
  host.machine.running.networks.push(configured);
}

export function commit({ machine }: HostRecord): void {
  machine.saved = structuredClone(machine.running);
}

export function configureManagementNetwork(engine: Engine, host: HostRecord): void {
  const network = managementNetworkOf(engine, host.clusterId);
  if (!network) return;
  const attachment: AttachmentRecord = { ...newAttachment(network.id, "eth0"), ipv4: { method: "dhcp" } };
  host.attachments.push(attachment);
  configure(engine, host, attachment);
  commit(host);
}

/** Believes the host: an attachment that it lacks is forgotten, and a cluster network that it has gets one. */
export function adoptRunningNetworks(engine: Engine, host: HostRecord): void {
  const ofCluster = networksOfCluster(engine, host.clusterId);
  host.attachments = host.machine.running.networks.flatMap(({ name, nic, ipv4, ipv6 }) => {
    const network = ofCluster.find(({ vdsmName }) => vdsmName === name);
    if (!network) return [];
    return { ...(attachmentOf(host, network.id) ?? { ...newAttachment(network.id, nic), ipv4, ipv6 }), nic };
  });
}

/** A run that the engine starts by itself. It holds the host's network lock, and commits. */
function inBackground(engine: Engine, host: HostRecord, work: () => void): void {
  if (!isConfigurable(host)) return;
  host.networkOperations++;
  engine.clock.after(SETUP_NETWORKS, () => {
    host.networkOperations--;
    work();
    commit(host);
  });
}

function placeByLabel(engine: Engine, host: HostRecord, network: NetworkRecord): void {
  const nic = host.labels.get(network.label ?? "");
  if (nic === undefined || !network.assignments.has(host.clusterId) || attachmentOf(host, network.id)) return;
  if (!networks(engine).get(network.id)) return;
  const attachment = newAttachment(network.id, nic);
  host.attachments.push(attachment);
  configure(engine, host, attachment);
}

/** Sends a changed network to the hosts that have it, and to those whose labels ask for it. */
export function pushToHosts(engine: Engine, network: NetworkRecord): void {
  for (const host of hosts(engine).all()) {
    const labelled = host.labels.has(network.label ?? "") && network.assignments.has(host.clusterId);
    if (!labelled && !attachmentOf(host, network.id)) continue;
    inBackground(engine, host, () => {
      const attachment = attachmentOf(host, network.id);
      if (attachment) configure(engine, host, attachment);
      else placeByLabel(engine, host, network);
    });
  }
}

/** Takes a network off the hosts that have it because of its label. */
export function pullFromLabelledHosts(engine: Engine, network: NetworkRecord, clusterId?: string): void {
  for (const host of hosts(engine).filter((row) => clusterId === undefined || row.clusterId === clusterId)) {
    const attachment = attachmentOf(host, network.id);
    if (!attachment || host.labels.get(network.label ?? "") !== attachment.nic) continue;
    inBackground(engine, host, () => {
      host.attachments = host.attachments.filter(({ networkId }) => networkId !== network.id);
      unconfigure(host, network.vdsmName);
    });
  }
}

/** Erases the records only. The hosts keep the network, unmanaged. */
export function eraseAttachments(engine: Engine, network: NetworkRecord): void {
  for (const host of hosts(engine).all()) {
    host.attachments = host.attachments.filter(({ networkId }) => networkId !== network.id);
  }
}

/** After a move to another cluster. */
export function followCluster(engine: Engine, host: HostRecord): void {
  adoptRunningNetworks(engine, host);
  inBackground(engine, host, () => {
    for (const network of networksOfCluster(engine, host.clusterId)) placeByLabel(engine, host, network);
  });
}
