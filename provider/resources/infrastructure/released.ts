/**
 * Some things stay on the engine when a program stops declaring them: a host keeps its management network, and a
 * cluster always has a MAC pool. An update notes them as released, and reads then leave them out of what is declared.
 */
import type { Context } from "../../lifecycle";

export function releasedFrom({ notes }: Context, input: string): string[] {
  const released = notes[`released ${input}`];
  return Array.isArray(released) ? released.map(String) : [];
}

/** Replaces what was noted for this input. */
export function release({ notes }: Context, input: string, entries: readonly string[]): void {
  if (entries.length > 0) notes[`released ${input}`] = [...entries];
  else delete notes[`released ${input}`];
}

/** For an input with a single value. */
export function releaseIf(context: Context, input: string, isRemoved: boolean): void {
  release(context, input, isRemoved ? [input] : []);
}

export function unlessReleased<Value>(
  context: Context,
  input: string,
  declared: unknown,
  value: Value,
): Value | undefined {
  return declared !== undefined && releasedFrom(context, input).length > 0 ? undefined : value;
}
