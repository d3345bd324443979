import { PropertyError, type PlanStep } from "../../lifecycle";
import { descriptionProblem } from "../storage/disk/texts";

export const VM_DESCRIPTION_LENGTH = 255;

/** The engine stores a longer description on some ways in, and then refuses every edit that leaves it in place. */
export function planDescription({
  known,
  current,
  changes,
  isUnknown,
}: PlanStep<object, { description?: string }>): void {
  if (!changes.has() || isUnknown("description")) return;
  const problem = descriptionProblem(known.description ?? current?.actual.description, VM_DESCRIPTION_LENGTH);
  if (problem) throw new PropertyError("description", problem);
}
