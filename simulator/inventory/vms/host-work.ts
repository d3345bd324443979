import type { Engine } from "../../core";

/** The work on VMs and disks that `engine.hostFailures.arm` can make fail. */
export type HostWork =
  | "launch"
  | "migrate"
  | "hotPlugCpu"
  | "hotPlugMemory"
  | "hotPlugNic"
  | "hotUnplugNic"
  | "hotPlugDisk"
  | "hotUnplugDisk"
  /** The host refuses a new disk at once. */
  | "acceptVolume"
  /** The task of a new disk fails, and the disk stays `locked`. */
  | "createVolume"
  | "extendVolume"
  | "moveImage"
  | "copyImage"
  /** The disks of a VM from a template or a snapshot; the VM vanishes. */
  | "createVmDisks"
  | "createSnapshot"
  | "mergeSnapshot"
  | "createTemplate";

export const HOST_ERROR = "Operation failed on the host";

/** `targets` are the names and ids by which a test can single this piece of work out. */
export function hostFails(engine: Engine, work: HostWork, ...targets: (string | undefined)[]): boolean {
  return engine.hostFailures.fails(work, ...targets);
}
