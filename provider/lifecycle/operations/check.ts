import type { Resource } from "../definitions/definition";
import { messageOf, type Problem } from "../errors";
import { generateName, nameRuleOf, type NamingRequest } from "../references/naming";
import { parsePath } from "../values/paths";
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

/** Validates a program's inputs without the engine, and fills in a missing name. Everything else stays as spelt. */
export async function check(
  resource: Resource,
  typed: Values,
  earlier: Values,
  naming: NamingRequest,
): Promise<Checked> {
  const inputs = withoutMarks(typed);
  const rule = nameRuleOf(resource.shape);
  const autoNamed = rule !== undefined && inputs.name === undefined && resource.ownsName?.(inputs) !== false;
  if (autoNamed) inputs.name = earlier.name ?? generateName(rule, naming);

  // An imported object keeps its name even where a new one could not have it.
  const keepsName = autoNamed && earlier.name !== undefined;
  const parsed = parse(resource.shape, inputs);
  const problems = parsed.problems.filter(({ path }) => !keepsName || path[0] !== "name");
  if (autoNamed && inputs.name === undefined)
    problems.push({ path: ["name"], reason: "It is required, because automatic naming is disabled." });
  if (problems.length > 0) return { inputs, problems };

  resource.validate?.({
    ...draftOf(parsed.values),
    problem: (path, reason) => problems.push({ path: parsePath(path), reason }),
  });
  const fingerprints = await fingerprintsOf(resource, parsed.values, earlier, problems);
  return { inputs: withMarks(inputs, { autoNamed, fingerprints }), problems };
}
