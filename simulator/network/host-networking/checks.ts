/** The rules that a host's networks must keep after a `setupnetworks`. */
import { isIPv4, isIPv6 } from "node:net";
import { badRequest, conflict, type Engine } from "../../core";
import { PHYSICAL_NICS } from "../../inventory/infrastructure/hardware";
import { vmsOn } from "../../inventory/infrastructure/hosts";
import type { AttachmentRecord, Bond, HostRecord } from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { namesOf } from "../../inventory/rules";
import { mandatoryManagementNetwork, usesNetwork } from "../logical-networks/users";
import { canCarryVmNetworks } from "./bonds";
import { wanted } from "./configuration";
import { CANNOT, type Plan } from "./plan";

const BRIDGE_OPTIONS = /^[^\s=]+=[^\s=]+(\s+[^\s=]+=[^\s=]+)*$/;

function checkBond(engine: Engine, host: HostRecord, plan: Plan, bond: Bond): void {
  const { name, slaves } = bond;
  if (!/^bond\w{1,11}$/.test(name)) {
    throw badRequest(
      `Bond name '${name}' does not follow naming criteria. For host compatibility version 4.3 or greater, custom bond names must begin with the prefix 'bond'  followed by 'a-z', 'A-Z', '0-9', or '_' characters. For host compatibility version 4.2 and lower, custom bond names must begin with the prefix 'bond' followed by a number.`,
    );
  }
  if (new Set(slaves).size < 2) {
    throw badRequest(`${CANNOT} The following bonds consist of less than two Network Interfaces: ${name}.`);
  }
  for (const slave of slaves) {
    if (!PHYSICAL_NICS.includes(slave)) {
      throw conflict(`${CANNOT} Network Interface '${slave}' cannot be slave: Neither bond nor vlan can be slave.`);
    }
    if (plan.bonds.some((other) => other !== bond && other.slaves.includes(slave))) {
      throw conflict(`Network Interface '${slave}' already belongs to the bond.`);
    }
    const carried = plan.attachments.find(({ id, nic }) => nic === slave && !plan.changed.has(id));
    if (carried) {
      const network = networks(engine).get(carried.networkId)?.name;
      throw conflict(
        `${CANNOT} Network Interface '${slave}' cannot become slave, there's network '${network}' attached to it.`,
      );
    }
    const managed = host.attachments.map(({ networkId }) => networks(engine).get(networkId)?.vdsmName);
    const unmanaged = host.machine.running.networks.find((one) => one.nic === slave && !managed.includes(one.name));
    if (unmanaged) {
      throw badRequest(
        `Network interface ${slave} can not be a slave. It has an unmanaged network ${unmanaged.name} attached.`,
      );
    }
  }
}

function isBase(plan: Plan, nic: string): boolean {
  const exists = PHYSICAL_NICS.includes(nic) || plan.bonds.some(({ name }) => name === nic);
  return exists && !plan.bonds.some(({ slaves }) => slaves.includes(nic));
}

function checkAddresses({ ipv4, ipv6 }: AttachmentRecord): void {
  if ([ipv4, ipv6].some(({ method, address }) => method === "static" && !address)) {
    throw badRequest("Network address must be specified when using a static IP address.");
  }
  if (ipv4.method === "static") {
    const { address = "", netmask = "", gateway = address } = ipv4;
    if (!isIPv4(address) || !isIPv4(gateway)) throw badRequest("Bad format of IP address");
    if (!isIPv4(netmask) && !/^([12]?\d|3[0-2])$/.test(netmask)) throw badRequest("Bad format of subnet mask");
  }
  if (ipv6.method === "static") {
    const { address = "", netmask = "64", gateway = address } = ipv6;
    if (!isIPv6(address) || !isIPv6(gateway)) throw badRequest("Bad format of IPv6 address");
    if (!/^\d+$/.test(netmask) || Number(netmask) > 128) throw badRequest("Bad format of IPv6 prefix");
  }
}

