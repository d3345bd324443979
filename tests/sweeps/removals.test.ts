/** Makes each case's object from its last program, and takes out again, step by step, all that the steps put in. */
import { parsePath, valueAt } from "../../provider/lifecycle/values/paths";
import { edited, stagesOf } from "../lifecycle/inputs";
import { allCases } from "../lifecycle/load";
import { changeStep, titleOf } from "../lifecycle/run";
import { caseTest } from "../lifecycle/session";
import { Trial } from "../lifecycle/trial";
import type { Json } from "../support/driver";

const has = (inputs: Json, input: string) => valueAt(inputs, parsePath(input)) !== undefined;

/** Taking out a block's last member takes out the block. */
function pruned(value: Json, first: Json): Json {
  if (typeof value !== "object" || Array.isArray(value)) return value;
  const members = Object.entries(value).map(([name, inner]) => [name, pruned(inner, first?.[name])]);
  const left = members.filter(([, inner]) => inner !== undefined);
  return left.length > 0 || first !== undefined ? Object.fromEntries(left) : undefined;
}

for (const subject of allCases()) {
  const kind = { group: "the sweep of removals", suffix: "loses its inputs again" };
  caseTest(subject, kind, async (session, site, given) => {
    const stages = stagesOf(subject, given);
    const trial = new Trial(subject, site, stages.at(-1), {});
    await session.essential("create", () => trial.create());
    // What cannot go together is not taken out one by one, which may leave a program that no new object fits.
    const staying: string[] = [];
    for (const step of subject.steps(given).toReversed()) {
      const inputs = Object.keys(step.set).filter(
        (it) => has(trial.inputs, it) && !has(stages[0], it) && !staying.includes(it),
      );
      if (step.expect || inputs.length === 0) continue;
      const set = Object.fromEntries(inputs.map((it) => [it, undefined]));
      await changeStep(session, trial, titleOf({ set }), async () => {
        const next = pruned(edited(trial.inputs, set), stages[0]);
        const refusal = await trial.refusalOf(next);
        if (!refusal) return trial.apply(next);
        staying.push(...inputs);
        expect(refusal.message).toMatch(new RegExp(inputs.flatMap((it) => it.match(/[a-z]\w+/gi)).join("|")));
      });
    }
    await session.step("lose and remake", () => trial.loseAndRemake());
  });
}
