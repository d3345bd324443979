import { defineResource, kinds, overlay } from "../../lifecycle";
import { planStrategy } from "../backup/properties";
import type { SomeVm } from "./inputs/block";
import { BLOCKS } from "./inputs/blocks";
import { dictatedInputs } from "./inputs/general";
import { vmProperties } from "./inputs/properties";
import { settingsOf } from "./inputs/settings";
import { sourceHeld, sourceTemplateOf } from "./inputs/source";
import { plannedStops } from "./neighbours";
import { checkRules } from "./rules";
import { createVm } from "./steps/create";
import { deleteVm, planVmReplacement, vmSnapshots } from "./steps/delete";
import { importedInputs } from "./steps/import";
import { observePending } from "./steps/next-boot";
import { previewPlan } from "./steps/preview";
import { unsettleOutputs } from "./steps/unsettled";
import { updateVm } from "./steps/update";

const COPYING = ["clone", "snapshot", "fromBackup", "fromExport", "finalBackup"];

export const vm = defineResource({
  name: "Vm",
  description:
    "A virtual machine with its own disks and NICs. Only a change of what it was made from replaces it, and it is " +
    "rebooted only when `rebootPolicy` allows.",
  kind: kinds.vm,
  roles: ["workload"],
  scope: ["cluster"],
  // Copying whole disks takes hours.
  timeoutMinutes: (inputs) => (COPYING.some((input) => inputs[input]) ? 12 * 60 : 60),
  properties: vmProperties,
  dictated: dictatedInputs,
  imported: importedInputs,

  validate(step) {
    for (const block of BLOCKS) block.validate?.(step);
  },

  async plan(step) {
    const template = step.current ? undefined : await sourceTemplateOf(step);
    const base = step.current?.actual ?? (template && settingsOf(template));
    for (const block of BLOCKS) await block.plan?.(step, base);
    if (step.known.finalBackup) await planStrategy(step, "finalBackup.strategy", step.known.finalBackup.strategy);
    await checkRules(step, base);
    previewPlan(step);
    unsettleOutputs(step);
    if (step.preview && step.current && (step.known.state === "stopped" || step.isUnknown("state")))
      (await plannedStops(step)).add(step.current.id);
  },

  alreadyHolds: sourceHeld,
  planReplace: planVmReplacement,
  takesAlong: vmSnapshots,

  readOptions(declared) {
    const reads = BLOCKS.map((block) => block.reads?.(declared) ?? {});
    return {
      follow: [...new Set(reads.flatMap(({ follow = [] }) => follow))],
      allContent: reads.some(({ allContent }) => allContent),
    };
  },

  async observe(entity, step) {
    const parts = await Promise.all(BLOCKS.map(async (block) => block.observe?.(entity, step) ?? {}));
    return parts.reduce<SomeVm>(overlay, await observePending(entity, step));
  },

  create: createVm,
  update: updateVm,
  delete: deleteVm,
});
