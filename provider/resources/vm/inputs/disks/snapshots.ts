import type { Engine } from "../../../../api";

/** The descriptions of the VM's snapshots that hold each of these disks. The engine detaches no disk that is in one. */
export async function snapshotsHolding(
  engine: Engine,
  vmPath: string,
  diskIds: string[],
): Promise<Map<string, string[]>> {
  const holders = new Map<string, string[]>();
  if (diskIds.length === 0) return holders;
  for (const { id, snapshot_type: type, description } of await engine.list("Snapshot", `${vmPath}/snapshots`)) {
    // A stateless VM's snapshot goes when the VM stops.
    if (type === "active" || type === "stateless") continue;
    for (const disk of await engine.list("Disk", `${vmPath}/snapshots/${id}/disks`)) {
      if (disk.id && diskIds.includes(disk.id))
        holders.set(disk.id, [...(holders.get(disk.id) ?? []), `"${description}"`]);
    }
  }
  return holders;
}
