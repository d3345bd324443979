import type { Backup } from "../../model";
import type { Engine } from "../api/engine";
import { messageOf } from "../api/transfer/failure";
import { thaw } from "./consistency";
import type { Journal } from "./journal";
import type { VmFolder } from "./repository/vm-folder";
import { detachFromProxy } from "./strategies/disk-attachment";
import { cancelDownload } from "./strategies/download";
import { removeSnapshots, removeSnapshotsOf } from "./strategies/snapshot";

const ENGINE_SNAPSHOT = "Auto-generated for Backup VM";

/**
 * Closes whatever a run left open, whether it succeeded, failed or was killed, and drops the snapshots and checkpoints
 * that no later backup can start from. Every step may be repeated. The journal goes last, so a failure is made good later.
 */
export async function cleanUp(engine: Engine, folder: VmFolder, journal: Journal): Promise<void> {
  const { vmId } = folder;
  const { backupId, frozen, transfer, attached } = journal.entries;
  const failures: unknown[] = [];
  if (frozen) await thaw(engine, vmId).catch((error: unknown) => failures.push(error));
  if (transfer) await cancelDownload(engine, transfer);
  if (attached) await detachFromProxy(engine, attached);

  if (await engine.find("Vm", `vms/${vmId}`)) {
    const madeCheckpointId = (await finishEngineBackup(engine, vmId, journal)) ?? journal.entries.checkpointId;
    const { backups } = await folder.list();
    const newest = backups.at(-1);
    const obsolete = [backupId, ...(await folder.ids())].filter((id) => id !== newest?.id || !newest.snapshotId);
    await removeSnapshotsOf(engine, vmId, obsolete);
    const checkpointIds = [madeCheckpointId, ...backups.map(({ checkpointId }) => checkpointId)];
    await removeCheckpoints(
      engine,
      vmId,
      checkpointIds.filter((id) => id !== newest?.checkpointId),
    );
  }
  if (failures.length > 0) throw failures[0];
  await journal.close();
}

/** Gives the checkpoint that the backup made. */
async function finishEngineBackup(engine: Engine, vmId: string, journal: Journal): Promise<string | undefined> {
  const { engineBackupId } = journal.entries;
  if (!engineBackupId) return undefined;
  const path = `vms/${vmId}/backups/${engineBackupId}`;
  const doing = "ending the backup on the engine";
  const until = (phases: Backup["phase"][]): Promise<Backup> =>
    engine.waitFor(
      async () => {
        const backup = (await engine.find("Backup", path)) ?? { phase: "succeeded" };
        return [...phases, "succeeded", "failed"].includes(backup.phase) && backup;
      },
      { doing },
    );

  const backup = await until(["ready", "finalizing"]);
  if (backup.phase === "ready") {
    await engine.act(`${path}/finalize`, {}, { doing }).catch((error: unknown) => {
      if (!/already (stopped|in)/i.test(messageOf(error))) throw error;
    });
  }
  await until([]);
  // The engine calls a hybrid backup a success even if it failed to merge the snapshot that it took for it.
  const snapshotId = backup.snapshot?.id ?? journal.entries.engineSnapshotId;
  await removeSnapshots(engine, vmId, ({ id, description }) => id === snapshotId && description === ENGINE_SNAPSHOT);
  return backup.to_checkpoint_id;
}

/** Each checkpoint is a bitmap that the guest's writes must update. Older engines remove only the oldest. */
export async function removeCheckpoints(engine: Engine, vmId: string, ids: (string | undefined)[]): Promise<void> {
  if (ids.every((id) => id === undefined)) return;
  const collection = `vms/${vmId}/checkpoints`;
  for (const { id } of await engine.list("Checkpoint", collection)) {
    if (!ids.includes(id)) continue;
    await engine.remove(`${collection}/${id}`, { doing: `removing checkpoint ${id}` }).catch((error: unknown) => {
      engine.warn(`The unused checkpoint ${id} stays on the VM: ${messageOf(error)}`);
    });
  }
}
