import { randomInt, randomUUID } from "node:crypto";
import { readlink, rm, stat, truncate, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf } from "../../api/transfer/failure";
import { FILE_MODE, ifPresent, namesIn } from "./files";
import { sha256Of } from "./manifest";

const PREFIX = ".lock_";
const HEARTBEAT_MS = 10_000;
const STALE_MS = 120_000;

export interface Waiter {
  signal?: AbortSignal;
  status?(message: string): void;
}

/**
 * Runs `work` while no other process works in this folder. Each contender makes an empty file named after itself
 * and then looks for others, which needs no free space (pruning must work on a full disk) and no atomic takeover.
 */
export async function withLock<Result>(folder: string, waiter: Waiter, work: () => Promise<Result>): Promise<Result> {
  const machine = await machineKey();
  const own = `${PREFIX}${machine}_${process.pid}_${randomUUID()}`;
  const path = join(folder, own);
  // Truncating renews the file's time by the file server's clock, where `utimes` would use ours.
  const heartbeat = setInterval(() => void truncate(path).catch(() => {}), HEARTBEAT_MS).unref();
  try {
    for (let attempt = 0; ; attempt++) {
      await writeFile(path, "", { mode: FILE_MODE });
      if (!(await isHeldByAnother(folder, own, machine))) return await work();
      await rm(path, { force: true });
      if (attempt === 1) waiter.status?.(`waiting for another backup or pruning in ${folder}`);
      await sleep(randomInt(50, 500), undefined, { signal: waiter.signal });
    }
  } finally {
    clearInterval(heartbeat);
    await rm(path, { force: true });
  }
}

async function isHeldByAnother(folder: string, own: string, machine: string): Promise<boolean> {
  // Ages are taken against our own file, so only the file server's clock counts.
  const now = (await stat(join(folder, own))).mtimeMs;
  for (const name of await namesIn(folder)) {
    if (!name.startsWith(PREFIX) || name === own) continue;
    const [holderMachine, pid] = name.slice(PREFIX.length).split("_");
    const age = now - ((await ifPresent(stat(join(folder, name))))?.mtimeMs ?? 0);
    if (age < STALE_MS && (holderMachine !== machine || isRunning(Number(pid)))) return true;
    await rm(join(folder, name), { force: true });
  }
  return false;
}

/** A process id means something only within one machine and one container. */
async function machineKey(): Promise<string> {
  return sha256Of(hostname() + (await readlink("/proc/self/ns/pid").catch(() => ""))).slice(0, 12);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
