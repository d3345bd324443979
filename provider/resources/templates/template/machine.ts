/** The engine's rules on a template's hardware. It checks some only at an edit, and then at every one. */
import type { Template, VmBase } from "../../../../model";
import { levelOf } from "../../../api";
import { inputName, kinds, PropertyError, type Context, type PlanStep } from "../../../lifecycle";
import { operatingSystemNamed } from "../../vm/inputs/system";
import { cpuCount, cpuCountProblem } from "../../vm/rules/limits";
import { systemTraits } from "../../vm/rules/operating-systems";
import { planMemoryLimit } from "../hardware";
import type { TemplateValues } from "./properties";

type Step = PlanStep<Template, TemplateValues>;

export async function needsTpm(context: Context, osType: string | undefined): Promise<boolean> {
  return osType !== undefined && (await operatingSystemNamed(context, osType))?.tpm_support === "required";
}

async function levelFor({ directory }: Context, base: VmBase, clusterId?: string): Promise<string | undefined> {
  const own = base.custom_compatibility_version;
  const version = own?.major ? own : clusterId && (await directory.known(kinds.cluster, clusterId))?.version;
  return version ? levelOf(version) : undefined;
}

async function firmwareProblem(step: Step, osType: string, firmware: string): Promise<string | undefined> {
  const { takesQ35, takesSecureBoot } = systemTraits(osType);
  const instead =
    (firmware.startsWith("q35") && !takesQ35 && "i440fx_sea_bios") ||
    (firmware === "q35_secure_boot" && !takesSecureBoot && "q35_ovmf") ||
    (firmware.endsWith("sea_bios") && (await needsTpm(step, osType)) && "q35_ovmf");
  return instead ? `${osType} does not run on "${firmware}". Set ${inputName("firmware")} to "${instead}".` : undefined;
}

/** `base` has what the program leaves out. `isStrict` says that the engine will apply the rules of an edit. */
export async function planMachine(step: Step, base: VmBase, isStrict: boolean): Promise<void> {
  const { known, directory, planned, changes, declares, isUnknown, preview, warn } = step;
  if (isUnknown("cluster") || isUnknown("os")) return;
  const clusterId = known.cluster ?? base.cluster?.id;
  const isSettled = clusterId && !(preview && planned.updates.has(clusterId));
  const cluster = isSettled ? await directory.known(kinds.cluster, clusterId) : undefined;
  const level = cluster && (await levelFor(step, base, clusterId));
  const osType = known.os?.type ?? base.os?.type ?? "other";
  const traits = systemTraits(osType);

  const has = cluster?.cpu?.architecture;
  const needs = changes.has("os.type") && (await operatingSystemNamed(step, osType))?.architecture;
  if (needs && has && has !== "undefined" && needs !== has)
    throw new PropertyError("os.type", `${osType} is for ${needs}, and the cluster is ${has}.`);
  // The temporary VM has the same system.
  if (!step.current && declares("disk") && traits.oldCpus?.test(cluster?.cpu?.type ?? ""))
    throw new PropertyError("os.type", `The cluster's ${cluster?.cpu?.type} is too old for ${osType}.`);

  if (!isUnknown("cpu") && changes.has("cpu", "os.type", "cluster")) {
    const cpu = { ...base.cpu?.topology, ...known.cpu };
    const tooMany = level && (await cpuCountProblem(step, cpu, level, has));
    if (tooMany) throw new PropertyError("cpu", tooMany);
    if (cpuCount(cpu) < traits.leastCpus)
      throw new PropertyError("cpu", `${osType} needs at least ${traits.leastCpus} virtual CPUs.`);
  }
  if (level && changes.has("memory", "maxMemory", "os.type", "cluster"))
    await planMemoryLimit(step, base, osType, level);

  const firmware = isUnknown("firmware") ? undefined : (known.firmware ?? base.bios?.type ?? cluster?.bios_type);
  const problem = firmware && changes.has() && (await firmwareProblem(step, osType, firmware));
  if (problem && isStrict) throw new PropertyError("firmware", problem);
  if (problem && preview) warn(`firmware: ${problem} The engine will refuse to edit the template as it is.`);
}
