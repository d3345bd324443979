import type { Waiter } from "./lock";
import type { Manifest } from "./manifest";
import { looksSound } from "./verify";
import { chainOf, type VmFolder } from "./vm-folder";

const DAY_MS = 86_400_000;
/** 1 January 1970 was a Thursday. */
const DAYS_SINCE_MONDAY = 3;

/** How many of each to keep. A backup stays if any rule wants it. */
export interface Retention {
  last?: number;
  daily?: number;
  weekly?: number;
  monthly?: number;
}

export interface Pruning {
  kept: Manifest[];
  /** Not wanted for themselves, but a kept backup rests on them. */
  needed: Manifest[];
  removed: Manifest[];
}

/** Each rule keeps the newest backup of its newest periods, in UTC. Periods without a backup do not count. */
const PERIODS: [keyof Retention, (backup: Manifest) => string | number][] = [
  ["last", ({ id }) => id],
  ["daily", ({ createdAt }) => createdAt.slice(0, 10)],
  ["weekly", ({ createdAt }) => Math.floor((Date.parse(createdAt) / DAY_MS + DAYS_SINCE_MONDAY) / 7)],
  ["monthly", ({ createdAt }) => createdAt.slice(0, 7)],
];

export function wantedBy(retention: Retention, backups: readonly Manifest[]): Manifest[] {
  return PERIODS.flatMap(([rule, periodOf]) => {
    const newestOfPeriods = new Map(backups.map((backup) => [periodOf(backup), backup]));
    return [...newestOfPeriods.values()].reverse().slice(0, retention[rule] ?? 0);
  });
}

export function planPruning(backups: readonly Manifest[], wanted: readonly Manifest[]): Pruning {
  const inKeptChains = new Set(wanted.flatMap((backup) => chainOf(backup, backups)));
  return {
    kept: backups.filter((backup) => wanted.includes(backup)),
    needed: backups.filter((backup) => inKeptChains.has(backup) && !wanted.includes(backup)),
    removed: backups.filter((backup) => !inKeptChains.has(backup)),
  };
}

/** A disk that the VM still has, and that its newest backup left out, keeps the last backup that holds it. */
function lastHoldersOfOmitted(backups: readonly Manifest[]): Manifest[] {
  return (backups.at(-1)?.omittedDisks ?? []).flatMap(
    (omitted) => backups.findLast(({ disks }) => disks.some(({ id }) => id === omitted.id)) ?? [],
  );
}

export async function prune(
  folder: VmFolder,
  retention: Retention,
  options: Waiter & { dryRun?: boolean },
): Promise<Pruning> {
  if (!PERIODS.some(([rule]) => (retention[rule] ?? 0) > 0))
    throw new Error("Pruning needs a rule that keeps a backup.");
  return folder.exclusively(options, async () => {
    const backups = await readableBackups(folder);
    const sound: Manifest[] = [];
    for (const backup of backups) if (await looksSound(folder, backup, backups)) sound.push(backup);
    // A damaged backup never takes the place of one that can be restored.
    const wanted = [...wantedBy(retention, backups), ...wantedBy(retention, sound), ...lastHoldersOfOmitted(sound)];
    const plan = planPruning(backups, wanted);
    if (!options.dryRun) await removeAll(folder, plan.removed);
    return plan;
  });
}

/** Removes a backup now or, if later ones rest on it, together with the last of them. Needs the folder's lock. */
export async function release(folder: VmFolder, id: string): Promise<Pruning> {
  await folder.setMark(id, "released", true);
  const backups = await readableBackups(folder);
  const wanted: Manifest[] = [];
  for (const backup of backups) if (!(await folder.isMarked(backup.id, "released"))) wanted.push(backup);
  const plan = planPruning(backups, wanted);
  await removeAll(folder, plan.removed);
  return plan;
}

async function readableBackups(folder: VmFolder): Promise<Manifest[]> {
  const { backups, unreadable } = await folder.list();
  const [first] = unreadable;
  if (!first) return backups;
  throw new Error(
    `${first.problem}, so it is unknown which backups it rests on, and none was removed. ` +
      `Repair or delete ${folder.pathOf(first.id)} first.`,
  );
}

/** Newest first, so that an interruption leaves no backup without its parent. */
async function removeAll(folder: VmFolder, backups: readonly Manifest[]): Promise<void> {
  for (const { id } of backups.toReversed()) await folder.remove(id);
}
