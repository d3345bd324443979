/** A case's inputs, as its steps change them. */
import { isWithin, parsePath, type Path } from "../../provider/lifecycle/values/paths";
import { allProperties } from "../../provider/lifecycle/schema/shape";
import { resources } from "../../provider/resources";
import type { Json } from "../support/driver";
import type { Case, Step } from "./table";

/** In place of what a case's `given` would make. */
export const anyText = new Proxy({}, { get: (_, name) => String(name) });

export function definitionOf(name: string) {
  const resource = resources.find((it) => it.name === name);
  if (!resource) throw new Error(`There is no resource ${name}.`);
  return resource;
}

/** The innermost property at or above an input's path. */
export function propertyAt(resource: string, path: Path) {
  const found = allProperties(definitionOf(resource).shape).findLast((it) => isWithin(path, it.path));
  if (!found) throw new Error(`${resource} has no input ${path.join(".")}.`);
  return found;
}

export function edited(inputs: Json, set: Step["set"]): Json {
  const copy = structuredClone(inputs);
  for (const [text, value] of Object.entries(set)) {
    const path = parsePath(text);
    const holder = path
      .slice(0, -1)
      .reduce((outer, step, at) => (outer[step] ??= typeof path[at + 1] === "number" ? [] : {}), copy);
    if (value === undefined && Array.isArray(holder)) holder.splice(Number(path.at(-1)), 1);
    else holder[path.at(-1)!] = structuredClone(value);
  }
  return copy;
}

/** The inputs at first, and after each step that is not refused. */
export function stagesOf(subject: Case, given: Record<string, string>): Json[] {
  const stages = [subject.inputs(given)];
  for (const { set, expect: outcome } of subject.steps(given))
    if (outcome !== "refuse") stages.push(edited(stages.at(-1), set));
  return stages;
}
