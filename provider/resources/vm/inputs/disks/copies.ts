/** What a preview can tell of the disks of a VM that is to be a full copy of a snapshot, a backup or an export. */
import { EngineError } from "../../../../api";
import { Repository } from "../../../../backup/repository/repository";
import { kinds, pathOf } from "../../../../lifecycle";
import type { VmPlan } from "../block";

export const COPY_SOURCES = ["snapshot", "fromBackup", "fromExport"];

async function collectionOf({ engine, directory, known }: VmPlan): Promise<string | undefined> {
  const snapshotId = known.snapshot && (await directory.fullIdOf(kinds.snapshot, known.snapshot));
  if (snapshotId) return `${pathOf(kinds.snapshot, snapshotId)}/disks`;
  const { exportDomain, vm } = known.fromExport ?? {};
  if (!exportDomain) return undefined;
  const vms = `${pathOf(kinds.storageDomain, exportDomain)}/vms`;
  const exported = (await engine.list("Vm", vms)).find(({ id, name }) => name === vm || id === vm?.toLowerCase());
  return exported && `${vms}/${exported.id}/disks`;
}

export interface CopiedDisk {
  name: string;
  size: number | undefined;
}

/** The disks at the source. Undefined where they cannot be read, as in an OVA file or an export still to be made. */
export async function copiedDisks(step: VmPlan): Promise<CopiedDisk[] | undefined> {
  if (COPY_SOURCES.some(step.isUnknown)) return undefined;
  const { repository, backup, vm } = step.known.fromBackup ?? {};
  if (repository) return (await new Repository(repository).choose({ backup, vm })).manifest.disks;
  try {
    const collection = await collectionOf(step);
    if (!collection) return undefined;
    return (await step.engine.list("Disk", collection)).map(({ alias, name, provisioned_size: size }) => ({
      name: alias ?? name ?? "",
      size,
    }));
  } catch (error) {
    if (error instanceof EngineError && error.status !== undefined) return undefined;
    throw error;
  }
}
