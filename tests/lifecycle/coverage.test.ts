import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { formatPath, parsePath } from "../../provider/lifecycle/values/paths";
import { allProperties, isFixed } from "../../provider/lifecycle/schema/shape";
import { resources } from "../../provider/resources";
import { propertyAt } from "./run";
import type { Case, Step } from "./table";

const files = readdirSync(join(__dirname, "cases")).map((file) => basename(file, ".ts"));
const cases = files.flatMap((file): Case[] => jest.requireActual(`./cases/${file}`).cases ?? []);
const anyText = new Proxy({}, { get: (_, name) => String(name) });

test("every file of cases is run", () => {
  const tests = readdirSync(__dirname).filter((file) => file.endsWith(".test.ts"));
  const sources = tests
    .map((file) => readFileSync(join(__dirname, file), "utf8"))
    .filter((source) => source.includes("runLifecycle("));
  expect(files.filter((file) => !sources.some((source) => source.includes(`./cases/${file}"`)))).toEqual([]);
});

test.each(resources.map((resource) => [resource.name, resource] as const))(
  "the cases of %s cover every input",
  (name, { shape }) => {
    const own = cases.filter(({ resource }) => resource === name);
    expect(own).not.toEqual([]);
    const stepsOf = new Map<string, Step[]>();
    for (const step of own.flatMap(({ steps }) => steps(anyText))) {
      for (const text of Object.keys(step.set)) {
        const { path, property } = propertyAt(name, parsePath(text));
        // The member that identifies an entry changes only with the entry.
        const covered = formatPath(property.key ? [...path, "*", property.key] : path);
        stepsOf.set(covered, [...(stepsOf.get(covered) ?? []), step]);
      }
    }
    const gaps = allProperties(shape).flatMap(({ path, property }, _, all) => {
      const isUnderOutput = all.some(
        (it) => it.property.role === "output" && formatPath(path.slice(0, it.path.length)) === formatPath(it.path),
      );
      if (isUnderOutput || allProperties(property.shape).length > 0) return [];
      const steps = stepsOf.get(formatPath(path)) ?? [];
      if (isFixed(property))
        return steps.some((step) => step.expect === property.cost)
          ? []
          : [`${formatPath(path)}: no step expects "${property.cost}"`];
      if (!steps.some((step) => !step.expect)) return [`${formatPath(path)}: no step updates it`];
      return property.writeOnly || steps.some((step) => step.drift ?? step.cannotDrift)
        ? []
        : [`${formatPath(path)}: no step makes it drift`];
    });
    expect(gaps).toEqual([]);
  },
);
