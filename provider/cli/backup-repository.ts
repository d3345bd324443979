import { messageOf } from "../api/transfer/failure";
import { describeBytes } from "../api/transfer/progress";
import { type Manifest, storedBytes, transferredBytes } from "../backup/repository/manifest";
import { prune } from "../backup/repository/prune";
import { Repository } from "../backup/repository/repository";
import { looksSound, Verifier } from "../backup/repository/verify";
import type { Listing, VmFolder } from "../backup/repository/vm-folder";
import { type CommonFlags, matchesVm, Terminal } from "./backup-terminal";

interface PruneFlags extends CommonFlags {
  keepLast?: number;
  keepDaily?: number;
  keepWeekly?: number;
  keepMonthly?: number;
  dryRun?: boolean;
}

export function summaryOf(manifest: Manifest): object {
  const { id, vm, createdAt, parent = null, strategy, consistency } = manifest;
  const sizes = { storedBytes: storedBytes(manifest), transferredBytes: transferredBytes(manifest) };
  return { id, vm: vm.name, vmId: vm.id, createdAt, parent, strategy, consistency, ...sizes };
}

export async function list(flags: CommonFlags): Promise<void> {
  const terminal = new Terminal(flags);
  const rows = [["BACKUP", "VM", "KIND", "STRATEGY", "CONSISTENCY", "SIZE", ""]];
  const summaries: object[] = [];
  for (const { folder, backups, unreadable } of await chosenFolders(flags, terminal)) {
    for (const { problem } of unreadable) terminal.fail(problem);
    for (const manifest of backups) {
      const { id, vm, parent, strategy, consistency } = manifest;
      const damaged = !(await looksSound(folder, manifest, backups));
      const size = describeBytes(storedBytes(manifest));
      rows.push([id, vm.name, parent ? "incremental" : "full", strategy, consistency, size, damaged ? "damaged" : ""]);
      summaries.push({ ...summaryOf(manifest), damaged });
    }
  }
  terminal.table(rows);
  terminal.json(summaries);
}

export async function verify(ids: string[], flags: CommonFlags): Promise<void> {
  const terminal = new Terminal(flags);
  const verifier = new Verifier(terminal);
  const isChosen = ({ id }: { id: string }): boolean => ids.length === 0 || ids.includes(id);
  const results: { id: string; problems: string[] }[] = [];
  const report = (id: string, problems: string[]): void => {
    results.push({ id, problems });
    if (problems.length === 0) terminal.text(`${id}: ok`);
    else terminal.fail(`Backup ${id} is damaged: ${problems.join("; ")}.`);
  };
  for (const { folder, backups, unreadable } of await chosenFolders(flags, terminal)) {
    for (const { id, problem } of unreadable.filter(isChosen)) report(id, [problem]);
    for (const manifest of backups.filter(isChosen))
      report(manifest.id, await verifier.problemsOf(folder, manifest, backups));
  }
  for (const id of ids) if (!results.some((result) => result.id === id)) terminal.fail(`There is no backup ${id}.`);
  if (results.length + ids.length === 0) terminal.fail(`There is no backup to verify in ${flags.repository}.`);
  terminal.json(results);
}

export async function pruneRepository(flags: PruneFlags): Promise<void> {
  const retention = {
    last: flags.keepLast,
    daily: flags.keepDaily,
    weekly: flags.keepWeekly,
    monthly: flags.keepMonthly,
  };
  if (Object.values(retention).every((count) => count === undefined)) {
    throw new Error("Say what to keep, with --keep-last, --keep-daily, --keep-weekly or --keep-monthly.");
  }
  const terminal = new Terminal(flags);
  const results: object[] = [];
  const report = (backups: Manifest[], outcome: string, text: string): void => {
    for (const manifest of backups) {
      results.push({ ...summaryOf(manifest), outcome });
      terminal.text(`${manifest.vm.name}: ${manifest.id} ${text}`);
    }
  };
  for (const { folder } of await chosenFolders(flags, terminal)) {
    try {
      const { removed, needed, kept } = await prune(folder, retention, {
        status: terminal.status,
        dryRun: flags.dryRun,
      });
      report(removed, "removed", flags.dryRun ? "would be removed" : "removed");
      report(needed, "needed", "kept, because a later backup rests on it");
      report(kept, "kept", "kept");
    } catch (error) {
      terminal.fail(messageOf(error));
    }
  }
  terminal.json(results);
}

/** A renamed VM is known by any name that it had in a backup. */
async function chosenFolders(flags: CommonFlags, terminal: Terminal): Promise<({ folder: VmFolder } & Listing)[]> {
  const all = [];
  for (const folder of await new Repository(flags.repository).folders()) all.push({ folder, ...(await folder.list()) });
  const matches = (pattern: string, { folder, backups }: { folder: VmFolder } & Listing): boolean =>
    [{ id: folder.vmId }, ...backups.map(({ vm }) => vm)].some((vm) => matchesVm(pattern, vm));
  for (const pattern of flags.vm ?? []) {
    if (!all.some((entry) => matches(pattern, entry))) terminal.fail(`No backup matches --vm ${pattern}.`);
  }
  const nameOf = ({ backups }: Listing): string => backups.at(-1)?.vm.name ?? "";
  return all
    .filter((entry) => flags.vm?.some((pattern) => matches(pattern, entry)) ?? true)
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
}
