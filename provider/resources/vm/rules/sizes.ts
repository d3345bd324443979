/** CPUs, memory, pinning and NUMA nodes, against each other and the engine's limits. */
import { formatSize, inputName, KiB, kinds, MiB, orNone, pathOf } from "../../../lifecycle";
import { cpuCount, cpuCountProblem, passedMemoryLimit } from "./limits";
import { isBelow } from "./machine";
import { systemTraits } from "./operating-systems";
import { settled, type Outcome } from "./outcome";

export const TOPOLOGY = ["cpu.sockets", "cpu.cores", "cpu.threads"];

/** The i440fx chipset numbers its CPUs with eight bits, in which cores and threads each take whole bits. */
function fitsI440fx({ sockets = 1, cores = 1, threads = 1 }): boolean {
  const idsPerSocket = 2 ** (Math.ceil(Math.log2(cores)) + Math.ceil(Math.log2(threads)));
  return sockets * idsPerSocket <= 256 && sockets * cores * threads <= 240;
}

async function checkCpus(it: Outcome): Promise<void> {
  const { vm, level, cluster, step } = it;
  const { cpu = {}, os: { type = "" } = {} } = vm;
  if (!it.knows(...TOPOLOGY)) return;
  const architecture = cluster?.cpu?.architecture;
  const byLevel = [...TOPOLOGY, "compatibilityVersion", "cluster"];
  const problem = level && it.touches(...byLevel) && (await cpuCountProblem(step, cpu, level, architecture));
  if (problem) it.refuse(byLevel, problem);
  const isNumbered = vm.firmware === "i440fx_sea_bios" && architecture === "x86_64" && !isBelow(level, "4.5");
  if (
    isNumbered &&
    cpu.pinningPolicy !== "resize_and_pin_numa" &&
    !fitsI440fx(cpu) &&
    it.touches(...TOPOLOGY, "firmware")
  )
    it.refuse([...TOPOLOGY, "firmware"], `These are too many CPUs for the ${inputName("firmware")} "i440fx_sea_bios".`);
  const { leastCpus } = systemTraits(type);
  const isWhole = [cpu.sockets, cpu.cores, cpu.threads].every(Boolean);
  if (isWhole && cpuCount(cpu) < leastCpus && it.touches(...TOPOLOGY, "os.type"))
    it.refuse([...TOPOLOGY, "os.type"], `${type} needs at least ${leastCpus} virtual CPUs.`);
}

async function checkMemory(it: Outcome): Promise<void> {
  const { vm, level, cluster, step } = it;
  const { memory = 0, maxMemory, os: { type } = {} } = vm;
  if (cluster?.cpu?.architecture === "ppc64" && memory % (256 * MiB) !== 0 && it.touches("memory"))
    it.refuse(["memory"], "On ppc64 it must be a multiple of 256 MiB.");
  const declared = step.known.maxMemory ?? Infinity;
  if (step.known.instanceType && declared < memory && it.touches("maxMemory", "memory"))
    it.refuse(
      ["maxMemory", "memory"],
      `${inputName("maxMemory")} is less than the instance type's ${formatSize(memory)}.`,
    );
  const inputs = ["maxMemory", "memory", "os.type", "compatibilityVersion"];
  if (!maxMemory || !type || !level || !it.touches(...inputs)) return;
  const limit = await passedMemoryLimit(step, maxMemory, type, level);
  if (limit === undefined) return;
  const advice = memory > limit ? "" : ` Set ${inputName("maxMemory")} to no more than that.`;
  it.refuse(
    inputs,
    `The maximum memory would be ${formatSize(maxMemory)}, and the engine allows ${type} ${formatSize(limit)}.${advice}`,
  );
}

/** The highest host CPU of a set such as "0-3,^1". Undefined for one that the engine takes for empty. */
export function highestOf(set: string): number | undefined {
  const parts = set.split(",");
  const ranges = parts.filter((part) => !part.startsWith("^")).map((part) => part.split("-").map(Number));
  if (/\^\d+-/.test(set) || ranges.some(([from = 0, to]) => to !== undefined && from >= to)) return undefined;
  const highest = ranges.flatMap(([from = 0, to = from]) => {
    let cpu = to;
    while (cpu >= from && parts.includes(`^${cpu}`)) cpu--;
    return cpu >= from ? [cpu] : [];
  });
  return highest.length > 0 ? Math.max(...highest) : undefined;
}

