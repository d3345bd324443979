/** An import finds entries, such as a VM's disks, that a delete destroys. Only the program's own word makes them so. */
import type { Resource } from "../definitions/definition";
import { inputsOf } from "../schema/shape";
import { formatPath, isWithin, parsePath, type Path } from "../values/paths";
import { bookkeepingOf, marksOf } from "../values/stored";
import { asValues, isValues, type Values } from "../values/values";

interface Stored {
  inputs: Values;
  state: Values;
}

/** Their paths, such as `disks.root`. */
export function ownedEntries({ shape }: Resource, inputs: Values): string[] {
  return inputsOf(shape).flatMap(({ name, ownsEntries }) =>
    ownsEntries ? Object.keys(asValues(inputs[name])).map((key) => formatPath([name, key])) : [],
  );
}

export function withoutEntries({ shape }: Resource, values: Values, paths: readonly string[]): Values {
  const kept = { ...values };
  for (const { name, ownsEntries } of inputsOf(shape)) {
    const entries = values[name];
    if (!ownsEntries || !isValues(entries)) continue;
    kept[name] = Object.fromEntries(
      Object.entries(entries).filter(([key]) => !paths.includes(formatPath([name, key]))),
    );
  }
  return kept;
}

/** A front end fills an ignored input with the stored one, so that imported entries pass for the program's. */
export function unownedUnder(resource: Resource, { inputs, state }: Stored, ignored: readonly Path[]): string[] {
  const imported = marksOf(inputs).imported ? ownedEntries(resource, inputs) : bookkeepingOf(state).unowned;
  return (imported ?? []).filter((path) => ignored.some((prefix) => isWithin(parsePath(path), prefix)));
}

/** The entries among the stored inputs that a delete must spare. */
export function sparedEntries(resource: Resource, { inputs, state }: Stored, isImportedByProgram: boolean): string[] {
  const { unowned = [], unfinished } = bookkeepingOf(state);
  if (!marksOf(inputs).imported || !(unfinished || isImportedByProgram)) return unowned;
  const confirmed = ownedEntries(resource, unfinished?.declared ?? {});
  return [...unowned, ...ownedEntries(resource, inputs).filter((path) => !confirmed.includes(path))];
}
