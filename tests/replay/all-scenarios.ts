import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Scenario } from "./harness";

/** The scenarios of every `*.scenarios.ts` in this folder. */
export function allScenarios(): Scenario[] {
  return (
    readdirSync(__dirname)
      .filter((file) => file.endsWith(".scenarios.ts"))
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      .flatMap((file) => require(join(__dirname, file)).scenarios)
  );
}