function checkPinning(it: Outcome): void {
  const { pins = {}, pinningPolicy } = it.vm.cpu ?? {};
  for (const [vcpu, set = ""] of it.touches("cpu.pins") ? Object.entries(pins) : []) {
    if (highestOf(set) === undefined)
      it.refuse(
        ["cpu.pins"],
        `"${set}" leaves CPU ${vcpu} no host CPU. A range must rise, and ^ excludes a single CPU.`,
      );
  }
  const pinning = ["cpu.pins", "cpu.pinningPolicy"];
  if (Object.keys(pins).length > 0 && (pinningPolicy ?? "none") !== "none" && it.touches(...pinning))
    it.refuse(pinning, `A VM has either ${inputName("cpu.pins")} or a ${inputName("cpu.pinningPolicy")}.`);
  if (pinningPolicy !== "dedicated") return;
  const byLevel = ["cpu.pinningPolicy", "compatibilityVersion", "cluster"];
  if (isBelow(it.level, "4.7") && it.touches(...byLevel)) it.refuse(byLevel, "Dedicated CPUs need level 4.7 or later.");
  if (it.vm.numaNodes?.some((node) => node.hostNodes?.length) && it.touches("cpu.pinningPolicy", "numaNodes"))
    it.refuse(["cpu.pinningPolicy", "numaNodes"], `A VM with dedicated CPUs cannot pin its ${inputName("numaNodes")}.`);
}

function checkNodes(it: Outcome): void {
  const { numaNodes: nodes = [], cpu, memory = Infinity, customProperties } = it.vm;
  const own = inputName("numaNodes");
  const count = cpuCount(cpu);
  const highest = Math.max(nodes.length - 1, ...nodes.flatMap(({ cpus = [] }) => cpus));
  if (cpu?.sockets && cpu.cores && cpu.threads && highest >= count && it.touches("numaNodes", ...TOPOLOGY))
    it.refuse(["numaNodes", ...TOPOLOGY], `${own} needs ${highest + 1} virtual CPUs, and the VM would have ${count}.`);
  const total = nodes.reduce((sum, node) => sum + (node.memory ?? 0), 0);
  if (total > memory && it.touches("numaNodes", "memory"))
    it.refuse(["numaNodes", "memory"], `${own} has ${formatSize(total)}, and the VM only ${formatSize(memory)}.`);
  const page = Number(customProperties?.hugepages) * KiB;
  if (page > 0 && nodes.some((node) => (node.memory ?? 0) % page !== 0) && it.touches("numaNodes", "customProperties"))
    it.refuse(["numaNodes", "customProperties"], `The memory of each of ${own} must be a whole number of huge pages.`);
  if (!it.touches("numaNodes")) return;
  if (nodes.some(({ tuneMode, hostNodes }) => tuneMode === "preferred" && hostNodes?.length !== 1))
    it.refuse(
      ["numaNodes"],
      `The ${inputName("tuneMode")} "preferred" needs exactly one of ${inputName("hostNodes")}.`,
    );
  if (nodes.some(({ tuneMode, hostNodes }) => tuneMode === "strict" && !hostNodes?.length))
    it.warn(["numaNodes"], `A ${inputName("tuneMode")} does nothing without ${inputName("hostNodes")}.`);
}

async function checkHostNodes(it: Outcome): Promise<void> {
  const { vm, step } = it;
  const { numaNodes: nodes = [], placement: { hosts } = {} } = vm;
  const inputs = ["numaNodes", "placement.hosts", "cluster"];
  if (nodes.length === 0 || vm.cpu?.pinningPolicy === "resize_and_pin_numa") return;
  if (!it.touches(...inputs) || !it.knows("cpu.pinningPolicy")) return;
  const pinned = nodes.flatMap(({ hostNodes = [] }) => hostNodes);
  if (pinned.length > 0 && !hosts?.length && (vm.placement?.affinity || hosts))
    it.refuse(
      inputs,
      `The ${inputName("hostNodes")} of ${inputName("numaNodes")} need ${inputName("placement.hosts")}.`,
    );
  for (const id of hosts ?? []) {
    const host = await settled(step, kinds.host, id);
    const theirs = host ? await orNone(step.engine.list("NumaNode", `${pathOf(kinds.host, id)}/numanodes`)) : [];
    if (theirs.length === 1) it.refuse(inputs, `The host ${host?.name} has no NUMA nodes to place a VM's on.`);
    const absent = pinned.find((index) => !theirs.some((node) => node.index === index));
    if (theirs.length > 0 && absent !== undefined)
      it.refuse(inputs, `The host ${host?.name} has no NUMA node ${absent}.`);
  }
}

export async function checkSizes(it: Outcome): Promise<void> {
  await checkCpus(it);
  await checkMemory(it);
  checkPinning(it);
  checkNodes(it);
  await checkHostNodes(it);
}
