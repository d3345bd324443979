import { z } from "zod";
import { ENUMS } from "../../../../model";
import {
  choice,
  flag,
  integer,
  kinds,
  objectName,
  propertiesOf,
  reference,
  size,
  text,
  textMap,
  type ValuesOf,
} from "../../../lifecycle";
import { networkLabel } from "../../network/scalars";
import { addressing } from "./addresses";
import { bond, nicName } from "./bonds";
import { fenceAgent } from "./fence-agents";

const link = propertiesOf("NetworkAttachment");

const attachment = z.object({
  network: link.required(reference(kinds.network), { description: "A network of the host's cluster." }),
  nic: link.required(nicName(), {
    description: "The NIC or bond that carries it. For a tagged network, name the NIC, not its VLAN device.",
  }),
  ipv4: link.optional(addressing(4), {
    description: "The host's IPv4 address on the network.",
    engineDefault: { method: "none" },
  }),
  ipv6: link.optional(addressing(6), {
    description: "The host's IPv6 address on the network.",
    since: "4.0",
    engineDefault: { method: "none" },
  }),
  properties: link.optional(textMap(), {
    description: "Custom properties, such as `bridge_opts`. The engine's configuration must define any other.",
    since: "3.5",
  }),
});

const power = propertiesOf("PowerManagement");

const powerManagement = z.object({
  enabled: power.optional(flag(), {
    description: "Whether the engine may power the host off and on. It needs a fence agent.",
    path: "enabled",
    engineDefault: false,
  }),
  kdumpDetection: power.optional(flag(), {
    description: "Whether fencing waits for a crash dump to finish.",
    path: "kdump_detection",
    engineDefault: true,
  }),
  automatic: power.optional(flag(), {
    description: "Whether a power-saving scheduling policy may switch the host off.",
    path: "automatic_pm_enabled",
    engineDefault: true,
  }),
  proxies: power.optional(z.array(choice(ENUMS.PmProxyType)), {
    description: "Where the engine looks, in this order, for another host to run the fence agent.",
    read: ({ pm_proxies }) => pm_proxies?.flatMap(({ type }) => type ?? []),
    write: (types) => ({ pm_proxies: types.map((type) => ({ type })) }),
    since: "3.2",
    keepWhenRemoved: true,
  }),
});

const { required, optional, output } = propertiesOf("Host");

export const properties = {
  name: optional(objectName("asciiAndDots", 255), { description: "The name, unique in the cluster.", path: "name" }),
  comment: optional(text(), { description: "A free-form note.", path: "comment" }),
  cluster: required(reference(kinds.cluster), {
    description: "The host's cluster.",
    changeLimit: "maintenance",
    path: "cluster",
  }),
  address: required(text({ pattern: /^[\w.:-]+$/, accepts: "a host name or an IP address", maxLength: 255 }), {
    description: "The name or address by which the engine reaches the host.",
    path: "address",
    same: (wanted, actual) => wanted.toLowerCase() === actual.toLowerCase(),
    change: "replace",
  }),
  rootPassword: optional(text(), {
    description:
      "The password with which the engine installs the host. Without it, root must accept the engine's SSH key.",
    changeLimit: "installation",
    secret: true,
    writeOnly: true,
  }),
  sshPort: optional(integer({ min: 1, max: 65535 }), {
    description: "The port of the host's SSH server.",
    changeLimit: "maintenance",
    path: "ssh.port",
    engineDefault: 22,
  }),
  configureFirewall: optional(flag(), {
    description: "Whether the installation sets up the host's firewall.",
    defaultText: "`true`",
    changeLimit: "installation",
    writeOnly: true,
  }),
  rebootAfterInstall: optional(flag(), {
    description: "Whether the installation ends with a reboot.",
    defaultText: "the engine's choice",
    changeLimit: "installation",
    writeOnly: true,
  }),
  state: optional(choice(["up", "maintenance"]), {
    description: "Whether the host is in service. Its VMs migrate away when it goes into maintenance.",
    path: "status",
    default: "up",
  }),
  spmPriority: optional(integer({ min: -1, max: 10 }), {
    description: "How readily the host becomes the Storage Pool Manager; -1 for never.",
    path: "spm.priority",
    engineDefault: 5,
  }),
  consoleAddress: optional(text({ accepts: "a host name or an IP address", maxLength: 255 }), {
    description: "The address that console clients connect to, where it is not the host's own.",
    path: "display.address",
  }),
  kernelCommandLine: optional(text(), {
    description: "Extra kernel parameters. The host takes them when it is installed or reinstalled.",
    path: "os.custom_kernel_cmdline",
  }),
  powerManagement: optional(powerManagement, {
    description: "How the engine uses the fence agents.",
    path: "power_management",
  }),
  fenceAgents: optional(z.array(fenceAgent), {
    description: "The devices that control the host's power, each known by its address.",
    key: "address",
    since: "3.6",
  }),
  bonds: optional(z.record(text({ pattern: /^bond\w{1,11}$/, accepts: "a name such as bond0" }), bond), {
    description: "Bonds by name. Others are left alone.",
    shared: true,
    changesWith: ["address"],
  }),
  networks: optional(z.array(attachment), {
    description:
      "The networks on the host's NICs and bonds. Others are left alone, and the management network is never removed.",
    key: "network",
    shared: true,
    changesWith: ["address", "cluster"],
  }),
  labels: optional(z.record(networkLabel(), nicName()), {
    description: "For each network label, the NIC or bond that carries its networks. Others are left alone.",
    shared: true,
    since: "3.4",
  }),
  status: output(text(), {
    description: "The status when it was last read, such as `up` or `non_operational`.",
    path: "status",
    changesWith: ["state"],
  }),
  memory: output(size(), { description: "The host's memory, in bytes.", path: "memory", always: false }),
  cpuModel: output(text(), { description: "The model of its CPUs.", path: "cpu.name" }),
  iscsiInitiator: output(text(), { description: "Its iSCSI initiator name.", path: "iscsi.initiator" }),
};

export type HostValues = ValuesOf<typeof properties>;
export type Attachment = z.output<typeof attachment>;
