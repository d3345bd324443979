import type { SomeVm } from "../inputs/block";
import { DEFAULT_TIME_ZONES } from "../inputs/system";

/** Leaves out what the engine picks by itself, and would only stand in the way of a later move. */
export function importedInputs(actual: SomeVm): SomeVm {
  // A VM that is being made shows its disks only at the end, and those that an import misses are never its own.
  if (actual.status === "image_locked")
    throw new Error(`VM ${actual.name} is locked while the engine works on its disks. Try again when that has ended.`);
  const disks = Object.entries(actual.disks ?? {}).map(([key, { name, ...disk } = {}]) => [
    key,
    { ...disk, name: name === key ? undefined : name, diskProfile: undefined },
  ]);
  const inputs: SomeVm = {
    ...actual,
    quota: undefined,
    cpu: { ...actual.cpu, profile: undefined },
    disks: Object.fromEntries(disks),
    display: actual.display?.protocol === "none" ? { protocol: "none" } : actual.display,
    timeZone: DEFAULT_TIME_ZONES.includes(actual.timeZone ?? "") ? undefined : actual.timeZone,
  };
  if (!actual.instanceType) return inputs;
  return {
    ...inputs,
    memory: undefined,
    guaranteedMemory: undefined,
    ioThreads: undefined,
    cpu: { ...inputs.cpu, sockets: undefined, cores: undefined, threads: undefined },
    highAvailability: { leaseStorageDomain: actual.highAvailability?.leaseStorageDomain },
    placement: { hosts: actual.placement?.hosts },
    migration: { ...actual.migration, downtime: undefined },
  };
}
