import { randomUUID } from "node:crypto";
import type { Backup } from "../../../model";
import { codeOf, messageOf } from "../../api/transfer/failure";
import { ImageioUnreachable } from "../../api/transfer/imageio";
import { uninterrupted } from "../../api/transfer/transfer";
import { download } from "./download";
import { ChangesUnavailable, type DiskRequest, type DiskResult, type Run, type Strategy } from "./strategy";

/** The engine's backup API: dirty bitmaps tell what changed since the last checkpoint. */
export const changedBlockTracking: Strategy = async (run) => {
  const fromCheckpointId = await usableCheckpoint(run);
  return async () => {
    const backup = await startBackup(run, fromCheckpointId);
    await run.journal.note({ checkpointId: backup.to_checkpoint_id, engineSnapshotId: backup.snapshot?.id });
    return {
      // The bitmap of a stateless run goes with the run.
      leaves: run.subject.runsStateless ? {} : { checkpointId: backup.to_checkpoint_id },
      async readDisk(request) {
        const disks = await run.engine.list("Disk", `vms/${run.subject.id}/backups/${backup.id}/disks`);
        const mode = disks.find(({ id }) => id === request.id)?.backup_mode;
        return copyDisk(run, backup, request, Boolean(fromCheckpointId) && request.inParent && mode === "incremental");
      },
    };
  };
};

async function usableCheckpoint({ engine, subject, parent }: Run): Promise<string | undefined> {
  if (!parent?.checkpointId || subject.runsStateless) return undefined;
  const checkpoints = await engine.list("Checkpoint", `vms/${subject.id}/checkpoints`);
  if (checkpoints.some(({ id, state }) => id === parent.checkpointId && state !== "invalid"))
    return parent.checkpointId;
  engine.warn(`Taking a full backup of VM ${subject.name}, because the checkpoint of backup ${parent.id} is gone.`);
  return undefined;
}

async function startBackup({ engine, subject, journal }: Run, fromCheckpointId: string | undefined): Promise<Backup> {
  const collection = `vms/${subject.id}/backups`;
  const doing = `starting the backup of VM ${subject.name}`;
  const id = randomUUID();
  await journal.note({ engineBackupId: id });
  const opener = uninterrupted(engine);
  const after = await opener
    .add(
      "Backup",
      collection,
      { id, from_checkpoint_id: fromCheckpointId, disks: subject.disks.map((disk) => ({ id: disk.id })) },
      {
        doing,
        // The newer kind of backup starts with a snapshot.
        query: { legacy: subject.runsStateless || undefined },
        lookUp: () => opener.find("Backup", `${collection}/${id}`),
      },
    )
    .catch((error: unknown) => {
      const aboutChanges = fromCheckpointId && /checkpoint|incremental|previous VM backup/i.test(messageOf(error));
      throw aboutChanges ? new ChangesUnavailable(messageOf(error)) : error;
    });
  // Engines before 4.5 choose the id themselves.
  if (after.body.id !== id) await journal.note({ engineBackupId: after.body.id });

  const probe = async (): Promise<Backup | false> => {
    const backup = await engine.find("Backup", `${collection}/${after.body.id}`);
    if (backup?.phase === "initializing" || backup?.phase === "starting") return false;
    if (backup?.phase === "ready") return backup;
    throw new Error([`The engine failed at ${doing}.`, ...(await engine.explain(after))].join(" "));
  };
  return engine.waitFor(probe, { doing, after }).catch((error: unknown) => {
    throw fromCheckpointId && !engine.signal.aborted ? new ChangesUnavailable(messageOf(error)) : error;
  });
}

async function copyDisk(run: Run, backup: Backup, disk: DiskRequest, incremental: boolean): Promise<DiskResult> {
  let changesKnown = false;
  try {
    const transfer = { disk: { id: disk.id }, backup: { id: backup.id }, format: "raw" } as const;
    const transferredBytes = await download(run, disk, transfer, async (client) => {
      const image = await client.image(incremental ? "dirty" : "zero");
      changesKnown = true;
      await disk.copy(image);
    });
    return { incremental, transferredBytes };
  } catch (error) {
    // After a host's crash the engine still lists a checkpoint whose bitmap is broken. Only the transfer shows it.
    const isOurTrouble =
      run.engine.signal.aborted || error instanceof ImageioUnreachable || codeOf(error) !== undefined;
    throw incremental && !changesKnown && !isOurTrouble ? new ChangesUnavailable(messageOf(error)) : error;
  }
}
