import { defineResource, kinds, overlay, type Resource } from "../../lifecycle";
import { planStrategy } from "../backup/properties";
import { plannedStops } from "../compute/vm-work";
import type { SomeVm } from "./block";
import { BLOCKS } from "./blocks";
import { createVm } from "./create";
import { deleteVm, planVmReplacement } from "./delete";
import { dictatedInputs } from "./general";
import { importedInputs } from "./import";
import { observePending } from "./pending";
import { vmProperties } from "./properties";
import { planReboot } from "./reboots";
import { settingsOf } from "./settings";
import { sourceHeld, sourceTemplateOf } from "./source";
import { updateVm } from "./update";

const COPYING = ["clone", "snapshot", "fromBackup", "fromExport", "finalBackup"];

export const vm = defineResource({
  name: "Vm",
  description:
    "A virtual machine with its own disks and NICs. Only a change of what it was made from replaces it, and it is " +
    "rebooted only when `rebootPolicy` allows.",
  kind: kinds.vm,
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
    planReboot(step, BLOCKS);
    if (step.preview && step.current && (step.known.state === "stopped" || step.isUnknown("state")))
      (await plannedStops(step)).add(step.current.id);
  },

  alreadyHolds: sourceHeld,
  planReplace: planVmReplacement,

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

export const vmResources: Resource[] = [vm];
