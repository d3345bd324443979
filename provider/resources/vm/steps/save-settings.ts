/** Updates of the VM itself that lose nothing of what is pending for its next boot. */
import type { Vm } from "../../../../model";
import { overlay } from "../../../lifecycle";
import { isOn, type VmUpdate } from "../inputs/block";
import { hiddenPending, pick } from "./next-boot";
import { bodyOf, DEFERRABLE, settingsOf } from "../inputs/settings";

const MEMORY = ["memory", "guaranteedMemory", "maxMemory"];

/** Stores settings and hot-plugs nothing. A running VM gets at once those that need no boot. */
export async function saveSettings(step: VmUpdate, body: Vm): Promise<void> {
  if (Object.keys(body).length === 0) return;
  if (!isOn(step.entity)) return void (await step.put(body));
  const hidden = hiddenPending(step, { ...step.entity, next_run_configuration_exists: true });
  const repeated = bodyOf(hidden.display ? overlay(pick(step.wanted, ["display.videoType"]), hidden) : hidden);
  await step.put(overlay(repeated, body), { query: { next_run: true } });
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
