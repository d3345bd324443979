import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { allProperties, isFixed } from "../../provider/lifecycle/schema/shape";
import { formatPath, parsePath } from "../../provider/lifecycle/values/paths";
import { resources } from "../../provider/resources";
import { allCases, caseFiles, runnersIn } from "./load";
import { anyText, propertyAt } from "./inputs";
import { LEFT_BY, STAYING } from "./portrait";
import type { Step } from "./table";

const cases = allCases();

test("every file of cases is run", () => {
  const isRun = (file: string) => {
    const sources = runnersIn(dirname(file)).map((runner) => readFileSync(join(dirname(file), runner), "utf8"));
    return sources.length > 0 && sources.every((source) => source.includes("runLifecycle(casesFor(__filename))"));
  };
  expect(caseFiles.filter((file) => !isRun(file))).toEqual([]);
});

test.each([...STAYING, ...LEFT_BY])("the manual says what may stay of earlier inputs: %s, %s", (_, __, page, words) => {
  expect(readFileSync(join(__dirname, "../../docs", page), "utf8").replace(/\s+/g, " ")).toContain(words);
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
