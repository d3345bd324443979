import { z } from "zod";
import type { HostNic } from "../../model";
import {
  decimal,
  defineLookup,
  fromEngine,
  integer,
  kinds,
  MiB,
  pathOf,
  propertiesOf,
  reference,
  text,
} from "../lifecycle";

const { required, output } = propertiesOf();

export const hostArgument = required(reference(kinds.host), { description: "The host to ask." });

const ofNic = propertiesOf("HostNic");
const sometimes = { always: false };
const nic = z.object({
  id: ofNic.output(text(), { description: "The id.", path: "id" }),
  name: ofNic.output(text(), { description: "The name on the host, such as eth0.", path: "name" }),
  type: ofNic.output(text(), {
    description: "physical, bond or vlan.",
    read: (it) => (it.bonding ? "bond" : it.vlan ? "vlan" : "physical"),
  }),
  mac: ofNic.output(text(), { description: "The MAC address.", path: "mac.address", ...sometimes }),
  status: ofNic.output(text(), { description: "up or down.", path: "status", ...sometimes }),
  speed: ofNic.output(decimal(), { description: "The speed in bits a second.", path: "speed", ...sometimes }),
  mtu: ofNic.output(integer(), { description: "The MTU.", path: "mtu", ...sometimes }),
  network: ofNic.output(reference(kinds.network), { description: "The network on it.", path: "network", ...sometimes }),
  vlan: ofNic.output(integer(), { description: "A VLAN device's tag.", path: "vlan.id", ...sometimes }),
  baseInterface: ofNic.output(text(), {
    description: "What a VLAN device lies on.",
    path: "base_interface",
    ...sometimes,
  }),
  members: ofNic.output(z.array(text()), { description: "The names of a bond's NICs." }),
  bondOptions: ofNic.output(z.record(z.string(), text()), {
    description: "A bond's options, as the host reports them.",
    read: (it) => Object.fromEntries((it.bonding?.options ?? []).map(({ name, value }) => [name, value ?? ""])),
  }),
  bootProtocol: ofNic.output(text(), {
    description: "How it gets its IPv4 address.",
    path: "boot_protocol",
    ...sometimes,
  }),
  ipv4Address: ofNic.output(text(), { description: "The IPv4 address.", path: "ip.address", ...sometimes }),
  ipv4Netmask: ofNic.output(text(), { description: "The IPv4 netmask.", path: "ip.netmask", ...sometimes }),
  ipv4Gateway: ofNic.output(text(), { description: "The IPv4 gateway.", path: "ip.gateway", ...sometimes }),
  ipv6Address: ofNic.output(text(), { description: "The IPv6 address.", path: "ipv6.address", ...sometimes }),
});

function memberNames(bond: HostNic, all: HostNic[]): string[] {
  return all.filter(({ id }) => bond.bonding?.slaves?.some((it) => it.id === id)).map(({ name }) => String(name));
}

export const getHostNics = defineLookup({
  name: "getHostNics",
  description: "Lists a host's physical NICs, bonds and VLAN devices.",
  args: { host: hostArgument },
  result: { items: output(z.array(nic), { description: "The devices, by name." }) },
  async call({ host }, { engine }) {
    const nics = await engine.list("HostNic", `${pathOf(kinds.host, host)}/nics`);
    nics.sort((a, b) => String(a.name).localeCompare(String(b.name), "en", { numeric: true }));
    return { items: nics.map((it) => ({ ...fromEngine(nic, it), members: memberNames(it, nics) })) };
  },
});

const ofNode = propertiesOf("NumaNode");
const numaNode = z.object({
  id: ofNode.output(text(), { description: "The id.", path: "id" }),
  index: ofNode.output(integer(), { description: "The node's number on the host.", path: "index" }),
  memory: ofNode.output(decimal(), { description: "Its memory, in bytes.", read: (it) => (it.memory ?? 0) * MiB }),
  cpus: ofNode.output(z.array(integer()), {
    description: "The numbers of its CPUs.",
    read: (it) => (it.cpu?.cores ?? []).flatMap(({ index }) => index ?? []),
  }),
  distances: ofNode.output(z.array(integer()), {
    description: "The distance to each node, by index.",
    read: (it) => (it.node_distance?.match(/\d+/g) ?? []).map(Number),
  }),
});

export const getHostNumaNodes = defineLookup({
  name: "getHostNumaNodes",
  description: "Lists a host's NUMA nodes.",
  args: { host: hostArgument },
  result: { items: output(z.array(numaNode), { description: "The nodes, by index." }) },
  async call({ host }, { engine }) {
    const nodes = await engine.list("NumaNode", `${pathOf(kinds.host, host)}/numanodes`);
    return { items: nodes.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)).map((it) => fromEngine(numaNode, it)) };
  },
});
