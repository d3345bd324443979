/** What describes an `Environment`, and its checks. It mostly comes from stack configuration, which no compiler sees. */
import type { Input } from "@pulumi/pulumi";
import type { NetworkArgs, types, VmArgs } from "../sdk";
import { Subnet } from "./addresses";

export interface EnvironmentNetwork {
  /** The IPv4 network that the VMs' addresses come from, such as `192.0.2.0/24`. */
  cidr: string;
  /** The VMs' gateway. The default is the network's first address. */
  gateway?: string;
  /** The VMs' name servers. */
  dnsServers?: Input<Input<string>[]>;
  /** The VLAN tag. */
  vlan?: NetworkArgs["vlan"];
  /** The largest packet, in bytes. */
  mtu?: NetworkArgs["mtu"];
  /** Puts the network on every host NIC with this label. A VM starts only on a host that has its network. */
  label?: NetworkArgs["label"];
}

export interface VmGroup {
  /** How many VMs. Lowering it destroys the highest-numbered ones, with their disks. */
  count: number;
  /** The template's name or id. */
  template: Input<string>;
  /** The first VM's place in the network: 10 is 192.0.2.10 in 192.0.2.0/24. The others follow it. */
  firstHost: number;
  /** Such as `4 GiB`. The default is the template's. */
  memory?: Input<string>;
  /** The number of CPU sockets. The default is the template's. */
  cpus?: Input<number>;
  /** As a `Vm`'s: an entry with the name of a template's disk grows that one. */
  disks?: VmArgs["disks"];
  /** Keeps the VMs on separate hosts: `soft` where that is possible, `hard` always. */
  antiAffinity?: "soft" | "hard";
  /** Tags to make and assign, each named `ENVIRONMENT-TAG`. */
  tags?: string[];
  /** The guest's name for its NIC. The default is `eth0`. */
  guestInterface?: string;
  /** Other inputs of each `Vm`, such as `state` or `highAvailability`. */
  vm?: Omit<VmArgs, (typeof SET_BY_THE_GROUP)[number]>;
}

export interface EnvironmentArgs {
  /** The data center's name or id. */
  dataCenter: Input<string>;
  /** The cluster's name or id. */
  cluster: Input<string>;
  network: EnvironmentNetwork;
  /** The groups of VMs by name. The VMs are named `ENVIRONMENT-GROUP-1` and so on. */
  groups: Record<string, VmGroup>;
  /** Set-up for every guest, such as `user` and `sshKeys`. */
  cloudInit?: Omit<types.input.VmCloudInitArgs, "hostName" | "interfaces" | "dnsServers">;
}

const SET_BY_THE_GROUP = [
  "name",
  "cluster",
  "template",
  "memory",
  "cpu",
  "disks",
  "nics",
  "tags",
  "cloudInit",
] as const;
const ENVIRONMENT_KEYS: (keyof EnvironmentArgs)[] = ["dataCenter", "cluster", "network", "groups", "cloudInit"];
const NETWORK_KEYS: (keyof EnvironmentNetwork)[] = ["cidr", "gateway", "dnsServers", "vlan", "mtu", "label"];
const GROUP_KEYS: (keyof VmGroup)[] = [
  "count",
  "template",
  "firstHost",
  "memory",
  "cpus",
  "disks",
  "antiAffinity",
  "tags",
  "guestInterface",
  "vm",
];

function checkKeys<Described extends object>(
  where: string,
  described: Described,
  known: (keyof Described & string)[],
  required: (keyof Described & string)[],
): void {
  if (typeof described !== "object" || described === null) throw new Error(`${where} must be an object.`);
  const stranger = Object.keys(described).find((key) => !known.some((name) => name === key));
  if (stranger) throw new Error(`${where} has no property "${stranger}". It takes ${known.join(", ")}.`);
  const missing = required.find((key) => described[key] === undefined || described[key] === null);
  if (missing) throw new Error(`${where} needs "${missing}".`);
}

function checkGroup(where: string, group: VmGroup): void {
  checkKeys(where, group, GROUP_KEYS, ["count", "template", "firstHost"]);
  const { count, firstHost, antiAffinity, tags = [], vm = {} } = group;
  const refuse = (key: keyof VmGroup, takes: string): never => {
    throw new Error(`${where}.${key} is ${JSON.stringify(group[key])}; it takes ${takes}.`);
  };
  if (!Number.isInteger(count) || count < 0) refuse("count", "a whole number from 0 up");
  if (!Number.isInteger(firstHost) || firstHost < 1) refuse("firstHost", "a whole number from 1 up");
  if (![undefined, "soft", "hard"].includes(antiAffinity)) refuse("antiAffinity", '"soft" or "hard"');
  if (!Array.isArray(tags) || tags.some((tag) => typeof tag !== "string")) refuse("tags", "a list of names");
  const taken = SET_BY_THE_GROUP.find((key) => key in vm);
  if (taken) throw new Error(`${where}.vm cannot have "${taken}", which the environment sets.`);
}

/** Throws if the description is wrong, before any resource is made of it. */
export function checkedAddressing(args: EnvironmentArgs): { subnet: Subnet; gateway: string } {
  checkKeys("The description", args, ENVIRONMENT_KEYS, ["dataCenter", "cluster", "network", "groups"]);
  checkKeys("network", args.network, NETWORK_KEYS, ["cidr"]);
  const subnet = new Subnet(args.network.cidr);
  const gateway = args.network.gateway ?? subnet.addressOf(1);
  const gatewayHost = subnet.hostOf(gateway);
  if (gatewayHost === undefined)
    throw new Error(`network.gateway is "${gateway}", which is no host of ${subnet.cidr}.`);

  const taken = [{ holder: "the gateway", first: gatewayHost, last: gatewayHost }];
  for (const [name, group] of Object.entries(args.groups)) {
    const holder = `groups.${name}`;
    checkGroup(holder, group);
    if (group.count === 0) continue;
    const [first, last] = [group.firstHost, group.firstHost + group.count - 1];
    if (last > subnet.lastHost)
      throw new Error(`${holder} needs hosts ${first} to ${last}, and ${subnet.cidr} ends at ${subnet.lastHost}.`);
    const other = taken.find((range) => range.first <= last && first <= range.last);
    if (other) {
      const address = subnet.addressOf(Math.max(first, other.first));
      throw new Error(`${holder} and ${other.holder} would both have ${address}. Change a firstHost or a count.`);
    }
    taken.push({ holder, first, last });
  }
  return { subnet, gateway };
}
