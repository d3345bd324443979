/** Works out what a `setupnetworks` delta leaves a host with. */
import { isDeepStrictEqual } from "node:util";
import type { Action, HostNic, IpAddressAssignment, IpVersion, NetworkAttachment } from "../../../model";
import { badRequest, conflict, type Engine } from "../../core";
import { PHYSICAL_NICS } from "../../inventory/infrastructure/hardware";
import { networksOfCluster } from "../../inventory/infrastructure/queries";
import type {
  Addressing,
  AttachmentRecord,
  Bond,
  HostRecord,
  NetworkRecord,
} from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { isReference, lookUp, pick } from "../../inventory/rules";
import { bondOptions } from "./bonds";
import { newAttachment } from "./configuration";
import { differences } from "./sync";

export const CANNOT = "Cannot setup Networks.";

export interface Plan {
  bonds: Bond[];
  labels: Map<string, string>;
  attachments: AttachmentRecord[];
  /** The attachments to send to the host. */
  changed: Set<string>;
}

function addressing(sent: IpAddressAssignment[], version: IpVersion): Addressing {
  const assignment = sent.find(({ ip }) => (ip?.version ?? (ip?.address?.includes(":") ? "v6" : "v4")) === version);
  const method = assignment?.assignment_method ?? "none";
  if (method !== "static") return { method };
  const { address, netmask, gateway } = assignment?.ip ?? {};
  return { method, address, netmask, gateway: gateway || undefined };
}

class Planner {
  readonly plan: Plan;
  private readonly ofCluster: NetworkRecord[];

  constructor(
    private readonly engine: Engine,
    private readonly host: HostRecord,
  ) {
    const { labels, attachments, machine } = host;
    this.plan = structuredClone({ bonds: machine.running.bonds, labels, attachments, changed: new Set<string>() });
    this.ofCluster = networksOfCluster(engine, host.clusterId);
  }

  private nameOf({ id, name }: HostNic): string | undefined {
    return id === undefined ? name : [...this.host.nicIds].find(([, known]) => known === id)?.[0];
  }

  private nic(reference: HostNic = {}): string {
    const name = this.nameOf(reference) ?? "";
    const base = name.replace(/\.\d+$/, "");
    if (PHYSICAL_NICS.includes(base) || this.plan.bonds.some((bond) => bond.name === base)) return name;
    const described = `id ${reference.id ?? "null"}, name ${reference.name ?? "null"}`;
    throw badRequest(`${CANNOT} The host network interface (${described}) does not exist.`);
  }

  modifyBond(sent: HostNic): void {
    const name = this.nameOf(sent) ?? "";
    const old = this.plan.bonds.find((bond) => bond.name === name);
    const slaves = sent.bonding?.slaves?.map((slave) => this.nic(slave)) ?? old?.slaves ?? [];
    const options = old && !sent.bonding?.options ? old.options : bondOptions(sent.bonding?.options);
    if (old) Object.assign(old, { slaves, options });
    else this.plan.bonds.push({ name, slaves, options });
  }

  removeBond(sent: HostNic): void {
    const name = this.nameOf(sent);
    if (!this.plan.bonds.some((bond) => bond.name === name)) {
      throw badRequest(`Following bonds do not exist: ${name ?? sent.id}.`);
    }
    const users = this.plan.attachments.filter(({ nic }) => nic === name).map(({ id }) => `\t${id}`);
    if (users.length > 0) {
      throw conflict(`Cannot remove bond ${name}, because it's used by Network Attachments: ${users.join(",\n")}.`);
    }
    this.plan.bonds = this.plan.bonds.filter((bond) => bond.name !== name);
  }

  private existing(id: string | undefined): AttachmentRecord {
    const attachment = this.plan.attachments.find((candidate) => candidate.id === id);
    if (!attachment) throw badRequest(`${CANNOT} The network attachment with id ${id ?? "null"} does not exist.`);
    return attachment;
  }

  private network(sent: NetworkAttachment): NetworkRecord {
    if (!isReference(sent.network)) throw badRequest(`${CANNOT} Network id or name must be specified.`);
    const { id, name } = sent.network;
    const network = lookUp(this.ofCluster, sent.network);
    if (network) return network;
    if (id === undefined) throw badRequest(`Logical Network (name '${name}') doesn't exist.`);
    const elsewhere = networks(this.engine).get(id);
    if (!elsewhere) throw badRequest(`Logical Network (id '${id}') doesn't exist.`);
    throw conflict(`${CANNOT} The following Logical Networks do not exist in the Host's Cluster: ${elsewhere.name}.`);
  }

  private put(attachment: AttachmentRecord): void {
    const index = this.plan.attachments.findIndex(({ id }) => id === attachment.id);
    if (index < 0) this.plan.attachments.push(attachment);
    else this.plan.attachments[index] = attachment;
    this.plan.changed.add(attachment.id);
  }

