import { ENUMS } from "../../../../model";
import {
  choice,
  compatibilityLevel,
  flag,
  kinds,
  objectName,
  propertiesOf,
  reference,
  text,
  textMap,
  toPairs,
  type ValuesOf,
} from "../../../lifecycle";
import { fencing, memoryPolicy, migration } from "./policies";

/** The built-in policy `none`, which has this id in every engine. */
const NO_SCHEDULING = "b4ed2332-a7ac-4d5f-9596-99a439cb2812";

/** What Java takes for a URI: no space or excluded sign, no stray `%`, and something on both sides of a first colon. */
const URI = /^(?![^:/?#]*:$)(?:[a-z][a-z\d+.-]*:|(?![^:/?#]*:))(?:[^\s\p{Cc}"<>\\^`{|}%]|%[\da-f]{2})*$/iu;

const { required, optional } = propertiesOf("Cluster");

export const properties = {
  name: optional(objectName("unicode", 40), { description: "The name, unique in the engine.", path: "name" }),
  description: optional(text({ maxLength: 4000 }), { description: "What the cluster is for.", path: "description" }),
  comment: optional(text(), { description: "A free-form note.", path: "comment" }),
  dataCenter: required(reference(kinds.dataCenter), {
    description: "The data center that holds the cluster.",
    path: "data_center",
    change: "replace",
  }),
  version: optional(compatibilityLevel(), {
    description: "The compatibility version. Running VMs take a new one at their next boot.",
    defaultText: "the data center's",
    changeLimit: "conditional",
    path: "version",
    always: true,
    keepWhenRemoved: true,
  }),
  cpuType: optional(text(), {
    description: "The CPU that every host must offer, such as `Intel Nehalem Family`.",
    defaultText: "the first host's",
    path: "cpu.type",
    keepWhenRemoved: true,
  }),
  architecture: optional(choice(ENUMS.Architecture.filter((word) => word !== "undefined")), {
    description: "The CPU architecture, for a cluster that has no CPU type yet.",
    path: "cpu.architecture",
    keepWhenRemoved: true,
    changesWith: ["cpuType"],
  }),
  biosType: optional(choice(ENUMS.BiosType.filter((word) => word !== "cluster_default")), {
    description: "The chipset and firmware of new VMs. The Q35 types need an x86 CPU type or architecture.",
    path: "bios_type",
    keepWhenRemoved: true,
    changesWith: ["architecture", "cpuType"],
  }),
  managementNetwork: optional(reference(kinds.network), {
    description: "The network that links hosts to the engine. It is fixed once there are hosts.",
    defaultText: '`"ovirtmgmt"`',
    changeLimit: "conditional",
    since: "3.6",
    keepWhenRemoved: true,
  }),
  macPool: optional(reference(kinds.macPool), {
    description: "The pool that VMs' MAC addresses come from.",
    defaultText: "the engine's default pool",
    write: (id) => ({ mac_pool: { id } }),
    since: "4.1",
    clear: {},
  }),
  schedulingPolicy: optional(reference(kinds.schedulingPolicy), {
    description: "How VMs are spread over hosts: `none`, `evenly_distributed`, `power_saving` and so on.",
    path: "scheduling_policy",
    engineDefault: NO_SCHEDULING,
    defaultText: '`"none"`',
  }),
  schedulingProperties: optional(textMap(), {
    description: "Settings of the scheduling policy, such as `HighUtilization`. Others are left alone.",
    write: (map) => ({ custom_scheduling_policy_properties: toPairs(map) }),
    since: "3.5",
    shared: true,
    changesWith: ["schedulingPolicy", "dataCenter"],
  }),
  haReservation: optional(flag(), {
    description: "Whether the engine warns when highly available VMs would find no room after a host failure.",
    path: "ha_reservation",
    engineDefault: false,
  }),
  threadsAsCores: optional(flag(), {
    description: "Whether hosts' CPU threads count as cores in scheduling.",
    path: "threads_as_cores",
    engineDefault: false,
  }),
  memoryPolicy: optional(memoryPolicy, { description: "How hosts share memory among VMs." }),
  migration: optional(migration, { description: "How VMs move between hosts." }),
  fencing: optional(fencing, {
    description: "When the engine restarts a host through its fence agents.",
    path: "fencing_policy",
    sendWhole: true,
  }),
  virtService: optional(flag(), {
    description: "Whether the hosts run VMs.",
    path: "virt_service",
    engineDefault: true,
  }),
  glusterService: optional(flag(), {
    description: "Whether the hosts serve Gluster volumes.",
    path: "gluster_service",
    engineDefault: false,
  }),
  switchType: optional(choice(ENUMS.SwitchType), {
    description: "Linux bridges (`legacy`) or Open vSwitch.",
    path: "switch_type",
    engineDefault: "legacy",
  }),
  firewallType: optional(choice(ENUMS.FirewallType), {
    description: "The firewall that installing a host sets up.",
    path: "firewall_type",
    engineDefault: "firewalld",
  }),
  vncEncryption: optional(flag(), {
    description: "Whether VNC consoles are encrypted. Hosts take a change when they are reinstalled.",
    path: "vnc_encryption",
    engineDefault: true,
  }),
  spiceProxy: optional(text({ pattern: URI, accepts: "a URL", maxLength: 255 }), {
    description: "The proxy for SPICE consoles, as a URL.",
    path: "display.proxy",
  }),
  hardwareRng: optional(flag(), {
    description: "Whether every host must have a hardware random number generator.",
    read: ({ required_rng_sources: sources }) => sources?.includes("hwrng") ?? false,
    // The engine adds the software source by itself.
    write: (wanted) => ({ required_rng_sources: wanted ? ["hwrng"] : [] }),
    since: "3.5",
    engineDefault: false,
  }),
};

export type ClusterValues = ValuesOf<typeof properties>;
