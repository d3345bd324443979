import { open } from "node:fs/promises";
import { join } from "node:path";
import type { Engine } from "../api/engine";
import { codeOf, messageOf } from "../api/transfer/failure";
import { progressOf } from "../api/transfer/progress";
import { CLEAN_UP_MS } from "../api/transfer/transfer";
import { cleanUp } from "./clean-up";
import { quiesced, thaw } from "./consistency";
import { Journal } from "./journal";
import { copyLayer } from "./repository/copy-layer";
import { FILE_MODE, writeAtomically } from "./repository/files";
import { type DiskEntry, FORMAT_VERSION, type Manifest, sha256Of } from "./repository/manifest";
import { Qcow2Writer } from "./repository/qcow2-writer";
import { Repository, type StoredBackup } from "./repository/repository";
import { looksSound } from "./repository/verify";
import { chainOf, imageFile, newBackupId, OVF_FILE, type VmFolder } from "./repository/vm-folder";
import { type BackupSettings, DEFAULT_MAX_INCREMENTALS } from "./settings";
import { chooseStrategy, STRATEGIES } from "./strategies";
import { type Capture, ChangesUnavailable, type Run } from "./strategies/strategy";
import { readSubject, type SubjectDisk } from "./subject";

const NO_ROOM = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Takes one backup of a VM: incremental where the last one allows it, else full. */
export async function createBackup(engine: Engine, vmId: string, settings: BackupSettings): Promise<StoredBackup> {
  const repository = new Repository(settings.repository);
  const folder = repository.folderOf(vmId);
  try {
    return await folder.exclusively(engine, async () => {
      await recover(engine, folder);
      const manifest = await attempt(engine, folder, settings).catch(async (error: unknown) => {
        if (!(error instanceof ChangesUnavailable)) throw error;
        engine.warn(`Taking a full backup instead of an incremental one. ${error.message}`);
        await recover(engine, folder);
        return attempt(engine, folder, { ...settings, full: true });
      });
      return { folder, manifest };
    });
  } catch (error) {
    if (!NO_ROOM.includes(codeOf(error) ?? "")) throw error;
    const advice = 'The earlier backups are whole; "pulumi-ovirt backup prune" makes room.';
    throw new Error(`There is no room for the backup in ${repository.path} (${messageOf(error)}). ${advice}`, {
      cause: error,
    });
  }
}

/** Clears what an interrupted run left on the engine. Needs the folder's lock. */
export async function recover(engine: Engine, folder: VmFolder): Promise<void> {
  const journal = await Journal.leftIn(folder);
  if (!journal) return;
  engine.warn(`Cleaning up after the interrupted backup ${journal.entries.backupId}.`);
  if (journal.entries.frozen) {
    // A guest with no agent can never be thawed, and that must not keep it from ever being backed up again.
    await thaw(engine, folder.vmId).catch((error: unknown) => engine.warn(messageOf(error)));
    engine.signal.throwIfAborted();
    journal.entries.frozen = false;
  }
  await cleanUp(engine, folder, journal);
}

async function attempt(engine: Engine, folder: VmFolder, settings: BackupSettings): Promise<Manifest> {
  const subject = await readSubject(engine, folder.vmId, settings.excludeDisks ?? []);
  const { backups } = await folder.list();
  const parent = await parentAmong(engine, folder, backups, settings);
  const journal = await Journal.start(folder, newBackupId(new Date()));
  try {
    return await write({ engine, subject, settings, parent, journal }, folder, (backups.at(-1)?.sequence ?? 0) + 1);
  } finally {
    await folder.dropUnfinished().catch(() => {});
    await cleanUp(engine.detached(CLEAN_UP_MS), folder, journal).catch((error: unknown) =>
      engine.warn(
        `Cleaning up after the backup of VM ${subject.name} failed; its next backup tries again. ${messageOf(error)}`,
      ),
    );
  }
}

async function parentAmong(
  engine: Engine,
  folder: VmFolder,
  backups: readonly Manifest[],
  { full, maxIncrementals = DEFAULT_MAX_INCREMENTALS }: BackupSettings,
): Promise<Manifest | undefined> {
  const newest = backups.at(-1);
  if (!newest || full || chainOf(newest, backups).length > maxIncrementals) return undefined;
  if (await looksSound(folder, newest, backups)) return newest;
  engine.warn(`Taking a full backup of VM ${newest.vm.name}, because backup ${newest.id} is damaged.`);
  return undefined;
}

async function write(run: Run, folder: VmFolder, sequence: number): Promise<Manifest> {
  const { subject, journal, parent } = run;
  const id = journal.entries.backupId;
  const strategy = await chooseStrategy(run);
  const target = await folder.begin(id);
  await writeAtomically(join(target, OVF_FILE), subject.ovf);

  const manifest: Manifest = {
    formatVersion: FORMAT_VERSION,
    id,
    sequence,
    createdAt: new Date().toISOString(),
    strategy,
    consistency: subject.vm.status === "down" ? "powered_off" : "crash",
    vm: { id: subject.id, name: subject.name, clusterId: subject.vm.cluster?.id ?? "" },
    ovfSha256: sha256Of(subject.ovf),
    disks: [],
    omittedDisks: subject.omittedDisks,
  };
  if (subject.disks.length > 0) {
    const { result: capture, consistency } = await quiesced(run, await STRATEGIES[strategy](run));
    Object.assign(manifest, { consistency }, capture.leaves);
    for (const disk of subject.disks) manifest.disks.push(await writeDisk(run, capture, disk, target));
    if (manifest.disks.some((disk) => disk.incremental)) manifest.parent = parent?.id;
  }
  run.engine.signal.throwIfAborted();
  await folder.commit(manifest);
  return manifest;
}

async function writeDisk(run: Run, capture: Capture, subjectDisk: SubjectDisk, target: string): Promise<DiskEntry> {
  const { engine, subject, parent } = run;
  const { id, name, disk, attachment } = subjectDisk;
  const file = await open(join(target, imageFile(id)), "wx", FILE_MODE);
  try {
    let writer: Qcow2Writer | undefined;
    const { incremental, transferredBytes } = await capture.readDisk({
      ...subjectDisk,
      inParent: parent?.disks.some((entry) => entry.id === id) ?? false,
      async copy(layer) {
        writer ??= new Qcow2Writer(file, layer.size);
        const doing = `backing up disk ${name} of VM ${subject.name}`;
        const advance = progressOf(doing, Math.min(layer.size, writer.size), (message) => engine.status(message));
        await copyLayer(layer, writer, { signal: engine.signal, advance });
      },
    });
    if (!writer) throw new Error(`Disk ${name} of VM ${subject.name} gave no image.`);
    return {
      id,
      name,
      description: disk.description ?? "",
      size: writer.size,
      format: disk.format ?? "cow",
      sparse: disk.sparse ?? true,
      incrementalBackup: disk.backup === "incremental",
      wipeAfterDelete: disk.wipe_after_delete ?? false,
      storageDomainId: disk.storage_domains?.[0]?.id,
      interface: attachment.interface ?? "virtio_scsi",
      bootable: attachment.bootable ?? false,
      active: attachment.active ?? true,
      readOnly: attachment.read_only ?? false,
      passDiscard: attachment.pass_discard ?? false,
      incremental,
      transferredBytes,
      image: await writer.finish(incremental ? `../${parent?.id}/${imageFile(id)}` : undefined),
    };
  } finally {
    await file.close();
  }
}
