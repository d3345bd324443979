/**
 * Some things stay on the engine when a program stops declaring them: a host keeps its management network, and a
 * cluster always has a MAC pool. An update marks them as released, so that the read which verifies it passes them over.
 */
import type { Context } from "../definitions/definition";

/** Each operation has its own `notes` object, so a mark ends with the update that made it. */
const marks = new WeakMap<Context["notes"], Record<string, readonly string[]>>();

export function releasedFrom({ notes }: Context, input: string): readonly string[] {
  return marks.get(notes)?.[input] ?? [];
}

export function release({ notes }: Context, input: string, entries: readonly string[]): void {
  marks.set(notes, { ...marks.get(notes), [input]: entries });
}

/** For an input with a single value. */
export function releaseIf(context: Context, input: string, isRemoved: boolean): void {
  release(context, input, isRemoved ? [input] : []);
}

export function unlessReleased<Value>(context: Context, input: string, value: Value): Value | undefined {
  return releasedFrom(context, input).length > 0 ? undefined : value;
}
