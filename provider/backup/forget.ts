import type { Engine } from "../api/engine";
import { removeCheckpoints } from "./clean-up";
import { recover } from "./create";
import { Journal } from "./journal";
import { release } from "./repository/prune";
import type { StoredBackup } from "./repository/repository";
import { removeSnapshotsOf } from "./strategies/snapshot";

/**
 * Lets go of a backup. Its snapshot goes in any case, because the engine detaches no disk that is in one.
 * Its checkpoint hinders nothing, and stays as long as the files do, for the next incremental backup.
 */
export async function forgetBackup(
  engine: Engine,
  { folder, manifest }: StoredBackup,
  deleteFiles: boolean,
): Promise<void> {
  if (!deleteFiles && !manifest.snapshotId && !(await Journal.leftIn(folder))) return;
  await folder.exclusively(engine, async () => {
    await recover(engine, folder);
    if (await engine.find("Vm", `vms/${folder.vmId}`)) {
      if (manifest.snapshotId) await removeSnapshotsOf(engine, folder.vmId, [manifest.id]);
      if (deleteFiles) await removeCheckpoints(engine, folder.vmId, [manifest.checkpointId]);
    }
    if (deleteFiles) await release(folder, manifest.id);
  });
}
