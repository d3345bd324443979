import { z } from "zod";
import type { Vm } from "../../../model";
import { CLEAN_UP_MS } from "../../api/transfer/transfer";
import { createBackup } from "../../backup/create";
import { type DeleteStep, messageOf, propertiesOf, text, type ValuesOf } from "../../lifecycle";
import { folderPath, methodProperties, REPOSITORY } from "./properties";

const { required, optional } = propertiesOf();

export const finalBackupProperties = {
  finalBackup: optional(
    z.object({
      repository: required(folderPath(), { description: REPOSITORY }),
      excludeDisks: optional(z.array(text()), {
        description: "The names or ids of disks to leave out.",
        unordered: true,
      }),
      ...methodProperties,
    }),
    {
      description:
        "Takes a full backup before the VM is destroyed or replaced. If that fails, the VM stays. " +
        "It must have been applied by an earlier update to take effect.",
      writeOnly: true,
      since: "4.0",
    },
  ),
};

type Step = Pick<
  DeleteStep<Vm, ValuesOf<typeof finalBackupProperties>>,
  "engine" | "id" | "label" | "entity" | "declared" | "inform" | "warn"
>;

/** Call it once the VM is down, so that no write is missed. If the backup fails, a VM that ran is started again. */
export async function takeFinalBackup({ engine, id, label, entity, declared, inform, warn }: Step): Promise<void> {
  const { finalBackup } = declared;
  if (!finalBackup?.repository) return;
  try {
    // No chain goes on from here, and a snapshot kept for one would stop disks from being detached.
    const settings = { ...finalBackup, repository: finalBackup.repository, maxIncrementals: 0 };
    const { folder, manifest } = await createBackup(engine, id, settings);
    inform(`The final backup of ${label} is ${folder.pathOf(manifest.id)}.`);
  } catch (error) {
    if (entity.status === "up" || entity.status === "powering_up") {
      await engine
        .detached(CLEAN_UP_MS)
        .act(`vms/${id}/start`, {}, { doing: `starting ${label} again` })
        .catch((failure: unknown) => warn(messageOf(failure)));
    }
    throw new Error(`The final backup failed, so ${label} was not removed. ${messageOf(error)}`, { cause: error });
  }
}
