import type { StructName } from "../../../model";

/**
 * Where a part of a v4 element stands in v3: `[v4 path, v3 path]`, where `@` marks an attribute.
 * With `before`, only engines older than that are sent the v3 form. Replies are read in either form.
 */
export type Move = readonly [v4: string, v3: string, before?: string];

const attributes = (...names: string[]): Move[] => names.map((name) => [name, `@${name}`]);

/** These hold for every type. */
export const COMMON_MOVES: Move[] = [
  ["status_detail", "status/detail"],
  ["status", "status/state"],
  ["creation_status", "creation_status/state"],
  ["external_status", "external_status/state"],
  ["vm_pool", "vmpool"],
  ["network_labels", "labels"],
];

export const MOVES: { [Type in StructName]?: Move[] } = {
  Action: [["iscsi_targets/iscsi_target", "iscsi_target"]],
  Agent: attributes("type"),
  Cluster: [["custom_scheduling_policy_properties", "scheduling_policy/properties"]],
  Console: attributes("enabled"),
  Core: attributes("index", "socket"),
  Cpu: [["type", "@id"]],
  CpuTopology: attributes("sockets", "cores", "threads"),
  CpuTune: [["vcpu_pins/vcpu_pin", "vcpu_pin"]],
  CpuType: [["name", "@id"]],
  ClusterLevel: [["cpu_types", "cpus"]],
  CustomProperty: attributes("name", "value", "regexp"),
  Disk: [["lun_storage", "lunStorage", "3.2"]],
  Host: [
    ["spm/priority", "storage_manager/@priority", "3.5"],
    ["se_linux", "selinux"],
  ],
  HostStorage: [["logical_units/logical_unit", "logical_unit"]],
  Ip: attributes("address", "netmask", "gateway", "version"),
  Mac: attributes("address"),
  MemoryOverCommit: attributes("percent"),
  MemoryPolicy: [["over_commit", "overcommit"]],
  NetworkAttachment: [["in_sync", "reported_configurations/in_sync"]],
  Nic: [["plugged", "active", "3.2"]],
  OperatingSystem: [...attributes("type"), ["boot/devices/device", "boot/@dev"]],
  Option: attributes("name", "value", "type"),
  Payload: attributes("type"),
  PowerManagement: attributes("type"),
  ProductInfo: [["version/full_version", "full_version"]],
  Qos: attributes("type"),
  Snapshot: [["snapshot_type", "type"]],
  Statistic: [
    ["kind", "type"],
    ["type", "values/@type"],
  ],
  Tag: [["parent", "parent/tag"]],
  VcpuPin: attributes("vcpu", "cpu_set"),
  Version: attributes("major", "minor", "build", "revision", "full_version"),
  VirtioScsi: attributes("enabled"),
  Vm: [["fqdn", "guest_info/fqdn"]],
  VmBase: [["time_zone/name", "timezone", "3.6"]],
  VmPlacementPolicy: [["hosts/host", "host", "3.6"]],
  VolumeGroup: [["logical_units/logical_unit", "logical_unit"]],
};

/** The elements that v3 names otherwise, as roots or as items of a list. */
export const ELEMENTS: Record<string, string> = {
  vm_pool: "vmpool",
  quota_cluster_limit: "cluster_quota_limit",
  quota_storage_limit: "storage_quota_limit",
  network_label: "label",
  host_storage: "storage",
  required_rng_source: "source",
};

export const PATH_SEGMENTS: Record<string, string> = {
  networklabels: "labels",
  previewsnapshot: "preview_snapshot",
  commitsnapshot: "commit_snapshot",
  undosnapshot: "undo_snapshot",
};

/** Enum values that v3 spells otherwise. */
export const ENUM_VALUES: Record<string, string> = { "rhev-h": "rhev_h" };
