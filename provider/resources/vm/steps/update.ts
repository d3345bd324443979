/** An update of a VM, top to bottom: the plan, then its steps. A create ends here too. */
import { WaitTimeout } from "../../../api";
import { awaitRollBack } from "../../../api/stateless";
import { listedInputs, messageOf } from "../../../lifecycle";
import { refuseHiddenPlacement } from "../inputs/availability";
import { isOn, type VmUpdate } from "../inputs/block";
import { DEFERRABLE } from "../inputs/settings";
import { runsStateless } from "../inputs/stateless";
import { onVm } from "../neighbours";
import { note, notesOf } from "../notes";
import { awaitAddress } from "./address";
import { changeMedium } from "./cdrom";
import { applyConsole, applyWatchdog, makeHeadless } from "./devices";
import { applyDisks, refuseStuckDisks, removeDisks } from "./disks";
import { restoreSettings } from "./fall-back";
import { noteBoot, startActionFor, storeGuestSetUp } from "./guest";
import { differ, HIDDEN_WHILE_PENDING } from "./next-boot";
import { applyNics, removeNics } from "./nics";
import { addNumaNodes, removeNumaNodes } from "./numa";
import { planUpdate, type UpdatePlan } from "./plan";
import { isSteady, start, stop, suspend, waitUntilSteady } from "./power";
import { applySettings } from "./settings";
import { applyTags } from "./tags";

/** How long the engine may take, after a VM is down, to apply what was pending. */
const APPLY_PENDING_MS = 60_000;

export async function updateVm(step: VmUpdate): Promise<void> {
  // Nothing else knows of a VM that is being made. Any other may have changed while this waited for its turn.
  await onVm(step, step.id, async () => converge(step.creating ? step : await step.again()));
  await awaitAddress(step);
}

async function converge(first: VmUpdate): Promise<void> {
  let step = await steadied(first);
  let plan = planUpdate(step);
  if (plan.refusal) throw plan.refusal;

  if (plan.resumes) step = await resume(step);
  const running = isOn(step.entity) ? step : undefined;
  if (plan.needStop.length > 0) note(step, { restart: true });
  if (plan.stopsFirst && isOn(step.entity)) step = await shutDown(step);
  // What is left to change, and what can be hot-plugged, goes with the status.
  if (plan.resumes || plan.stopsFirst) plan = planUpdate(step);

  try {
    await applyChanges(step, plan);
    step = await rebootIfDue(step);
  } catch (error) {
    await startAgainAfterFailure(step);
    await startAsBefore(running, step);
    throw error;
  }
  try {
    await reachWantedState(step);
  } catch (error) {
    await startAsBefore(running, step);
    throw error;
  }
}

async function applyChanges(step: VmUpdate, plan: UpdatePlan): Promise<void> {
  refuseHiddenPlacement(step);
  refuseStuckDisks(step);

  // What goes comes first, as the engine checks the new settings against all that the VM has.
  await removeDisks(step);
  await removeNics(step);
  await removeNumaNodes(step);

  // What is stored for the next boot starts from the consoles and the watchdog that the VM has then, and keeps them.
  if (isOn(step.entity)) await applyWatchdogAndHeadless(step);
  // A change of the medium overwrites what is stored for the next boot.
  await changeMedium(step);
  await applySettings(step, plan);

  await applyDisks(step);
  await applyNics(step);
  await addNumaNodes(step);
  await storeGuestSetUp(step);
  await applyConsole(step);
  if (!isOn(step.entity)) await applyWatchdogAndHeadless(step);
  await applyTags(step);
}

async function applyWatchdogAndHeadless(step: VmUpdate): Promise<void> {
  await applyWatchdog(step);
  await makeHeadless(step);
}

/** It goes by what is pending now and not by the first plan, because a hot-plug may have failed. */
async function rebootIfDue(step: VmUpdate): Promise<VmUpdate> {
  if (!isOn(step.entity) || step.wanted.rebootPolicy !== "reboot") return step;
  const now = await step.again();
  if (planUpdate({ ...now, changes: now.changes.where(() => false) }).pending.length === 0) return now;
  note(step, { restart: true });
  const stopped = await shutDown(now);
  // Somebody else's update may have dropped a pending device.
  await applySettings(stopped, planUpdate(stopped));
  return stopped;
}

/** A change that fails is no reason to leave the VM stopped. */
async function startAgainAfterFailure(step: VmUpdate): Promise<void> {
  if (!notesOf(step).restart || step.engine.signal.aborted) return;
  await step
    .again()
    .then((now) => (isOn(now.entity) ? note(now, { restart: undefined }) : powerOn(now)))
    .catch((failure: unknown) => step.warn(messageOf(failure)));
}

/** The engine stores settings that no host can serve. The update still fails, and the next one tries them again. */
async function startAsBefore(running: VmUpdate | undefined, step: VmUpdate): Promise<void> {
  if (!running || !notesOf(step).restart || step.engine.signal.aborted) return;
  try {
    const now = await step.again();
    const restored = isOn(now.entity) ? [] : await restoreSettings(running, now);
    if (restored.length === 0) return;
    await powerOn(await now.again());
    step.warn(`The ${step.label} did not start, and runs again with its former ${listedInputs(restored)}.`);
  } catch (failure) {
    step.warn(messageOf(failure));
  }
}

async function reachWantedState(step: VmUpdate): Promise<void> {
  const state = step.wanted.state ?? (notesOf(step).restart ? "running" : undefined);
  const isDue = state === "running" || state === "suspended";
  if (isDue && !isOn(step.entity)) await powerOn(step);
  if (state === "suspended" && step.entity.status !== "suspended") await suspend(step);
  note(step, { restart: undefined });
}

async function steadied(first: VmUpdate): Promise<VmUpdate> {
  const step = !isOn(first.entity) && (await awaitRollBack(first, first.entity)) ? await first.again() : first;
  const { entity, wanted } = step;
  // A guest that is shutting down may never finish.
  if (isSteady(entity) || (wanted.state === "stopped" && entity.status === "powering_down")) return step;
  if (!isOn(await waitUntilSteady(step, entity))) await awaitRollBack(step, entity);
  return step.again();
}

async function powerOn(step: VmUpdate): Promise<void> {
  const isBoot = !isOn(step.entity);
  await start(step, step.entity, isBoot ? await startActionFor(step) : {});
  note(step, { restart: undefined });
  if (isBoot) noteBoot(step);
}

async function resume(step: VmUpdate): Promise<VmUpdate> {
  await powerOn(step);
  return step.again();
}

/** The engine clears the pending flag as the VM goes down, and only then applies the values. */
async function shutDown(step: VmUpdate): Promise<VmUpdate> {
  await stop(step, step.entity, step.wanted);
  // The roll-back of a stateless VM has undone them by now.
  if (runsStateless(step.entity)) return step.again();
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
