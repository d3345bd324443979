import type { Disk, Snapshot } from "../../../model";
import type { Engine } from "../../api/engine";
import { uninterrupted } from "../../api/transfer/transfer";
import type { Run } from "./strategy";

/** The description is all that tells our snapshots from other people's. */
const MARK = "pulumi-ovirt backup ";

/** The id of the backup that a snapshot was taken for. */
export function backupIdOf({ description = "" }: Snapshot): string | undefined {
  return description.startsWith(MARK) ? description.slice(MARK.length) : undefined;
}

/** Takes a snapshot of the chosen disks, without memory, and gives its id. */
export async function takeSnapshot({ engine, subject, journal }: Run): Promise<string> {
  const collection = `vms/${subject.id}/snapshots`;
  const doing = `taking a snapshot of VM ${subject.name}`;
  const description = MARK + journal.entries.backupId;
  const find = async (from: Engine): Promise<Snapshot | undefined> =>
    (await from.list("Snapshot", collection)).find((snapshot) => snapshot.description === description);
  const opener = uninterrupted(engine);
  const after = await opener.add(
    "Snapshot",
    collection,
    { description, persist_memorystate: false, disk_attachments: subject.disks.map(({ id }) => ({ disk: { id } })) },
    { doing, lookUp: () => find(opener) },
  );
  const probe = async (): Promise<string | false | undefined> => {
    const snapshot = await find(engine);
    if (!snapshot) throw new Error([`The engine failed at ${doing}.`, ...(await engine.explain(after))].join(" "));
    return snapshot.snapshot_status === "ok" && snapshot.id;
  };
  return engine.waitFor(probe, { doing, after });
}

/** A disk as a snapshot froze it. Its `image_id` changes when an older snapshot is merged, so it is never stored. */
export async function diskInSnapshot(
  { engine, subject }: Run,
  snapshotId: string,
  diskId: string,
): Promise<Disk | undefined> {
  const disks = await engine.list("Disk", `vms/${subject.id}/snapshots/${snapshotId}/disks`);
  return disks.find(({ id }) => id === diskId);
}

export function removeSnapshotsOf(engine: Engine, vmId: string, backupIds: readonly string[]): Promise<void> {
  const descriptions = new Set<string | undefined>(backupIds.map((id) => MARK + id));
  return removeSnapshots(engine, vmId, ({ description }) => descriptions.has(description));
}

export async function removeSnapshots(
  engine: Engine,
  vmId: string,
  isOurs: (snapshot: Snapshot) => boolean,
): Promise<void> {
  const collection = `vms/${vmId}/snapshots`;
  const ours = async (): Promise<Snapshot[]> => (await engine.list("Snapshot", collection)).filter(isOurs);
  const doing = "removing the backup's snapshot";
  const unlocked = async (): Promise<Snapshot[] | false> => {
    const snapshots = await ours();
    return snapshots.every(({ snapshot_status }) => snapshot_status !== "locked") && snapshots;
  };
  for (const { id } of await engine.waitFor(unlocked, { doing })) {
    const after = await engine.remove(`${collection}/${id}`, { doing });
    await engine.waitFor(async () => (await ours()).every((snapshot) => snapshot.id !== id), { doing, after });
  }
}
