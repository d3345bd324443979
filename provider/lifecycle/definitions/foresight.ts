/** For a `plan` that foretells what the engine will say. */
import { inputName, type Path } from "../values/paths";
import { overlay, type Some } from "../values/values";
import type { Context, PlanStep } from "./definition";

/**
 * For a refusal that rests on another object or on the engine's settings. The same run may change the first, and the
 * API does not show the second, so the engine has the last word.
 */
export function warnOfRefusal({ warn }: Context, input: string | Path, fact: string, unless: string): void {
  warn(`${inputName(input)}: ${fact}. The engine refuses that unless ${unless}.`);
}

/** The engine judges the whole object, with what the program leaves undeclared. Top-level unknowns are absent. */
export function outcomeOf<Entity, V>({ known, current, changes, isUnknown }: PlanStep<Entity, V>): Some<V> {
  const staying = Object.entries(current?.actual ?? {}).filter(([name]) => !isUnknown(name) && !changes.clears(name));
  return overlay<object>(Object.fromEntries(staying), known as object) as Some<V>;
}
