import { frontEnd } from "../../front-end";
import { UNKNOWN } from "./values";

export type Path = readonly (string | number)[];

/** `disks.root.size`, `networks[0].nic`, `disks["a.b"]`. */
export function formatPath(path: Path): string {
  return path
    .map((step, index) => {
      if (typeof step === "number") return `[${step}]`;
      if (!/^[A-Za-z_]\w*$/.test(step)) return `["${step.replaceAll('"', '\\"')}"]`;
      return index === 0 ? step : `.${step}`;
    })
    .join("");
}

export function parsePath(text: string | Path): Path {
  if (typeof text !== "string") return text;
  return [...text.matchAll(/\["((?:[^"\\]|\\.)*)"\]|\[(\d+)\]|([^.[\]]+)/g)].map(([, quoted, index, plain]) =>
    index === undefined ? (quoted?.replaceAll('\\"', '"') ?? plain ?? "") : Number(index),
  );
}

/** An input's path for a message, in the front end's spelling. */
export function inputName(path: string | Path): string {
  return frontEnd().spellInput(parsePath(path));
}

/** Whether `path` is `prefix` or lies under it. A `*` in the prefix matches any step. */
export function isWithin(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((step, index) => step === "*" || step === path[index]);
}

/** The value at a path; UNKNOWN if anything on the way is unknown. */
export function valueAt(root: unknown, path: Path): unknown {
  let value = root;
  for (const step of path) {
    if (value === UNKNOWN) return UNKNOWN;
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, step)) return undefined;
    value = Reflect.get(value, step);
  }
  return value;
}