function checkAttachment(engine: Engine, host: HostRecord, plan: Plan, attachment: AttachmentRecord): void {
  const { nic, ipv4, ipv6, properties = [] } = attachment;
  const network = networks(engine).require(attachment.networkId);
  const bond = plan.bonds.find(({ name }) => name === nic);
  if (bond && network.vmNetwork && !canCarryVmNetworks(bond)) {
    throw badRequest(
      `Network ${network.name} is attached to bond ${nic}. VM networks cannot be attached to bonds in mode 0, 5 or 6.`,
    );
  }
  if (!plan.changed.has(attachment.id)) return;
  if (!isBase(plan, nic)) {
    throw badRequest(
      `${CANNOT} Cannot create Network Attachment directly on slave or vlan interface. Network name = '${network.name}', Network interface name = '${nic}'.`,
    );
  }
  checkAddresses(attachment);
  if (network.assignments.get(host.clusterId)?.roles.size && ipv4.method === "none" && ipv6.method === "none") {
    throw conflict(
      `${CANNOT} Role (migration/display/gluster/default-route) network '${network.name}' has no boot protocol assigned.`,
    );
  }
  const isDefaultRoute = ({ networkId }: AttachmentRecord): boolean =>
    networks(engine).get(networkId)?.assignments.get(host.clusterId)?.roles.has("default_route") === true;
  if (ipv6.gateway && !isDefaultRoute(attachment) && host.attachments.some(isDefaultRoute)) {
    throw badRequest(
      `Bad IPv6 configuration for Network attachment of Network ${network.name}. IPv6 gateway can only be set on a network which holds the default route role.`,
    );
  }
  // An engine as it is installed defines no other property.
  if (
    properties.some(
      ({ name, value = "" }) => name !== "bridge_opts" || !network.vmNetwork || !BRIDGE_OPTIONS.test(value),
    )
  ) {
    throw badRequest(
      `${CANNOT} Some network custom properties contained errors (bad syntax, non-existing keys or invalid values), please take a closer look at the following network(s): ${network.name}. Refer to the engine log for further details.`,
    );
  }
  const rivals = plan.attachments.filter(
    (other) => other.nic === nic && networks(engine).get(other.networkId)?.vlan === network.vlan,
  );
  if (rivals.length < 2) return;
  throw conflict(
    network.vlan === undefined
      ? `${CANNOT} At most one VLAN-untagged Logical Network is allowed on a NIC (optionally in conjunction with several VLAN Logical Networks). The following Network Interfaces violate that rule: \t${nic}.`
      : `The specified VLAN ID (${network.vlan}) is already in use.`,
  );
}

function checkSharing(engine: Engine, host: HostRecord, plan: Plan, nic: string): void {
  const carried = plan.attachments.filter((one) => one.nic === nic).map((one) => wanted(engine, host, one));
  // An untagged network sets the NIC's own MTU, which the VLANs above it must share.
  const direct = carried.find(({ vlan }) => vlan === undefined);
  if (direct && carried.some(({ mtu }) => mtu !== direct.mtu)) {
    const values = carried.map(({ name, mtu }) => `\t${name}(${mtu === 1500 ? "default" : mtu})`).join(",\n");
    // The engine fails to fill in its own message.
    throw conflict(
      `${CANNOT} The following Logical Networks do not have the same MTU value: \${NETWORK_MTU_DIFFERENCES_LIST}.`,
      `$network mtu differences list ${values}`,
    );
  }
  if (carried.some(({ qos }) => qos) && carried.some(({ qos }) => !qos)) {
    throw badRequest(
      `${CANNOT} All or none of the networks attached to an interface must have QoS configured, but on the following interface(s) some of the networks are missing QoS: ${nic}.`,
    );
  }
}

function checkRemoved(engine: Engine, host: HostRecord, networkId: string): void {
  const network = networks(engine).require(networkId);
  if (network.assignments.get(host.clusterId)?.roles.has("management")) throw mandatoryManagementNetwork(network);
  const users = vmsOn(engine, host).filter((vm) => usesNetwork(engine, vm, network));
  if (users.length > 0) {
    throw conflict(
      `${CANNOT} The following Logical Network: '${network.name}' is being used by the following VM(s): '${namesOf(users)}' . Please stop the VM(s) and try again.`,
    );
  }
}

export function checkPlan(engine: Engine, host: HostRecord, plan: Plan): void {
  for (const bond of plan.bonds) checkBond(engine, host, plan, bond);
  for (const nic of plan.labels.values()) {
    if (isBase(plan, nic)) continue;
    throw badRequest(
      `${CANNOT} Network interface '${nic}' cannot be labeled. Label can be provided only to interfaces or to bonds (not to slaves nor vlans).`,
    );
  }
  for (const attachment of plan.attachments) checkAttachment(engine, host, plan, attachment);
  for (const { id, nic } of plan.attachments) if (plan.changed.has(id)) checkSharing(engine, host, plan, nic);
  for (const { networkId } of host.attachments) {
    if (!plan.attachments.some((kept) => kept.networkId === networkId)) checkRemoved(engine, host, networkId);
  }
}
