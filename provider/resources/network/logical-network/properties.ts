import { z } from "zod";
import { flag, integer, kinds, objectName, propertiesOf, reference, text, type ValuesOf } from "../../../lifecycle";
import { nameServers, networkLabel, vlanId } from "../scalars";

const { required, optional, output } = propertiesOf("Network");

const DEFAULT_MTU = 1500;

interface LinkProperties extends z.ZodRawShape {
  vlan: z.ZodOptional<z.ZodType<number>>;
  mtu: z.ZodOptional<z.ZodType<number>>;
  dnsServers: z.ZodOptional<z.ZodArray<z.ZodType<string>>>;
}

/** The settings that a data center's own management network has too. */
export function linkProperties(): Pick<LinkProperties, "vlan" | "mtu" | "dnsServers"> {
  return {
    vlan: optional(vlanId(), {
      description: "The VLAN tag. Without it, the network is untagged.",
      path: "vlan.id",
      clear: { vlan: {} },
    }),
    mtu: optional(integer({ min: 68, max: 65536 }), {
      description: "The largest packet, in bytes.",
      // The engine's word for its default is 0.
      read: ({ mtu }) => mtu || DEFAULT_MTU,
      write: (mtu) => ({ mtu: mtu === DEFAULT_MTU ? 0 : mtu }),
      engineDefault: DEFAULT_MTU,
    }),
    dnsServers: optional(nameServers(), {
      description: "Up to three name servers, for hosts whose default route is on this network.",
      path: "dns_resolver_configuration.name_servers",
    }),
  };
}

function role(description: string, since?: string): z.ZodOptional<z.ZodType<boolean>> {
  return optional(flag(), { description, since, engineDefault: false });
}

const assignment = z.object({
  cluster: required(reference(kinds.cluster), { description: "The cluster." }),
  required: optional(flag(), {
    description: "Whether a host that lacks the network is taken out of service when it is next activated.",
    engineDefault: true,
  }),
  display: role("Whether consoles use this network. Each host then needs an address on it."),
  migration: role("Whether live migrations use this network. Each host then needs an address on it.", "3.3"),
  gluster: role("Whether Gluster traffic uses this network. Each host then needs an address on it.", "3.6"),
  defaultRoute: role("Whether the hosts' default route is on this network. Each then needs an address on it.", "4.2"),
});

export const properties = {
  name: optional(objectName("any", 256), {
    description: "The name, unique in the data center. It cannot begin with `bond`, or change while hosts carry it.",
    changeLimit: "conditional",
    path: "name",
  }),
  description: optional(text({ maxLength: 4000 }), { description: "What the network is for.", path: "description" }),
  comment: optional(text(), { description: "A free-form note.", path: "comment" }),
  dataCenter: required(reference(kinds.dataCenter), {
    description: "The data center that holds the network.",
    path: "data_center",
    change: "replace",
  }),
  ...linkProperties(),
  vmNetwork: optional(flag(), {
    description: "Whether VMs can join it. Otherwise it serves hosts alone, and has no vNIC profiles.",
    read: ({ usages }) => usages?.includes("vm") ?? false,
    write: (forVms) => ({ usages: forVms ? ["vm"] : [] }),
    default: true,
  }),
  stp: optional(flag(), {
    description: "Whether the hosts' bridges run the spanning tree protocol.",
    path: "stp",
    engineDefault: false,
  }),
  portIsolation: optional(flag(), {
    description: "Whether VMs on one host are kept from reaching each other.",
    path: "port_isolation",
    engineDefault: false,
    change: "replace",
  }),
  qos: optional(reference(kinds.qos), {
    description: "A QoS of type `hostnetwork`, which shares out the hosts' NICs.",
    path: "qos",
  }),
  label: optional(networkLabel(), {
    description: "Puts the network on every host NIC with this label, in the clusters that it is assigned to.",
    since: "3.4",
  }),
  clusters: optional(z.array(assignment), {
    description: "The clusters that have the network, and its roles there. Other clusters are left alone.",
    key: "cluster",
    shared: true,
  }),
  defaultProfile: optional(flag(), {
    description: "Whether a VM network gets a vNIC profile of its own name. Turning it off removes no profile.",
    writeOnly: true,
    default: true,
  }),
  vnicProfileId: output(text(), {
    description: "The id of the network's own vNIC profile, for VMs' NICs. Empty if it has none.",
    changesWith: ["vmNetwork", "defaultProfile"],
  }),
};

export type NetworkValues = ValuesOf<typeof properties>;
export type Assignment = z.output<typeof assignment>;
