/** What the engine would refuse or ignore in a cluster's inputs. */
import type { Cluster, CpuType } from "../../../../model";
import { atLeast, compareVersions, levelOf, looseTerm } from "../../../api";
import {
  describeAll,
  inputName,
  kinds,
  listed,
  orNone,
  outcomeOf,
  PropertyError,
  suggestion,
  warnOfRefusal,
  type PlanStep,
} from "../../../lifecycle";
import { MEMBER_KINDS, membersOf } from "../../grouping/members";
import { checkLevel, knownLevels } from "../levels";
import type { ClusterValues } from "./properties";
import { checkScheduling } from "./scheduling";

type Step = PlanStep<Cluster, ClusterValues>;
type Current = NonNullable<Step["current"]>;

async function cpuOf(step: Step): Promise<CpuType | undefined> {
  const { cpuType, version: level } = outcomeOf(step);
  if (!cpuType) return undefined;
  const levels = (await knownLevels(step)).filter(({ id }) => level === undefined || id === level);
  const types = levels.flatMap(({ cpu_types = [] }) => cpu_types);
  const found = types.find(({ name }) => name === cpuType);
  if (found || types.length === 0 || !step.changes.has("cpuType", "version")) return found;
  const names = [...new Set(types.flatMap(({ name }) => name ?? []))];
  const hint = suggestion(cpuType, names) || ` It accepts ${listed(names, 60)}.`;
  throw new PropertyError("cpuType", `"${cpuType}" is not a CPU type${level ? ` of version ${level}` : ""}.${hint}`);
}

/** Returns the architecture that the cluster will have, where that is known. */
async function checkCpu(step: Step): Promise<string | undefined> {
  const cpu = await cpuOf(step);
  const { cpuType, biosType, architecture: own } = outcomeOf(step);
  if (cpu?.architecture && (step.known.architecture ?? cpu.architecture) !== cpu.architecture)
    throw new PropertyError("architecture", `The CPU type ${cpu.name} makes it ${cpu.architecture}.`);
  if (step.isUnknown("cpuType") || (cpuType ? !cpu : step.isUnknown("architecture"))) return undefined;
  const architecture = cpu?.architecture ?? own;
  if (biosType?.startsWith("q35") && architecture !== "x86_64" && !(await isBelow(step, "4.3"))) {
    const advice = `Give an x86 ${inputName("cpuType")} or ${inputName("architecture")}, or declare i440fx_sea_bios.`;
    throw new PropertyError("biosType", `The cluster would have ${biosType}, which is for x86 alone. ${advice}`);
  }
  return architecture;
}

async function levelOfDataCenter({ known, directory }: Step): Promise<string | undefined> {
  const version = known.dataCenter && (await directory.known(kinds.dataCenter, known.dataCenter))?.version;
  return version ? levelOf(version) : undefined;
}

async function isBelow(step: Step, level: string): Promise<boolean> {
  const own = step.isUnknown("version") ? undefined : (outcomeOf(step).version ?? (await levelOfDataCenter(step)));
  return own !== undefined && compareVersions(own, level) < 0;
}

function checkCombinations(step: Step): void {
  const { virtService, glusterService, memoryPolicy: memory = {} } = outcomeOf(step);
  if (virtService === false && !glusterService && !step.isUnknown("glusterService"))
    throw new PropertyError("virtService", `A cluster that runs no VMs needs ${inputName("glusterService")}.`);
  if ((memory.overCommitPercent ?? 100) > 100 && memory.ksm === false && memory.ballooning === false)
    throw new PropertyError("memoryPolicy", "The cluster would overcommit memory, which needs ksm or ballooning.");
}

/** The engine compares cluster names as a pattern, in any case and with `_` for any character, even to the old name. */
async function checkName(step: Step, name: string): Promise<void> {
  const pattern = new RegExp(`^${name.replace(/[^\p{L}\d_]/gu, (it) => `[${it}]`).replaceAll("_", ".")}$`, "iu");
  const old = step.current?.entity.name;
  if (old && pattern.test(old) && atLeast(await step.engine.version(), "4.5"))
    throw new PropertyError("name", `The engine takes "${name}" for the name in use, "${old}". Go by way of another.`);
  const clusters = step.preview ? await orNone(step.engine.list("Cluster", "clusters")) : [];
  const rival = clusters.find((it) => it.name !== name && it.name !== old && pattern.test(it.name ?? ""));
  if (rival) warnOfRefusal(step, "name", `To the engine it matches cluster ${rival.name}`, "that is renamed first");
}

async function foreseeInDataCenter(step: Step): Promise<void> {
  const { known, changes, current, engine, directory } = step;
  if (step.planned.updates.has(known.dataCenter ?? "")) return;
  const least = changes.has("version") && known.version && (await levelOfDataCenter(step));
  if (least && (await isBelow(step, least))) {
    const unless = current ? "the cluster exists already, as this one does" : "the data center is lowered first";
    warnOfRefusal(step, "version", `It is below the data center's ${least}`, unless);
  }
  if (current || !known.dataCenter || !(await directory.known(kinds.dataCenter, known.dataCenter))?.local) return;
  const [other] = await orNone(engine.list("Cluster", `datacenters/${known.dataCenter}/clusters`));
  if (other) warnOfRefusal(step, "dataCenter", `It is local, and has cluster ${other.name}`, "that goes first");
}

