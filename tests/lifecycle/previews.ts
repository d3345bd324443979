/** What the table holds every preview to: it promises only what comes, and judges nothing that it does not know. */
import type { Resource } from "../../provider/lifecycle";
import { check } from "../../provider/lifecycle/operations";
import { allProperties } from "../../provider/lifecycle/schema/shape";
import { formatPath, isWithin, parsePath, type Path } from "../../provider/lifecycle/values/paths";
import { decodeJson } from "../../provider/pulumi/wire";
import { UNKNOWN, type Json, type Managed } from "../support/driver";

/** The outputs of a preview, and what sets it apart from the plain one. */
export interface Promised {
  about?: string;
  outputs: Json;
}

const isCollection = (value: Json) => typeof value === "object" && value !== null;

/** Where the outputs differ from what a preview called known, at any depth. What it left out, it called absent. */
export function brokenPromises(promised: Json, outputs: Json, path: Path = []): string[] {
  if (promised === UNKNOWN || promised === outputs) return [];
  if (!isCollection(promised) || !isCollection(outputs) || Array.isArray(promised) !== Array.isArray(outputs))
    return [`${formatPath(path)} is ${JSON.stringify(outputs)}, not ${JSON.stringify(promised)}`];
  return Object.keys({ ...promised, ...outputs })
    .filter((name) => path.length > 0 || !name.startsWith("__"))
    .flatMap((name) =>
      brokenPromises(promised[name], outputs[name], [...path, Array.isArray(promised) ? Number(name) : name]),
    );
}

/** For every leaf, block, list and map: the same value with that part unknown. */
function withOneUnknown(value: Json): { path: Path; variant: Json }[] {
  return Object.entries(isCollection(value) ? value : {}).flatMap(([name, inner]) => {
    if (inner === undefined) return [];
    const step = Array.isArray(value) ? Number(name) : name;
    return [{ path: [], variant: UNKNOWN }, ...withOneUnknown(inner)].map(({ path, variant }) => ({
      path: [step, ...path],
      variant: Array.isArray(value) ? value.with(Number(name), variant) : { ...value, [name]: variant },
    }));
  });
}

const overlap = (a: Path, b: Path) => isWithin(a, b) || isWithin(b, a);

export interface Sweep {
  resource: Resource;
  managed: Managed;
  inputs: Json;
  /** The paths that an update sets. Undefined where the object is made, or made again. */
  updated?: string[];
}

/**
 * Makes each part of the inputs unknown in turn. Check sees them all. A preview costs twenty times as much, so that of
 * an update sees only the parts that it changes, unless FULL_SWEEP is set.
 */
export async function sweepUnknowns({ resource, managed, inputs, updated }: Sweep) {
  const replacing = allProperties(resource.shape).filter(({ property }) => property.cost === "replace");
  const isPreviewed = (path: Path) => {
    if (!updated) return true;
    // It would preview a replacement, whose guards rightly refuse what the update need not.
    if (replacing.some((it) => overlap(path, it.path))) return false;
    return !!process.env.FULL_SWEEP || updated.some((set) => overlap(path, parsePath(set)));
  };
  const promises: Promised[] = [];
  const failures: string[] = [];
  for (const { path, variant } of withOneUnknown(inputs)) {
    const about = `With ${formatPath(path)} unknown: `;
    if (isPreviewed(path)) {
      await managed.preview(variant).then(
        ({ outputs }) => promises.push({ about, outputs }),
        (error: Error) => failures.push(about + error.message),
      );
    } else {
      const { problems } = await check(resource, decodeJson(variant).values, {}, { logicalName: "subject" });
      failures.push(...problems.map((it) => `${about}${formatPath(it.path)}: ${it.reason}`));
    }
  }
  return { promises, failures };
}
