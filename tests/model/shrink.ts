/** Makes a failing scenario smaller while it breaks the same rule. A try costs seconds, so the boldest cuts come first. */
import { familyOf } from "./draw-resources";
import type { Report } from "./run";
import { type Command, edited, type Program, type Resource, type Scenario, without } from "./scenario";

const FLAGS = ["plan", "continueOnError", "serial", "refresh", "target", "exclude", "replace"] as const;
const TRAITS = [
  ...["provider", "parent", "label", "protect", "retainOnDelete", "deletedWith", "deleteBeforeReplace"],
  ...["replaceOnChanges", "ignoreChanges", "secret", "userData", "deleteProtected", "template", "description"],
] as (keyof Resource)[];

/** Each cut by its name, so that one which failed is not tried again. */
function cutsOf(scenario: Scenario, culprits: string[]) {
  const { steps } = scenario;
  const everything = steps.flatMap(({ program }) => program);
  const keys = [...new Set(everything.map(({ key }) => key))].reverse();
  const related = new Set(culprits.flatMap((key) => [...familyOf(everything, key)]));
  const programs = (change: (program: Program) => Program) => ({
    ...scenario,
    steps: steps.map((step) => ({ ...step, program: change(step.program) })),
  });
  const lacking = (traits: (keyof Resource)[]) =>
    programs((program) => {
      const blank = Object.fromEntries(traits.map((it) => [it, undefined]));
      if (traits.includes("userData")) blank.secret = undefined;
      return keys.reduce((rest, key) => edited(rest, key, blank), program);
    });
  const unflagged = (flags: readonly (keyof Command)[]) => ({
    ...scenario,
    steps: steps.map((step) => ({
      ...step,
      command: { ...step.command, ...Object.fromEntries(flags.map((it) => [it, undefined])) },
    })),
  });

  const cuts = new Map<string, Scenario>();
  const strangers = related.size > 0 ? keys.filter((key) => !related.has(key)) : [];
  cuts.set(
    "strangers",
    programs((program) => strangers.reduce(without, program)),
  );
  for (const step of steps.slice(0, -1).reverse()) {
    const name = `step ${steps.length - steps.indexOf(step)} from the end, ${step.command.verb}`;
    cuts.set(name, { ...scenario, steps: steps.filter((it) => it !== step) });
  }
  for (const key of keys.filter((it) => !culprits.includes(it) || culprits.length > 1))
    cuts.set(
      key,
      programs((program) => without(program, key)),
    );
  cuts.set("flags", unflagged(FLAGS));
  cuts.set("meddling", { ...scenario, steps: steps.map((step) => ({ ...step, meddling: undefined })) });
  cuts.set("naming", { ...scenario, naming: "default" });
  for (const trait of TRAITS) cuts.set(trait, lacking([trait]));
  for (const flag of FLAGS) cuts.set(`--${flag}`, unflagged([flag]));
  return [...cuts].filter(([, it]) => JSON.stringify(it) !== JSON.stringify(scenario));
}

export async function shrink(
  scenario: Scenario,
  report: Report,
  run: (scenario: Scenario) => Promise<Report>,
  tries: number,
) {
  const { rule } = report.failure!.faults[0]!;
  const futile = new Set<string>();
  for (; tries > 0; tries--) {
    const { step, faults } = report.failure!;
    scenario = { ...scenario, steps: scenario.steps.slice(0, step + 1) };
    const cut = cutsOf(scenario, [...new Set(faults[0]!.keys)]).find(([name]) => !futile.has(name));
    if (!cut) break;
    const outcome = await run(cut[1]);
    if (outcome.failure?.faults[0]!.rule === rule) [scenario, report] = [cut[1], outcome];
    else futile.add(cut[0]);
  }
  return report;
}
