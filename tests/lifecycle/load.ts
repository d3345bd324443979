/** Finds the cases: every tests/AREA/NAME.cases.ts exports `cases`. */
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Case } from "./table";

const TESTS = join(__dirname, "..");

export const caseFiles = readdirSync(TESTS, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".cases.ts"))
  .map((file) => join(TESTS, file))
  .sort();

const casesIn = (file: string): Case[] => jest.requireActual(file).cases;

export const allCases = () => caseFiles.flatMap(casesIn);

/** Jest runs files in parallel, and not the tests of one, so a big area has several: lifecycle-1.test.ts and so on. */
export const runnersIn = (folder: string) =>
  readdirSync(folder)
    .filter((file) => /^lifecycle(-\d+)?\.test\.ts$/.test(file))
    .sort();

/** The cases of a runner's folder, dealt out among the runners there. */
export function casesFor(runner: string) {
  const folder = dirname(runner);
  const runners = runnersIn(folder);
  return caseFiles
    .filter((file) => dirname(file) === folder)
    .flatMap(casesIn)
    .filter((_, index) => runners[index % runners.length] === basename(runner));
}
