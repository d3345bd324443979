import type { Action, Vm, VmStatus } from "../../../../model";
import { EngineError, formatDuration, looseTerm, WaitTimeout, type Accepted } from "../../../api";
import { awaitRollBack, statelessSnapshotOf } from "../../../api/stateless";
import type { Context } from "../../../lifecycle";
import { isOn, type SomeVm } from "../inputs/block";
import { SHUTDOWN_SECONDS } from "../inputs/power";
import { onceSiteAllows } from "./site-readiness";

/** A failed launch fails its job. A guest that powers itself off does not, and between two hosts a VM reads down too. */
const RELAUNCH_MS = 30_000;

/** The statuses that last until somebody acts. */
const STEADY: (VmStatus | undefined)[] = ["up", "down", "paused", "suspended", "unknown", "not_responding", undefined];

export interface Machine extends Context {
  path: string;
  label: string;
}

export function isSteady({ status }: Vm): boolean {
  return STEADY.includes(status);
}

/** Throws the engine's 404 for a VM that has vanished, which a wait explains by the failed job. */
async function read({ engine, path }: Machine): Promise<Vm> {
  return (await engine.find("Vm", path)) ?? engine.get("Vm", path);
}

function waitUntil(
  machine: Machine,
  holds: (vm: Vm) => boolean | Promise<boolean>,
  doing: string,
  options: { after?: Accepted; timeoutMs?: number } = {},
): Promise<Vm> {
  const probe = async (): Promise<Vm | false> => {
    const vm = await read(machine);
    return (await holds(vm)) && vm;
  };
  return machine.engine.waitFor(probe, { doing: `waiting for ${machine.label} to ${doing}`, ...options });
}

export function waitUntilSteady(machine: Machine, { status }: Vm, after?: Accepted): Promise<Vm> {
  return waitUntil(machine, isSteady, `leave the status ${status}`, { after });
}

/** Starts or resumes the VM, and waits until it is up. */
export async function start(machine: Machine & { wanted: SomeVm }, vm: Vm, action: Action = {}): Promise<void> {
  const { engine, path, label } = machine;
  const after = await onceSiteAllows(machine, () =>
    engine.act(`${path}/start`, vm.start_paused ? { ...action, pause: false } : action, {
      doing: `starting ${label}`,
      tookEffect: async () => (await read(machine)).status !== vm.status,
    }),
  );
  let downSince: number | undefined;
  const isUp = async ({ status, stateless, name = "" }: Vm): Promise<boolean> => {
    // A stateless VM reads down for as long as the storage takes to make its snapshot.
    if (status === "down" && stateless && (await statelessSnapshotOf(machine))?.snapshot_status === "locked")
      downSince = undefined;
    downSince = status === "down" ? (downSince ?? Date.now()) : undefined;
    if (downSince === undefined || Date.now() - downSince < RELAUNCH_MS) return status === "up";
    const events = await engine.explain({ search: looseTerm("vm.name", name) });
    throw new Error([`The ${label} went down again as it started.`, ...events].join("\n"));
  };
  await waitUntil(machine, isUp, "come up", { after });
}

export async function suspend(machine: Machine): Promise<void> {
  const after = await machine.engine.act(
    `${machine.path}/suspend`,
    {},
    { doing: `suspending ${machine.label}`, tookEffect: async () => (await read(machine)).status !== "up" },
  );
  await waitUntil(machine, ({ status }) => status === "suspended", "be suspended", { after });
}

export interface StopOptions {
  shutdownTimeout?: number;
  /** Nothing of the guest outlives this, so its time is up as soon as the engine reports it running on. */
  isDoomed?: boolean;
}

export async function stop(machine: Machine, vm: Vm, options: StopOptions): Promise<void> {
  await endProcess(machine, vm, options);
  await awaitRollBack(machine, vm);
}

/** For a moment after its process has ended, the engine still shows a VM as up, and passes on the host's refusal. */
async function askToShutDown({ engine, path, label }: Machine): Promise<void> {
  try {
    await engine.act(`${path}/shutdown`, {}, { doing: `shutting down ${label}` });
  } catch (error) {
    if (!(error instanceof EngineError) || !error.detail?.includes("Desktop does not exist")) throw error;
  }
}

/** A graceful shutdown with a bounded wait, then power-off. */
async function endProcess(machine: Machine, vm: Vm, options: StopOptions): Promise<void> {
  const { engine, path, label, warn } = machine;
  const timeoutMs = (options.shutdownTimeout ?? SHUTDOWN_SECONDS) * 1000;
  if (!isOn(vm)) return;
  // In any other status the engine turns a shutdown into a power-off.
  if ((vm.status === "up" || vm.status === "powering_down") && timeoutMs > 0) {
    if (vm.status === "up") await askToShutDown(machine);
    const hasEnded = (now: Vm): boolean => !isOn(now) || (options.isDoomed === true && now.status === "up");
    const ended = await waitUntil(machine, hasEnded, "shut down", { timeoutMs }).catch((error: unknown) =>
      error instanceof WaitTimeout && !engine.signal.aborted ? undefined : Promise.reject(error),
    );
    if (ended && !isOn(ended)) return;
    warn(
      `The guest of ${label} did not shut down${ended ? "" : ` within ${formatDuration(timeoutMs)}`}, and is powered off.`,
    );
  }
  const after = await engine.act(`${path}/stop`, {}, { doing: `powering off ${label}` });
  await waitUntil(machine, (now) => !isOn(now), "power off", { after });
}
