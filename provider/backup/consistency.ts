import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Engine } from "../api/engine";
import { messageOf } from "../api/transfer/failure";
import { CLEAN_UP_MS, uninterrupted } from "../api/transfer/transfer";
import type { Manifest } from "./repository/manifest";
import { DEFAULT_FREEZE_SECONDS } from "./settings";
import type { Run } from "./strategies/strategy";

const THAW_ATTEMPTS = 3;
const THAW_PAUSE_MS = 500;
const OUTPUT_TAIL = 2000;
const OUTPUT_GRACE_MS = 1000;

export interface Quiesced<Result> {
  result: Result;
  consistency: Manifest["consistency"];
}

/** Runs `fixPoint` between the user's commands, with the guest's file systems frozen where that is possible. */
export async function quiesced<Result>(run: Run, fixPoint: () => Promise<Result>): Promise<Quiesced<Result>> {
  const { before, after } = run.settings.consistency ?? {};
  const runAfter = (): Promise<void> => runCommand(run, "after", after, AbortSignal.timeout(CLEAN_UP_MS));
  let outcome: Quiesced<Result>;
  try {
    await runCommand(run, "before", before, run.engine.signal);
    outcome = await frozen(run, fixPoint);
  } catch (error) {
    await runAfter().catch((failure: unknown) => run.engine.warn(messageOf(failure)));
    throw error;
  }
  await runAfter();
  return outcome;
}

/** Does nothing to a VM that no longer runs. */
export async function thaw(engine: Engine, vmId: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await engine.act(`vms/${vmId}/thawfilesystems`, {}, { doing: "thawing the guest's file systems" });
      return;
    } catch (error) {
      const vm = await engine.find("Vm", `vms/${vmId}`);
      if (!vm || vm.status === "down") return;
      if (attempt < THAW_ATTEMPTS) await sleep(THAW_PAUSE_MS, undefined, { signal: engine.signal });
      else throw new Error(`VM ${vm.name} may still be frozen: ${messageOf(error)}`, { cause: error });
    }
  }
}

async function frozen<Result>(run: Run, fixPoint: () => Promise<Result>): Promise<Quiesced<Result>> {
  const { engine, subject, journal } = run;
  const { freeze: mode = "prefer", freezeSeconds = DEFAULT_FREEZE_SECONDS } = run.settings.consistency ?? {};
  if (subject.vm.status === "down") return { result: await fixPoint(), consistency: "powered_off" };
  const fallBack = (cause: string): "crash" => {
    if (mode === "require") throw new Error(`The backup of VM ${subject.name} must be frozen, but ${cause}`);
    engine.warn(`The backup of VM ${subject.name} is only crash-consistent: ${cause}`);
    return "crash";
  };
  if (mode === "never") return { result: await fixPoint(), consistency: "crash" };

  const refusal = subject.vm.status === "up" ? await freeze(run) : `the VM is ${subject.vm.status}.`;
  if (refusal) {
    const consistency = fallBack(refusal);
    return { result: await fixPoint(), consistency };
  }

  let thawing: Promise<void> | undefined;
  const thawOnce = (): Promise<void> => (thawing ??= thaw(engine.detached(CLEAN_UP_MS), subject.id));
  const limit = setTimeout(() => void thawOnce().catch(() => {}), freezeSeconds * 1000);
  let result: Result;
  let thawedEarly: boolean;
  try {
    result = await fixPoint();
    thawedEarly = thawing !== undefined;
  } finally {
    clearTimeout(limit);
    await thawOnce();
    await journal.note({ frozen: false });
  }
  if (!thawedEarly) return { result, consistency: "frozen" };
  return { result, consistency: fallBack(`the engine took more than the ${freezeSeconds} s that it may stay frozen.`) };
}

/** Gives the reason if the guest was not frozen. */
async function freeze({ engine, subject, journal }: Run): Promise<string | undefined> {
  const steady = uninterrupted(engine);
  await journal.note({ frozen: true });
  try {
    await steady.act(
      `vms/${subject.id}/freezefilesystems`,
      {},
      { doing: `freezing the file systems of VM ${subject.name}` },
    );
    return undefined;
  } catch (error) {
    // A failed freeze may have frozen some file systems. Without an agent the thaw fails too, and nothing is frozen.
    await steady
      .act(`vms/${subject.id}/thawfilesystems`, {}, { doing: "thawing after a failed freeze" })
      .catch(() => {});
    await journal.note({ frozen: false });
    return `its guest agent is missing or did not freeze it. ${messageOf(error)}`;
  }
}

/** The command may hold a password, so errors quote only its output. */
async function runCommand(
  { engine, subject, journal }: Run,
  when: "before" | "after",
  command: string | undefined,
  signal: AbortSignal,
): Promise<void> {
  if (!command) return;
  engine.status(`running the "${when}" command for VM ${subject.name}`);
  const env = {
    ...process.env,
    OVIRT_VM_ID: subject.id,
    OVIRT_VM_NAME: subject.name,
    OVIRT_BACKUP_ID: journal.entries.backupId,
  };
  const child = spawn(command, { shell: true, env, signal, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => (output = (output + text).slice(-OUTPUT_TAIL)));
  }
  const closed = new Promise((resolve) => child.on("close", resolve));
  const [code, killedBy] = await once(child, "exit");
  if (code === 0) return;
  // A process that the command left in the background keeps the pipes open.
  await Promise.race([closed, sleep(OUTPUT_GRACE_MS, undefined, { ref: false })]);
  throw new Error(`The "${when}" command for VM ${subject.name} ended with ${code ?? killedBy}. ${output}`.trim());
}
