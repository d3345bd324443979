/** The engine's rules across a VM's inputs, judged on the VM as the change would leave it. */
import type { SomeVm, VmPlan } from "../inputs/block";
import { checkDisks } from "./disks";
import { checkMachine } from "./machine";
import { checkNics } from "./nics";
import { Outcome } from "./outcome";
import { checkSizes } from "./sizes";
import { checkStart } from "./starting";
import { checkTexts } from "./texts";

/** `base` is what the undeclared settings come from, where that is known. */
export async function checkRules(step: VmPlan, base: SomeVm | undefined): Promise<void> {
  const outcome = await Outcome.of(step, base);
  for (const check of [checkTexts, checkMachine, checkSizes, checkDisks, checkNics, checkStart]) await check(outcome);
}
