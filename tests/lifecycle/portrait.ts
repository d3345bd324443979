/** An object must not show by which edits it was reached. Its portrait is all the inputs that an import finds. */
import { isDeepStrictEqual } from "node:util";
import { formatPath, isWithin, valueAt, type Path } from "../../provider/lifecycle/values/paths";
import type { Json } from "../support/driver";
import { propertyAt } from "./inputs";

/** What the engine draws anew for each object. */
const DRAWN = /^(name|nics\.[^.]+\.mac)$/;

/** Undeclared inputs that differ by the way, each with the page and the words in which the manual says so. */
export const STAYING: [resource: RegExp, input: RegExp, page: string, words: string][] = [
  [/Vm|Template|InstanceType/, /^guaranteedMemory$/, "vms.md", "It does not raise the guarantee when the memory grows"],
  [/Vm|Template|InstanceType/, /^maxMemory$/, "vms.md", "does not lower the maximum when it shrinks"],
  [/^Cluster$/, /^(architecture|biosType)$/, "infrastructure.md", "keeps its architecture and its `biosType`"],
];

/** The same, for what stays only after some input was declared and removed. */
export const LEFT_BY: [declared: string, input: RegExp, page: string, words: string][] = [
  ["instanceType", /^(memory|cpu\.\w+|ioThreads)$/, "vms.md", "keeps the sizes that the type gave it"],
  ["display", /^display\.videoType$/, "vms.md", "the card depends on when the protocol was set"],
  ["nics", /^nics\.[^.]+\.vnicProfile$/, "vms.md", "does not go back to the profile that it inherited"],
  ["schedulingPolicy", /^schedulingProperties\./, "infrastructure.md", "cannot drop a scheduling property"],
  ["schedulingProperties", /^schedulingProperties\./, "infrastructure.md", "cannot drop a scheduling property"],
];

function differences(a: Json, b: Json, path: Path = []): Path[] {
  if (isDeepStrictEqual(a, b)) return [];
  const isBlock = (it: Json) => it === undefined || (typeof it === "object" && !Array.isArray(it));
  if (!isBlock(a) || !isBlock(b)) return [path];
  return Object.keys({ ...a, ...b }).flatMap((name) => differences(a?.[name], b?.[name], [...path, name]));
}

/** `way` holds the programs that led to the changed object, and the last of them made the fresh one. */
export function tracesOfTheWay(resource: string, way: Json[], changed: Json, fresh: Json): string[] {
  function mayDiffer(path: Path) {
    const { key, unordered } = propertyAt(resource, path).property;
    const entries = (inputs: Json) => new Set(valueAt(inputs, path) as Json[]);
    if ((key || unordered) && isDeepStrictEqual(entries(changed), entries(fresh))) return true;
    if (valueAt(way.at(-1), path) !== undefined && !propertyAt(resource, path).property.shared) return false;
    const input = formatPath(path);
    if (DRAWN.test(input) || STAYING.some(([of, it]) => of.test(resource) && it.test(input))) return true;
    if (LEFT_BY.some(([declared, it]) => it.test(input) && way.some((inputs) => declared in inputs))) return true;
    // The reference says of each of these that removing it leaves the value.
    return path.some((_, at) => {
      const outer = path.slice(0, at + 1);
      const found = propertyAt(resource, outer);
      const wasDeclared = way.some((inputs) => valueAt(inputs, outer) !== undefined);
      return found.property.keepWhenRemoved && isWithin(outer, found.path) && wasDeclared;
    });
  }
  const shown = (inputs: Json, path: Path) => JSON.stringify(valueAt(inputs, path));
  return differences(changed, fresh)
    .filter((path) => !mayDiffer(path))
    .map(
      (path) => `${formatPath(path)} is ${shown(changed, path)} after the changes, and ${shown(fresh, path)} when new`,
    );
}