  modifyAttachment(sent: NetworkAttachment): void {
    const networkId = sent.id === undefined ? this.network(sent).id : this.existing(sent.id).networkId;
    const old = this.plan.attachments.find((attachment) => attachment.networkId === networkId);
    const nic = old && !sent.host_nic ? old.nic : this.nic(sent.host_nic);
    const next = { ...(old ?? newAttachment(networkId, nic)), nic };
    if (sent.ip_address_assignments) {
      next.ipv4 = addressing(sent.ip_address_assignments, "v4");
      next.ipv6 = addressing(sent.ip_address_assignments, "v6");
    }
    if (sent.properties) next.properties = sent.properties.length > 0 ? sent.properties : undefined;
    const servers = sent.dns_resolver_configuration;
    if (servers) next.nameServers = servers.name_servers?.length ? servers.name_servers : undefined;
    if (sent.qos) {
      const rates = ["outbound_average_linkshare", "outbound_average_upperlimit", "outbound_average_realtime"] as const;
      const qos = pick(sent.qos, rates);
      next.qos = Object.keys(qos).length > 0 ? qos : undefined;
    }
    const plain = (attachment: AttachmentRecord): unknown => JSON.parse(JSON.stringify(attachment));
    if (old && isDeepStrictEqual(plain(old), plain(next))) return;
    if (old && !this.plan.changed.has(old.id)) this.checkInSync(old);
    this.put(next);
  }

  private checkInSync(attachment: AttachmentRecord): void {
    const lines = differences(this.engine, this.host, attachment).map(
      ({ name, actual_value, expected_value }) => `${name} ${actual_value ?? "null"} - ${expected_value ?? "null"}`,
    );
    if (lines.length === 0) return;
    const network = networks(this.engine).get(attachment.networkId)?.name;
    throw conflict(
      `${CANNOT} The following Network definitions on the Network Interface are different than those on the Logical Network. Please synchronize the Network Interface before editing network ${network}. The non-synchronized values are: ${lines.join(", ")}.`,
    );
  }

  synchronize({ id }: NetworkAttachment): void {
    if (id !== undefined) this.put(this.existing(id));
  }

  removeAttachment({ id }: NetworkAttachment): void {
    if (!this.host.attachments.some((attachment) => attachment.id === id)) this.existing(id);
    const attachment = this.plan.attachments.find((candidate) => candidate.id === id);
    const network = networks(this.engine).get(attachment?.networkId);
    if (attachment && this.plan.labels.get(network?.label ?? "") === attachment.nic) {
      throw conflict(
        `${CANNOT} The following networks cannot be removed from the network interface since they are managed by the label: ${network?.name}. Please remove the label from the network interface in order to remove the network.`,
      );
    }
    this.plan.attachments = this.plan.attachments.filter((other) => other !== attachment);
  }

  modifyLabel(label: string, reference: HostNic | undefined): void {
    if (!/^[\w-]+$/.test(label)) {
      throw badRequest("Network label must be formed only from: English letters, numbers, hyphen or underscore.");
    }
    const nic = this.nic(reference);
    this.plan.labels.set(label, nic);
    for (const network of this.ofCluster.filter((candidate) => candidate.label === label)) {
      const old = this.plan.attachments.find(({ networkId }) => networkId === network.id);
      if (old?.nic !== nic) this.put({ ...(old ?? newAttachment(network.id, nic)), nic });
    }
  }

  removeLabel(label: string): void {
    const nic = this.plan.labels.get(label);
    if (!this.plan.labels.delete(label)) {
      throw badRequest(
        `${CANNOT} Label '${label}' cannot be removed, since it isn't attached to any network interface.`,
      );
    }
    this.plan.attachments = this.plan.attachments.filter(
      (attachment) => attachment.nic !== nic || networks(this.engine).get(attachment.networkId)?.label !== label,
    );
  }
}

export function planSetup(engine: Engine, host: HostRecord, action: Action): Plan {
  const planner = new Planner(engine, host);
  for (const bond of action.modified_bonds ?? []) planner.modifyBond(bond);
  for (const attachment of action.synchronized_network_attachments ?? []) planner.synchronize(attachment);
  for (const { id = "" } of action.removed_labels ?? []) planner.removeLabel(id);
  for (const attachment of action.removed_network_attachments ?? []) planner.removeAttachment(attachment);
  for (const attachment of action.modified_network_attachments ?? []) planner.modifyAttachment(attachment);
  for (const { id = "", host_nic } of action.modified_labels ?? []) planner.modifyLabel(id, host_nic);
  for (const bond of action.removed_bonds ?? []) planner.removeBond(bond);
  return planner.plan;
}
