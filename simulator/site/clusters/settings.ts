/** How a body is laid over a cluster, with the engine's defaults and side effects. */
import type { BiosType, Cluster, FencingPolicy, MigrationOptions } from "../../../model";
import { badRequest, ErrorPage, type Engine } from "../../core";
import { compareLevels, cpuTypeAt, levelFrom } from "../../inventory/infrastructure/levels";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { macPools } from "../../inventory/infrastructure/tables";
import { isReference, overlay, pick, resolve } from "../../inventory/rules";
import { mergeProperties, SCHEDULING_POLICIES } from "./scheduling-policies";

const FENCING: FencingPolicy = {
  enabled: true,
  skip_if_connectivity_broken: { enabled: false, threshold: 50 },
  skip_if_gluster_bricks_up: false,
  skip_if_gluster_quorum_not_met: false,
  skip_if_sd_active: { enabled: false },
};

export const DEFAULT_SETTINGS: Cluster = {
  description: "",
  comment: "",
  ballooning_enabled: true,
  error_handling: { on_error: "migrate" },
  fencing_policy: FENCING,
  fips_mode: "undefined",
  firewall_type: "firewalld",
  gluster_service: false,
  ha_reservation: false,
  ksm: { enabled: true, merge_across_nodes: true },
  log_max_memory_used_threshold: 95,
  log_max_memory_used_threshold_type: "percentage",
  memory_policy: { over_commit: { percent: 100 }, transparent_hugepages: { enabled: false } },
  migration: {
    auto_converge: "inherit",
    bandwidth: { assignment_method: "auto" },
    compressed: "inherit",
    encrypted: "inherit",
    parallel_migrations_policy: "disabled",
  },
  required_rng_sources: ["urandom"],
  switch_type: "legacy",
  threads_as_cores: false,
  trusted_service: false,
  tunnel_migration: false,
  upgrade_in_progress: false,
  upgrade_percent_complete: 0,
  virt_service: true,
  vnc_encryption: true,
};

const MERGED = [
  "description",
  "comment",
  "ballooning_enabled",
  "display",
  "error_handling",
  "fips_mode",
  "firewall_type",
  "gluster_service",
  "gluster_tuned_profile",
  "ha_reservation",
  "ksm",
  "log_max_memory_used_threshold",
  "log_max_memory_used_threshold_type",
  "serial_number",
  "switch_type",
  "threads_as_cores",
  "trusted_service",
  "tunnel_migration",
  "virt_service",
  "vnc_encryption",
] as const;

function migrationAfter(stored: MigrationOptions = {}, sent: MigrationOptions = {}): MigrationOptions {
  // Each amount is read only beside its method.
  const next = overlay(stored, {
    ...sent,
    bandwidth: sent.bandwidth?.assignment_method && sent.bandwidth,
    custom_parallel_migrations: sent.parallel_migrations_policy && sent.custom_parallel_migrations,
  });
  if (sent.policy) next.policy = sent.policy.id === undefined ? undefined : { id: sent.policy.id };
  if (next.bandwidth?.assignment_method !== "custom") next.bandwidth = { ...next.bandwidth, custom_value: undefined };
  if (next.parallel_migrations_policy !== "custom") next.custom_parallel_migrations = undefined;
  return next;
}

function settingsAfter(stored: Cluster, body: Cluster): Cluster {
  const next = overlay(stored, pick(body, MERGED));
  next.migration = migrationAfter(stored.migration, body.migration);
  const { skip_if_sd_active, skip_if_connectivity_broken } = body.fencing_policy ?? {};
  if ([skip_if_sd_active, skip_if_connectivity_broken].some((rule) => rule && rule.enabled === undefined)) {
    throw new ErrorPage(500, "java.lang.NullPointerException: a fencing rule has no enabled");
  }
  if (body.fencing_policy) next.fencing_policy = overlay(FENCING, body.fencing_policy);
  if (body.required_rng_sources) {
    next.required_rng_sources = body.required_rng_sources.includes("hwrng") ? ["urandom", "hwrng"] : ["urandom"];
  }
  if (body.memory_policy ?? body.version) {
    // Naming either of these turns huge pages on, unless the body says otherwise.
    const { over_commit, transparent_hugepages } = body.memory_policy ?? {};
    next.memory_policy = overlay(stored.memory_policy ?? {}, {
      over_commit,
      transparent_hugepages: { enabled: transparent_hugepages?.enabled ?? true },
    });
  }
  return next;
}

export function defaultBiosType({ architecture, version }: ClusterRecord): BiosType | undefined {
  if (architecture === "undefined") return undefined;
  if (architecture !== "x86_64" || compareLevels(version, { major: 4, minor: 4 }) < 0) return "i440fx_sea_bios";
  return compareLevels(version, { major: 4, minor: 6 }) > 0 ? "q35_ovmf" : "q35_sea_bios";
}

export function edited(engine: Engine, current: ClusterRecord, body: Cluster, action: string): ClusterRecord {
  const next: ClusterRecord = {
    ...current,
    name: body.name ?? current.name,
    version: levelFrom(body.version) ?? current.version,
    cpuType: body.cpu?.type ?? current.cpuType,
    settings: settingsAfter(current.settings, body),
  };
  const cpu = cpuTypeAt(next.version, next.cpuType);
  next.architecture = cpu?.architecture ?? body.cpu?.architecture ?? current.architecture;
  const biosType = body.bios_type ?? current.biosType;
  next.biosType = biosType === undefined || biosType === "cluster_default" ? defaultBiosType(next) : biosType;
  if (isReference(body.mac_pool)) next.macPoolId = resolve(macPools(engine).all(), body.mac_pool, "MacPool").id;

  // A policy's name counts on an add only. On an update the stored id wins over it.
  const sent = body.scheduling_policy;
  const byName = action === "create" && sent?.id === undefined && sent?.name !== undefined;
  const policy = SCHEDULING_POLICIES.find(({ id, name }) =>
    byName ? name === sent.name : id === (sent?.id ?? current.schedulingPolicyId),
  );
  if (!policy) throw badRequest(`Cannot ${action} Cluster. Parameters are invalid.`);
  next.schedulingPolicyId = policy.id;
  next.settings.custom_scheduling_policy_properties = mergeProperties(
    action,
    policy,
    current.settings.custom_scheduling_policy_properties,
    body.custom_scheduling_policy_properties,
  );
  return next;
}
