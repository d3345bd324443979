/** A cluster's memory, migration and fencing blocks. */
import { z } from "zod";
import { ENUMS } from "../../../../model";
import { choice, flag, integer, propertiesOf } from "../../../lifecycle";

const cluster = propertiesOf("Cluster");

export const memoryPolicy = z.object({
  overCommitPercent: cluster.optional(integer({ min: 1 }), {
    description: "How much memory VMs may be promised, as a percentage of a host's. Above 100 needs KSM or ballooning.",
    path: "memory_policy.over_commit.percent",
    engineDefault: 100,
  }),
  transparentHugePages: cluster.optional(flag(), {
    description: "Whether VMs use transparent huge pages.",
    path: "memory_policy.transparent_hugepages.enabled",
    engineDefault: false,
  }),
  ballooning: cluster.optional(flag(), {
    description: "Whether hosts reclaim unused memory from VMs.",
    path: "ballooning_enabled",
    engineDefault: true,
  }),
  ksm: cluster.optional(flag(), {
    description: "Whether hosts merge identical memory pages.",
    path: "ksm.enabled",
    engineDefault: true,
  }),
  ksmAcrossNumaNodes: cluster.optional(flag(), {
    description: "Whether pages are merged across NUMA nodes too.",
    path: "ksm.merge_across_nodes",
    engineDefault: true,
  }),
});

/** The API has no list of migration policies. These ids are the same in every engine. */
const POLICY_IDS = {
  legacy: "00000000-0000-0000-0000-000000000000",
  minimal_downtime: "80554327-0569-496b-bdeb-fcbbf52b827b",
  suspend_workload: "80554327-0569-496b-bdeb-fcbbf52b827c",
  post_copy: "a7aeedb2-8d66-4e51-bb22-32595027ce71",
  very_large_vms: "57237b82-b8c2-425f-b425-114b35219626",
};
const POLICIES = ["legacy", "minimal_downtime", "suspend_workload", "post_copy", "very_large_vms"] as const;

export const migration = z.object({
  policy: cluster.optional(choice(POLICIES), {
    description: "How a live migration is brought to an end.",
    since: "4.0",
    read: (it) => POLICIES.find((name) => POLICY_IDS[name] === (it.migration?.policy?.id ?? POLICY_IDS.legacy)),
    write: (name) => ({ migration: { policy: { id: POLICY_IDS[name] } } }),
    engineDefault: "legacy",
  }),
  bandwidth: cluster.optional(choice(ENUMS.MigrationBandwidthAssignmentMethod), {
    description: "How the bandwidth for migrations is chosen. `custom` needs `bandwidthMbps`.",
    path: "migration.bandwidth.assignment_method",
    engineDefault: "auto",
  }),
  bandwidthMbps: cluster.optional(integer({ min: 1 }), {
    description: "The custom bandwidth, in megabits a second.",
    path: "migration.bandwidth.custom_value",
    changesWith: ["migration.bandwidth"],
  }),
  autoConverge: cluster.optional(choice(ENUMS.InheritableBoolean), {
    description: "Whether a busy VM is slowed down so that its migration ends.",
    path: "migration.auto_converge",
    engineDefault: "inherit",
  }),
  compressed: cluster.optional(choice(ENUMS.InheritableBoolean), {
    description: "Whether memory is compressed on its way.",
    path: "migration.compressed",
    engineDefault: "inherit",
  }),
  encrypted: cluster.optional(choice(ENUMS.InheritableBoolean), {
    description: "Whether migrations are encrypted.",
    path: "migration.encrypted",
    engineDefault: "inherit",
  }),
  parallel: cluster.optional(choice(["disabled", "auto", "auto_parallel", "custom"]), {
    description: "Whether a migration uses several connections. `custom` needs `parallelConnections`.",
    path: "migration.parallel_migrations_policy",
    engineDefault: "disabled",
  }),
  parallelConnections: cluster.optional(integer({ min: 2, max: 255 }), {
    description: "The custom number of connections.",
    path: "migration.custom_parallel_migrations",
    changesWith: ["migration.parallel"],
  }),
  onHostError: cluster.optional(choice(ENUMS.MigrateOnError), {
    description: "Which VMs leave a host that becomes non-operational.",
    path: "error_handling.on_error",
    engineDefault: "migrate",
  }),
});

const policy = propertiesOf("FencingPolicy");

export const fencing = z.object({
  enabled: policy.optional(flag(), {
    description: "Whether the engine restarts hosts that stop answering.",
    path: "enabled",
    engineDefault: true,
  }),
  skipIfStorageActive: policy.optional(flag(), {
    description: "Spares a host that still renews its lease on storage.",
    path: "skip_if_sd_active.enabled",
    engineDefault: false,
  }),
  skipIfConnectivityBroken: policy.optional(flag(), {
    description: "Spares hosts while many of them are unreachable at once.",
    path: "skip_if_connectivity_broken.enabled",
    engineDefault: false,
  }),
  connectivityThresholdPercent: policy.optional(integer({ min: 1, max: 100 }), {
    description: "The share of unreachable hosts that counts as many.",
    path: "skip_if_connectivity_broken.threshold",
    engineDefault: 50,
  }),
  skipIfGlusterBricksUp: policy.optional(flag(), {
    description: "Spares a host whose Gluster bricks are running.",
    path: "skip_if_gluster_bricks_up",
    engineDefault: false,
  }),
  skipIfGlusterQuorumNotMet: policy.optional(flag(), {
    description: "Spares a host that a Gluster volume needs for its quorum.",
    path: "skip_if_gluster_quorum_not_met",
    engineDefault: false,
  }),
});
