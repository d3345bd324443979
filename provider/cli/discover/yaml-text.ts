import { listed, type Resource, type Values } from "../../lifecycle";
import { warn } from "../output";

/**
 * Pulumi's YAML generator escapes `${` but not `$$`, which the program then reads as `$`, or as the start of an
 * expression. Left undeclared, such an input keeps its text. Undefined if all inputs can be imported.
 */
export function inputsSafeInYaml({ shape }: Resource, inputs: Values, label: string): string[] | undefined {
  const mangled = Object.keys(inputs).filter((name) => JSON.stringify(inputs[name])?.includes("$$"));
  if (mangled.length === 0) return undefined;
  const isNeeded = (name: string): boolean => name === "name" || shape.properties.get(name)?.role === "required";
  const [needed, left] = [mangled.filter(isNeeded), mangled.filter((name) => !isNeeded(name))];
  const problem = (names: string[]): string =>
    `The ${label} has "$$" in ${listed(names)}, which Pulumi misspells in YAML.`;
  if (needed.length > 0) warn(`${problem(needed)} Double each $ of it in the generated program.`);
  if (left.length > 0) warn(`${problem(left)} That is left undeclared, and keeps its value.`);
  return Object.keys(inputs).filter((name) => !left.includes(name));
}
