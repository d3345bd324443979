/** Updates of the VM itself. None loses what is pending for its next boot. */
import type { Vm } from "../../../../model";
import { looseTerm } from "../../../api";
import { inputName, listedInputs, overlay } from "../../../lifecycle";
import { isOn, type VmUpdate } from "../inputs/block";
import { completed } from "../inputs/blocks";
import { bodyOf, DEFERRABLE, settingsOf } from "../inputs/settings";
import { differ, hiddenPending, noteHiddenPending, pick } from "./next-boot";
import { LEASE, type HotPlug, type UpdatePlan } from "./plan";

const MEMORY = ["memory", "guaranteedMemory", "maxMemory"];

/** Hot-plugs what the plan says, and stores the rest. */
export async function applySettings(step: VmUpdate, { hot, settings }: UpdatePlan): Promise<void> {
  const { entity, actual, wanted } = step;
  const taken = await hotPlug(step, hot);
  // A configuration for the next boot must follow what was hot-plugged, or the boot would undo it.
  const isDone = (path: string): boolean => taken.includes(path) && !entity.next_run_configuration_exists;
  const changes = settings.where(({ path }) => !isDone(path.join(".")));
  if (!changes.has()) return;
  await saveSettings(step, await completed(step.body(changes), { isAdd: false, base: actual, wanted, context: step }));
  noteHiddenPending(step);
}

/** The paths that the VM took. The engine answers 200 to a hot-plug that failed, so the reply's values tell. */
async function hotPlug(step: VmUpdate, { paths, values }: HotPlug): Promise<string[]> {
  const { engine, entity, label, wanted } = step;
  if (paths.length === 0) return [];
  const reply = await keepingPending(step, async () => {
    // A lease cannot move in one step.
    if (paths.includes(LEASE) && entity.lease?.storage_domain && values.highAvailability?.leaseStorageDomain)
      await step.put({ lease: {} });
    return step.put(bodyOf(values));
  });
  const now = settingsOf(reply?.body ?? entity);
  // The engine adds a lease in the background; the read that ends the update checks it.
  const missed = paths.filter((path) => path !== LEASE && differ(wanted, now, path));
  if (missed.length === 0) return paths;

  const events = await engine.explain({ search: looseTerm("vm.name", entity.name ?? "") });
  const cause = events.find((event) => /hot/i.test(event)) ?? "The engine gave no reason.";
  const failure = `The running ${label} did not take the new ${listedInputs(missed)}. ${cause}`;
  if (wanted.rebootPolicy === "fail")
    throw new Error(`${failure}\nIt needs a reboot, and ${inputName("rebootPolicy")} is "fail".`);
  step.warn(
    `${failure}\n${wanted.rebootPolicy === "reboot" ? "The VM is rebooted instead." : "It waits for the next boot."}`,
  );
  return paths.filter((path) => !missed.includes(path));
}

/** Stores settings and hot-plugs nothing. A running VM gets at once those that need no boot. */
export async function saveSettings(step: VmUpdate, body: Vm): Promise<void> {
  if (Object.keys(body).length === 0) return;
  if (!isOn(step.entity)) return void (await step.put(body));
  const hidden = hiddenPending(step, { ...step.entity, next_run_configuration_exists: true });
  const repeated = bodyOf(hidden.display ? overlay(pick(step.wanted, ["display.videoType"]), hidden) : hidden);
  const sent = overlay(repeated, body);
  // Where the engine picked qxl for VNC it does so again, while sending that card would bring SPICE.
  if (sent.display?.type === "vnc" && sent.display.video_type === "qxl")
    sent.display = { ...sent.display, video_type: undefined };
  await step.put(sent, { query: { next_run: true } });
}

/** For a request that starts from the running configuration, and so overwrites the pending one. */
export async function keepingPending<Result>(step: VmUpdate, request: () => Promise<Result>): Promise<Result> {
  const { entity, actual } = step;
  const paths = (actual.pendingChanges ?? []).filter((path) => DEFERRABLE.has(path));
  if (!isOn(entity) || paths.length === 0) return request();
  const memory = paths.some((path) => MEMORY.includes(path)) ? MEMORY : [];
  try {
    // The engine refuses any such request while another amount of memory is pending.
    if (paths.includes("memory")) await saveSettings(step, bodyOf(pick(settingsOf(entity), MEMORY)));
    return await request();
  } finally {
    await saveSettings(step, bodyOf(pick(actual, [...paths, ...memory])));
  }
}
