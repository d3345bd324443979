/** Compatibility levels, and the CPU types and storage formats that go with them. */
import type { CpuType, StorageFormat, Version } from "../../../model";
import { CLUSTER_LEVELS } from "../../built-in/generated/objects";
import type { Engine } from "../../core";
import { site } from "./hardware";
import type { ClusterRecord, Level } from "./records";

const LEVELS: Level[] = CLUSTER_LEVELS.map(({ id }) => ({ major: parseInt(id), minor: Number(id.split(".")[1]) }));

export function compareLevels(a: Level, b: Level): number {
  return a.major - b.major || a.minor - b.minor;
}

export function levelFrom(version: Version | undefined): Level | undefined {
  const { major, minor } = version ?? {};
  return major === undefined || minor === undefined ? undefined : { major, minor };
}

/** Engine 4.5 brought levels 4.7 and 4.8, engine 4.4 those up to 4.6, and each engine before that its own. */
export function newestLevel(engine: Engine): Level {
  const minor = Number(engine.version.split(".")[1]);
  return { major: 4, minor: minor >= 5 ? 8 : minor === 4 ? 6 : Math.max(minor, 2) };
}

/** The supported levels from this one up, in the engine's own order. */
export function levelsFrom(engine: Engine, lowest: Level): Level[] {
  return LEVELS.filter((level) => compareLevels(level, lowest) >= 0 && compareLevels(level, newestLevel(engine)) <= 0);
}

export function isSupported(engine: Engine, level: Level): boolean {
  return levelsFrom(engine, level).some((supported) => compareLevels(supported, level) === 0);
}

export function storageFormatOf(level: Level): StorageFormat {
  return compareLevels(level, { major: 4, minor: 3 }) < 0 ? "v4" : "v5";
}

function cpuTypesAt({ major, minor }: Level): CpuType[] {
  return CLUSTER_LEVELS.find(({ id }) => id === `${major}.${minor}`)?.cpu_types ?? [];
}

export function cpuTypeAt(level: Level, name: string): CpuType | undefined {
  return cpuTypesAt(level).find((type) => type.name === name);
}

export function vendorOf(cpuType: string | undefined): string | undefined {
  return /Intel|AMD|IBM/.exec(cpuType ?? "")?.[0];
}

/** The best CPU type that the hosts offer at a level. */
export function hostCpuType(engine: Engine, level: Level): CpuType | undefined {
  return cpuTypesAt(level).findLast((type) => type.name?.includes(site(engine).cpuFamily));
}

export function hostFits(engine: Engine, { version, cpuType }: ClusterRecord): boolean {
  const needed = cpuTypeAt(version, cpuType);
  const offered = hostCpuType(engine, version);
  if (!needed) return true;
  return vendorOf(needed.name) === vendorOf(offered?.name) && (needed.level ?? 0) <= (offered?.level ?? 0);
}
