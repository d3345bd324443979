import { inputName, parsePath, type Path } from "./values/paths";

export interface Problem {
  path: Path;
  reason: string;
}

/** A failure that one input causes. The reason says what is wrong and what to do. */
export class PropertyError extends Error implements Problem {
  readonly path: Path;

  constructor(
    property: string | Path,
    readonly reason: string,
  ) {
    super(`${inputName(property)}: ${reason}`);
    this.path = parsePath(property);
  }
}

/** A name or an id that matches no object, or several. */
export class LookupError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `a, b, c and 4 more`. */
export function listed(items: readonly string[], most = 10): string {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

/** `VM db`, `VM web`. */
export function describeAll(noun: string, objects: readonly { id?: string; name?: string }[]): string[] {
  return objects.map(({ id, name }) => `${noun} ${name ?? id}`);
}

/** Inputs by their paths, in the front end's spelling. */
export function listedInputs(paths: readonly (string | Path)[]): string {
  return listed(paths.map(inputName));
}
