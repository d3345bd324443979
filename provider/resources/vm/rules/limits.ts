/** How many CPUs and how much memory a compatibility level allows. */
import type { Architecture } from "../../../../model";
import { GiB, MiB, type Context } from "../../../lifecycle";
import { systemTraits } from "./operating-systems";
import { engineOption } from "./options";

export interface Topology {
  sockets?: number;
  cores?: number;
  threads?: number;
}

/** No level allows less, so smaller machines cost no request. */
const SURE = { cpus: 16, memory: 16 * GiB };

export function cpuCount({ sockets = 1, cores = 1, threads = 1 }: Topology = {}): number {
  return sockets * cores * threads;
}

export async function cpuCountProblem(
  context: Context,
  cpu: Topology,
  level: string,
  architecture: Architecture = "x86_64",
): Promise<string | undefined> {
  if (cpuCount(cpu) <= SURE.cpus) return undefined;
  const sockets = Number(await engineOption(context, "MaxNumOfVmSockets", level));
  if ((cpu.sockets ?? 1) > sockets) return `At level ${level} a VM has at most ${sockets} sockets.`;
  const byFamily = (await engineOption(context, "MaxNumOfVmCpus", level)) ?? "";
  const most = Number(new RegExp(`${architecture.slice(0, 3)}\\w*=(\\d+)`).exec(byFamily)?.[1]);
  return cpuCount(cpu) > most
    ? `These are ${cpuCount(cpu)} virtual CPUs, and at level ${level} a VM has at most ${most}.`
    : undefined;
}

/** The limit in bytes, if `maxMemory` passes it. */
export async function passedMemoryLimit(
  context: Context,
  maxMemory: number,
  osType: string,
  level: string,
): Promise<number | undefined> {
  if (maxMemory <= SURE.memory) return undefined;
  const kind = systemTraits(osType).is32Bit ? "32" : osType.endsWith("ppc64") ? "Ppc64" : "64";
  const limit = Number((await engineOption(context, `VM${kind}BitMaxMemorySizeInMB`, level)) || NaN) * MiB;
  return maxMemory > limit ? limit : undefined;
}
