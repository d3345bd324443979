/** A YAML program reads `$$` as `$`. Pulumi's generator escapes `${` as `$${`, and leaves a text's own `$$` as it is. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { listed } from "../../lifecycle/errors";
import type { Values } from "../../lifecycle/values/values";
import { warn } from "../output";

export function warnOfDoubleDollars(label: string, inputs: Values): void {
  const names = Object.keys(inputs).filter((name) => JSON.stringify(inputs[name])?.includes("$$"));
  if (names.length === 0) return;
  warn(
    `The ${label} has "$$" in ${listed(names)}, which Pulumi does not escape in YAML. ` +
      "If you generate a YAML program, pass it through `pulumi-ovirt mend-yaml`.",
  );
}

export function escapeDoubleDollars(generated: string): string {
  return generated.replace(/(\${2,})(\{?)/g, (_, run: string, brace: string) => {
    const original = brace ? run.slice(1) : run;
    return original.repeat(2) + brace;
  });
}

export function mendYaml(generatedFile: string, programFile: string): void {
  // This also keeps a file from being escaped twice in place.
  if (existsSync(programFile)) throw new Error(`${programFile} exists. Name a new file.`);
  writeFileSync(programFile, escapeDoubleDollars(readFileSync(generatedFile, "utf8")));
}
