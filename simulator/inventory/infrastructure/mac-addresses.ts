import type { Engine } from "../../core";
import type { MacPoolRecord } from "./records";
import { clusters, macPools } from "./tables";

export function macToNumber(mac: string): number {
  return parseInt(mac.replaceAll(":", ""), 16);
}

function numberToMac(value: number): string {
  return value
    .toString(16)
    .padStart(12, "0")
    .replace(/..(?!$)/g, "$&:");
}

export function macPoolOfCluster(engine: Engine, clusterId: string | undefined): MacPoolRecord | undefined {
  return macPools(engine).get(clusters(engine).get(clusterId)?.macPoolId);
}

/** The next free address after the one last given out, so that a freed one is not reused at once. */
export function allocateMac(engine: Engine, clusterId: string, isUsed: (mac: string) => boolean): string | undefined {
  const pool = macPoolOfCluster(engine, clusterId);
  if (!pool) return undefined;
  const ranges = pool.ranges
    .map(({ from, to }) => ({ from: macToNumber(from), to: macToNumber(to) }))
    .sort((a, b) => a.from - b.from);
  for (const lowest of [(pool.lastAllocated ?? -1) + 1, 0]) {
    for (const { from, to } of ranges) {
      for (let value = Math.max(from, lowest); value <= to; value++) {
        if (isUsed(numberToMac(value))) continue;
        pool.lastAllocated = value;
        return numberToMac(value);
      }
    }
  }
  return undefined;
}
