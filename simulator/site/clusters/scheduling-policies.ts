import type { Property, SchedulingPolicy } from "../../../model";
import { badRequest, list, missing, ok, type Part, type Router } from "../../core";
import type { Named } from "../../inventory/infrastructure/records";
import { fromProperties, lookUp, toProperties } from "../../inventory/rules";

interface Policy extends Named {
  defaults: Record<string, string>;
  /** Properties that it takes but does not set by itself. */
  optional?: string[];
}

export const NO_SCHEDULING = "b4ed2332-a7ac-4d5f-9596-99a439cb2812";

/** Every policy has the filters and weights that take these. */
const COMMON = ["HeSparesCount", "MaximumAllowedSwapUsage", "ScaleDown"];
const CPU_RATIO = "VCpuToPhysicalCpuRatio";
const MEMORY_THRESHOLDS = ["MaxFreeMemoryForOverUtilized", "MinFreeMemoryForUnderUtilized"];

export const SCHEDULING_POLICIES: Policy[] = [
  {
    id: "5a2b0939-7d46-4b73-a469-e9c2c7fc6a53",
    name: "power_saving",
    defaults: { HighUtilization: "80", LowUtilization: "20", HeSparesCount: "0", CpuOverCommitDurationMinutes: "2" },
    optional: [...MEMORY_THRESHOLDS, "HostsInReserve", "EnableAutomaticHostPowerManagement"],
  },
  {
    id: NO_SCHEDULING,
    name: "none",
    defaults: { HighUtilization: "80", CpuOverCommitDurationMinutes: "2" },
    optional: [CPU_RATIO],
  },
  {
    id: "7677771e-5eab-422e-83fa-dc04080d21b7",
    name: "cluster_maintenance",
    defaults: { HighUtilization: "80", CpuOverCommitDurationMinutes: "2" },
    optional: [CPU_RATIO],
  },
  {
    id: "20d25257-b4bd-4589-92a6-c4c5c5d3fd1a",
    name: "evenly_distributed",
    defaults: {
      HighUtilization: "80",
      HeSparesCount: "0",
      CpuOverCommitDurationMinutes: "2",
      VCpuToPhysicalCpuRatio: "0",
    },
    optional: MEMORY_THRESHOLDS,
  },
  {
    id: "8d5d7bec-68de-4a67-b53e-0ac54686d579",
    name: "vm_evenly_distributed",
    defaults: {
      HighUtilization: "80",
      HeSparesCount: "0",
      CpuOverCommitDurationMinutes: "2",
      HighVmCount: "10",
      SpmVmGrace: "5",
      MigrationThreshold: "5",
    },
    optional: MEMORY_THRESHOLDS,
  },
];

const RANGES: Record<string, [least: number, most: number]> = {
  CpuOverCommitDurationMinutes: [1, Infinity],
  HighUtilization: [50, 99],
  LowUtilization: [0, 49],
  MaxFreeMemoryForOverUtilized: [1, Infinity],
  MaximumAllowedSwapUsage: [0, 199],
  MigrationThreshold: [2, Infinity],
  MinFreeMemoryForUnderUtilized: [1, Infinity],
  ScaleDown: [1, 100],
};

function isLegal(name: string, value: string): boolean {
  if (name === "EnableAutomaticHostPowerManagement") return value === "true" || value === "false";
  if (name === CPU_RATIO) return /^[0-2](\.\d+)?$/.test(value);
  const [least, most] = RANGES[name] ?? [0, Infinity];
  return /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most;
}

/** Sent properties join the stored ones. Those that the policy does not know are dropped without a word. */
export function mergeProperties(
  action: string,
  policy: Policy,
  stored: Property[] = [],
  sent: Property[] = [],
): Property[] {
  const known = [...COMMON, ...Object.keys(policy.defaults), ...(policy.optional ?? [])];
  const merged = new Map(fromProperties([...stored, ...sent]).filter(([name]) => known.includes(name)));
  for (const [name, value] of Object.entries(policy.defaults)) if (!merged.has(name)) merged.set(name, value);
  const illegal = [...merged].flatMap(([name, value]) => (isLegal(name, value) ? [] : name));
  if (illegal.length === 0) return toProperties(merged);
  throw badRequest(
    `Cannot ${action} Cluster if some of the specified custom properties have illegal values. The keys are: ${illegal.join(",")}`,
  );
}

function view({ id, name, defaults }: Policy): SchedulingPolicy {
  const properties = toProperties(Object.entries(defaults));
  return { id, name, default_policy: id === NO_SCHEDULING, locked: true, properties };
}

function routes(router: Router): void {
  router.get("schedulingpolicies", () => list("SchedulingPolicy", SCHEDULING_POLICIES.map(view)));
  router.get("schedulingpolicies/:policy", (request) => {
    const policy = lookUp(SCHEDULING_POLICIES, { id: request.param("policy") });
    if (!policy) throw missing();
    return ok("SchedulingPolicy", view(policy));
  });
}

export const part: Part = { routes };
