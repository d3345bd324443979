import { WaitTimeout } from "../../../api";
import { messageOf, type Changes } from "../../../lifecycle";
import { onVm } from "../neighbours";
import { isOn, type VmUpdate } from "../inputs/block";
import { BLOCKS, completed } from "../inputs/blocks";
import { startActionFor } from "../inputs/guest";
import { awaitAddress } from "../inputs/guest/addresses";
import { hotPlug } from "./hot-plug";
import { note, notesOf } from "../notes";
import { differ, HIDDEN_WHILE_PENDING, noteHiddenPending } from "./next-boot";
import { isSteady, start, stop, suspend, waitUntilSteady } from "./power";
import { forecast, ownPending, refuseByPolicy } from "./reboots";
import { saveSettings } from "./save-settings";
import { DEFERRABLE, settingProperties } from "../inputs/settings";

/** How long the engine may take, after a VM is down, to apply what was pending. */
const APPLY_PENDING_MS = 60_000;

function settingsAmong(changes: Changes): Changes {
  return changes.where(({ path }) => Object.hasOwn(settingProperties, path[0] ?? ""));
}

async function applySettings(step: VmUpdate): Promise<void> {
  const { entity, actual, wanted } = step;
  const taken = isOn(entity) ? await hotPlug(step) : [];
  // A configuration for the next boot must follow what was hot-plugged, or the boot would undo it.
  const isDone = (path: string): boolean => taken.includes(path) && !entity.next_run_configuration_exists;
  const changes = settingsAmong(step.changes).where(({ path }) => !isDone(path.join(".")));
  if (!changes.has()) return;
  await saveSettings(step, await completed(step.body(changes), { isAdd: false, base: actual, wanted, context: step }));
  noteHiddenPending(step);
}

async function applyChanges(step: VmUpdate): Promise<void> {
  for (const block of BLOCKS) await block.prepare?.(step);
  await applySettings(step);
  for (const block of BLOCKS) await block.apply?.(step);
}

/** The engine clears the pending flag as the VM goes down, and only then applies the values. */
async function shutDown(step: VmUpdate): Promise<VmUpdate> {
  await stop(step, step.entity, step.wanted);
  const paths = (step.actual.pendingChanges ?? []).filter(
    (path) => DEFERRABLE.has(path) && !HIDDEN_WHILE_PENDING.includes(path),
  );
  const applied = async (): Promise<VmUpdate | false> => {
    const now = await step.again();
    return isSteady(now.entity) && !paths.some((path) => differ(step.actual, now.actual, path)) && now;
  };
  const doing = `waiting for ${step.label} to take its pending changes`;
  return step.engine
    .waitFor(applied, { doing, timeoutMs: APPLY_PENDING_MS })
    .catch((error: unknown) => (error instanceof WaitTimeout ? step.again() : Promise.reject(error)));
}

async function powerOn(step: VmUpdate): Promise<void> {
  const isBoot = !isOn(step.entity);
  await start(step, step.entity, isBoot ? await startActionFor(step) : {});
  note(step, { restart: undefined, ...(isBoot && { guestAwaits: undefined }) });
}

/** Brings the VM to a status in which it can take its changes. */
async function readied(first: VmUpdate): Promise<VmUpdate> {
  let step = first;
  const { state } = step.wanted;
  // A guest that is shutting down may never finish.
  if (!isSteady(step.entity) && !(state === "stopped" && step.entity.status === "powering_down")) {
    await waitUntilSteady(step, step.entity);
    step = await step.again();
  }
  const found = forecast(step, BLOCKS);
  refuseByPolicy(step, found);
  const { status } = step.entity;
  const reboots =
    step.wanted.rebootPolicy === "reboot" && [...found.needStop, ...found.needBoot, ...ownPending(step)].length > 0;
  // Only a guest that runs can shut down cleanly, or take disks and NICs.
  const resumes =
    (status === "paused" && (state === "running" || state === "suspended")) ||
    (status === "suspended" && (reboots || (state && (state !== "suspended" || step.changes.has("disks", "nics")))));
  if (resumes) {
    await powerOn(step);
    step = await step.again();
  }
  if (found.needStop.length > 0) note(step, { restart: true });
  return isOn(step.entity) && (state === "stopped" || found.needStop.length > 0) ? shutDown(step) : step;
}

async function rebootIfDue(step: VmUpdate): Promise<VmUpdate> {
  if (!isOn(step.entity) || step.wanted.rebootPolicy !== "reboot") return step;
  const now = await step.again();
  if (ownPending({ ...now, changes: now.changes.where(() => false) }).length === 0) return now;
  note(step, { restart: true });
  const stopped = await shutDown(now);
  // Somebody else's update may have dropped a pending device.
  await applySettings(stopped);
  return stopped;
}

async function converge(first: VmUpdate): Promise<void> {
  let step = await readied(first);
  try {
    await applyChanges(step);
    step = await rebootIfDue(step);
  } catch (error) {
    if (notesOf(step).restart && !step.engine.signal.aborted) {
      // A change that fails is no reason to leave the VM stopped.
      await step
        .again()
        .then((now) => (isOn(now.entity) ? note(now, { restart: undefined }) : powerOn(now)))
        .catch((failure: unknown) => step.warn(messageOf(failure)));
    }
    throw error;
  }
  const state = step.wanted.state ?? (notesOf(step).restart ? "running" : undefined);
  const isDue = state === "running" || state === "suspended";
  if (isDue && !isOn(step.entity)) await powerOn(step);
  if (state === "suspended" && step.entity.status !== "suspended") await suspend(step);
  note(step, { restart: undefined });
}

export async function updateVm(step: VmUpdate): Promise<void> {
  // Nothing else knows of a VM that is being made. Any other may have changed while this waited for its turn.
  await onVm(step, step.id, async () => converge(step.creating ? step : await step.again()));
  await awaitAddress(step);
}
