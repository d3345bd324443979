import type { Snapshot } from "../../../../../model";
import type { Engine } from "../../../../api";
import { backupIdOf } from "../../../../backup/strategies/snapshot";
import { listed, type ReplaceStep } from "../../../../lifecycle";

/** The VM's snapshots that hold each of these disks. The engine detaches no disk that is in one. */
export async function snapshotsHolding(
  engine: Engine,
  vmPath: string,
  diskIds: string[],
): Promise<Map<string, Snapshot[]>> {
  const holders = new Map<string, Snapshot[]>();
  if (diskIds.length === 0) return holders;
  for (const snapshot of await engine.list("Snapshot", `${vmPath}/snapshots`)) {
    // A stateless VM's snapshot goes when the VM stops.
    if (snapshot.snapshot_type === "active" || snapshot.snapshot_type === "stateless") continue;
    for (const disk of await engine.list("Disk", `${vmPath}/snapshots/${snapshot.id}/disks`)) {
      if (disk.id && diskIds.includes(disk.id)) holders.set(disk.id, [...(holders.get(disk.id) ?? []), snapshot]);
    }
  }
  return holders;
}

/** Those that a replacement will not have removed in time. A Backup resource removes the one that it keeps. */
export async function lastingSnapshots(
  { outlasts }: Pick<ReplaceStep<object, object>, "outlasts">,
  vmId: string,
  snapshots: readonly Snapshot[],
): Promise<Snapshot[]> {
  const lasts = await Promise.all(
    snapshots.map((snapshot) => {
      const backupId = backupIdOf(snapshot);
      return backupId ? outlasts("Backup", backupId) : outlasts("Snapshot", `${vmId}/${snapshot.id}`);
    }),
  );
  return snapshots.filter((_, index) => lasts[index]);
}

export function describeSnapshots(snapshots: readonly Snapshot[]): string {
  return listed(snapshots.map(({ description }) => `"${description}"`));
}