function vendorOf(cpuType: string | undefined): string | undefined {
  return /Intel|AMD|IBM/.exec(cpuType ?? "")?.[0];
}

async function foreseeWithContents(
  step: Step,
  { id, path, entity, actual }: Current,
  architecture?: string,
): Promise<void> {
  const { engine, known, changes } = step;
  const inside = <Item extends { cluster?: Cluster }>(all: Item[]): Item[] => all.filter((it) => it.cluster?.id === id);
  const hosts = async (serving = false): Promise<string[]> =>
    describeAll(
      "host",
      inside(await engine.list("Host", "hosts")).filter((it) => !serving || it.status !== "maintenance"),
    );
  const vms = async (): Promise<string[]> =>
    describeAll("VM", inside(await engine.list("Vm", "vms", { search: looseTerm("cluster", entity.name ?? "") })));
  const isolated = async (): Promise<string[]> =>
    describeAll(
      "isolated network",
      (await engine.list("Network", `${path}/networks`)).filter((it) => it.port_isolation),
    );
  const volumes = async (): Promise<string[]> =>
    describeAll("volume", await engine.list("GlusterVolume", `${path}/glustervolumes`));

  const isLowered = known.version !== undefined && compareVersions(known.version, levelOf(entity.version)) < 0;
  const isPorted =
    architecture !== undefined && ![architecture, "undefined"].includes(entity.cpu?.architecture ?? "undefined");
  const vendors = new Set([known.cpuType, actual.cpuType].flatMap((it) => vendorOf(it) ?? []));
  const rules: [input: string, applies: boolean, obstacles: () => Promise<string[]>, unless?: string][] = [
    ["version", isLowered, hosts],
    ["version", isLowered && (await isBelow(step, "4.5")), isolated],
    ["managementNetwork", true, hosts],
    [
      step.declares("cpuType") ? "cpuType" : "architecture",
      isPorted,
      async () => [...(await hosts()), ...(await vms())],
    ],
    ["cpuType", vendors.size > 1, () => hosts(true), "every host is in maintenance"],
    ["virtService", known.virtService === false, vms],
    ["glusterService", known.glusterService === false, volumes],
  ];
  for (const [input, applies, obstacles, unless = "that leaves first"] of rules) {
    const found = applies && changes.has(input) && !step.isUnknown(input) ? await obstacles() : [];
    if (found.length > 0) warnOfRefusal(step, input, `It changes on a cluster with ${listed(found)}`, unless);
  }
}

/** From version 4.4 on, one such label on a VM or a host stops every update of their cluster. */
async function foreseeImplicitGroups(step: Step, { id }: Current): Promise<void> {
  const { engine, directory, changes } = step;
  const [first] = changes.all;
  if (!first || !atLeast(await engine.version(), "4.4") || (await isBelow(step, "4.4"))) return;
  const labels = await orNone(engine.list("AffinityLabel", "affinitylabels"));
  for (const label of labels.filter((it) => it.has_implicit_affinity_group)) {
    for (const list of ["vms", "hosts"] as const) {
      const members = await membersOf(engine, `affinitylabels/${label.id}`, list);
      const homes = await Promise.all(members.map((it) => directory.holderOf(MEMBER_KINDS[list], it, kinds.cluster)));
      if (!homes.includes(id)) continue;
      const fact = `It changes while affinity label ${label.name}, which has an implicit group, is used in the cluster`;
      return warnOfRefusal(step, first.path, fact, "the label is taken off first");
    }
  }
}

export async function plan(step: Step): Promise<void> {
  const { known, changes, current } = step;
  if (known.name !== undefined && changes.has("name")) await checkName(step, known.name);
  if (known.version !== undefined && changes.has("version")) {
    await checkLevel(step, known.version);
    if (current && step.preview && compareVersions(known.version, levelOf(current.entity.version)) > 0) {
      step.warn(
        `Running VMs take version ${known.version} at their next boot. With hosts, it cannot be lowered again.`,
      );
    }
  }
  const architecture = changes.has("cpuType", "version", "architecture", "biosType") ? await checkCpu(step) : undefined;
  checkCombinations(step);
  if (changes.has("schedulingPolicy", "schedulingProperties")) await checkScheduling(step);
  if (!step.preview) return;
  const isParallel = (known.migration?.parallel ?? "disabled") !== "disabled";
  if (isParallel && changes.has("migration.parallel", "version") && (await isBelow(step, "4.7")))
    step.warn(`${inputName("migration.parallel")}: It does nothing in a cluster below version 4.7.`);
  await foreseeInDataCenter(step);
  if (!current) return;
  await foreseeWithContents(step, current, architecture);
  await foreseeImplicitGroups(step, current);
}
