import { isDeepStrictEqual } from "node:util";
import type { Resource } from "../definitions/definition";
import { messageOf, type Problem } from "../errors";
import { generateName, nameRuleOf, type NamingRequest } from "../references/naming";
import { withHeldAccents } from "../values/composed";
import { parsePath, valueAt } from "../values/paths";
import { parse } from "../schema/parse";
import { inputsOf } from "../schema/shape";
import { marksOf, withMarks, withoutMarks } from "../values/stored";
import { hasUnknown, type Values } from "../values/values";
import { draftOf } from "./context";

export interface Checked {
  inputs: Values;
  problems: Problem[];
}

async function fingerprintsOf(
  resource: Resource,
  values: Values,
  earlier: Values,
  problems: Problem[],
): Promise<Values> {
  const fingerprints: Values = {};
  for (const { name, fingerprint } of inputsOf(resource.shape)) {
    const value = values[name];
    if (!fingerprint || value === undefined || hasUnknown(value)) continue;
    try {
      // Content that is out of reach today, such as an image on another machine, has not changed.
      const kept = earlier[name] === value ? marksOf(earlier).fingerprints?.[name] : undefined;
      const print = (await fingerprint(value)) ?? kept;
      if (print !== undefined) fingerprints[name] = print;
    } catch (error) {
      problems.push({ path: [name], reason: messageOf(error) });
    }
  }
  return fingerprints;
}

function brokenRules(resource: Resource, values: Values): Problem[] {
  const problems: Problem[] = [];
  resource.validate?.({
    ...draftOf(values),
    problem: (path, reason) => problems.push({ path: parsePath(path), reason }),
  });
  return problems;
}

/**
 * Our rules are for new input, and the engine holds much that breaks them. So a value that the object already has,
 * and that had this very problem then, passes. A new object, a replacement included, has no earlier inputs.
 */
function isInherited(resource: Resource, problem: Problem, values: Values, earlier: Values): boolean {
  if (Object.keys(earlier).length === 0) return false;
  const held = parse(resource.shape, withoutMarks(earlier));
  return (
    isDeepStrictEqual(valueAt(values, problem.path), valueAt(held.values, problem.path)) &&
    [...held.problems, ...brokenRules(resource, held.values)].some((known) => isDeepStrictEqual(known, problem))
  );
}

/** Validates a program's inputs without the engine, and fills in a missing name. Everything else stays as spelt. */
export async function check(
  resource: Resource,
  typed: Values,
  earlier: Values,
  naming: NamingRequest,
): Promise<Checked> {
  const inputs = withHeldAccents(resource.shape, withoutMarks(typed), earlier);
  const rule = nameRuleOf(resource.shape);
  const autoNamed = rule !== undefined && inputs.name === undefined && resource.ownsName?.(inputs) !== false;
  if (autoNamed) inputs.name = earlier.name ?? generateName(rule, naming);

  const parsed = parse(resource.shape, inputs);
  const isNew = (problem: Problem): boolean => !isInherited(resource, problem, parsed.values, earlier);
  const problems = parsed.problems.filter(isNew);
  if (autoNamed && inputs.name === undefined)
    problems.push({ path: ["name"], reason: "It is required, because automatic naming is disabled." });
  if (problems.length > 0) return { inputs, problems };

  problems.push(...brokenRules(resource, parsed.values).filter(isNew));
  const fingerprints = await fingerprintsOf(resource, parsed.values, earlier, problems);
  return { inputs: withMarks(inputs, { autoNamed, fingerprints }), problems };
}
