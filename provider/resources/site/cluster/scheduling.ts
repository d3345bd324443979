/** The properties of the built-in scheduling policies. The API lists only those that have a default. */
import type { Cluster } from "../../../../model";
import { atLeast } from "../../../api";
import {
  kinds,
  listed,
  outcomeOf,
  PropertyError,
  suggestion,
  type PlanStep,
  type ValidateStep,
} from "../../../lifecycle";
import type { ClusterValues } from "./properties";

type Rule = [pattern: RegExp, expected: string];

const COUNT: Rule = [/^\d+$/, "a whole number"];
const PLAIN_COUNT: Rule = [/^(0|[1-9]\d*)$/, "a whole number"];
const POSITIVE: Rule = [/^[1-9]\d*$/, "a whole number from 1 up"];

const VALUES = new Map<string, Rule>([
  ["CpuOverCommitDurationMinutes", POSITIVE],
  ["EnableAutomaticHostPowerManagement", [/^(true|false)$/, "true or false"]],
  ["HeSparesCount", COUNT],
  ["HighUtilization", [/^[5-9]\d$/, "a whole number from 50 to 99"]],
  ["HighVmCount", PLAIN_COUNT],
  ["HostsInReserve", COUNT],
  ["LowUtilization", [/^[1-4]?\d$/, "a whole number from 0 to 49"]],
  ["MaxFreeMemoryForOverUtilized", POSITIVE],
  ["MaximumAllowedSwapUsage", [/^1?\d?\d$/, "a whole number from 0 to 199"]],
  ["MigrationThreshold", [/^([2-9]|[1-9]\d+)$/, "a whole number from 2 up"]],
  ["MinFreeMemoryForUnderUtilized", POSITIVE],
  ["ScaleDown", [/^(100|[1-9]\d?)$/, "a whole number from 1 to 100"]],
  ["SpmVmGrace", PLAIN_COUNT],
  ["VCpuToPhysicalCpuRatio", [/^[0-2](\.\d+)?$/, "a number from 0 to below 3"]],
]);

const OF_ALL = [
  "CpuOverCommitDurationMinutes",
  "HeSparesCount",
  "HighUtilization",
  "MaximumAllowedSwapUsage",
  "ScaleDown",
];
const MEMORY = ["MaxFreeMemoryForOverUtilized", "MinFreeMemoryForUnderUtilized"];

const OF_POLICY = new Map([
  ["none", ["VCpuToPhysicalCpuRatio"]],
  ["cluster_maintenance", ["VCpuToPhysicalCpuRatio"]],
  ["evenly_distributed", [...MEMORY, "VCpuToPhysicalCpuRatio"]],
  ["power_saving", [...MEMORY, "EnableAutomaticHostPowerManagement", "HostsInReserve", "LowUtilization"]],
  ["vm_evenly_distributed", [...MEMORY, "HighVmCount", "MigrationThreshold", "SpmVmGrace"]],
]);

export function validateScheduling({ known, problem }: ValidateStep<ClusterValues>): void {
  for (const [name, value] of Object.entries(known.schedulingProperties ?? {})) {
    const [pattern, expected] = VALUES.get(name) ?? [];
    if (value !== undefined && pattern?.test(value) === false)
      problem(["schedulingProperties", name], `${JSON.stringify(value)} is not valid: expected ${expected}.`);
  }
}

/** The engine drops a property that the policy does not have, without a word. */
export async function checkScheduling(step: PlanStep<Cluster, ClusterValues>): Promise<void> {
  const names = Object.keys(step.known.schedulingProperties ?? {});
  if (names.length === 0 || step.isUnknown("schedulingPolicy") || !atLeast(await step.engine.version(), "4.5")) return;
  const id = outcomeOf(step).schedulingPolicy;
  const policy = id ? await step.directory.nameById(kinds.schedulingPolicy, id) : "none";
  const own = OF_POLICY.get(policy ?? "");
  const taken = own && [...OF_ALL, ...own].sort();
  const stray = taken && names.find((name) => !taken.includes(name));
  if (!stray) return;
  const hint = (!VALUES.has(stray) && suggestion(stray, taken)) || ` It has ${listed(taken)}.`;
  throw new PropertyError(["schedulingProperties", stray], `The policy ${policy} has no such property.${hint}`);
}
