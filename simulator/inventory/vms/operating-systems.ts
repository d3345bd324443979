import type { OperatingSystemInfo } from "../../../model";
import { OPERATING_SYSTEMS as KNOWN } from "../../built-in/generated/objects";

export const OPERATING_SYSTEMS: ReadonlyMap<string, OperatingSystemInfo> = new Map(
  KNOWN.map((system) => [system.name, system]),
);

export function isWindows(osType: string): boolean {
  return osType.startsWith("windows");
}

export function canUnplugCpus(osType: string): boolean {
  return !/^(other$|windows|freebsd)|s390x$/.test(osType);
}

/** The CPU models that are too old for a system, in the engine's spelling and order. */
export function unsupportedCpus(osType: string): string[] {
  if (/^windows_(10|11|2016|2019|202)/.test(osType)) return ["opteron_g1", "conroe", "nehalem", "penryn"];
  return /^windows_(8|2012)/.test(osType) ? ["opteron_g1", "conroe"] : [];
}

export function supportsQ35(osType: string): boolean {
  return !/^(rhel_[345]|windows_(xp|2003))(x64)?$/.test(osType);
}

export function supportsVirtioScsi(osType: string): boolean {
  return !/^(rhel_[345](x64)?|windows_xp|sles_11_ppc64)$/.test(osType);
}

export function bitsOf(osType: string): 32 | 64 {
  return /^(rhel_\d|windows_(xp|200\d|[78]|10)|freebsd)$/.test(osType) ? 32 : 64;
}
