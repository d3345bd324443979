/**
 * Whatever passes the preview must come up and settle, and must leave the object as a new one would be. Each seed makes
 * an object from a stage of a case with drawn edits, and edits it again. `SEEDS=1-20` chooses the seeds.
 */
import { edited, stagesOf } from "../lifecycle/inputs";
import { allCases } from "../lifecycle/load";
import { caseTest } from "../lifecycle/session";
import { Trial } from "../lifecycle/trial";
import type { Json } from "../support/driver";
import { Drawing, type Edit } from "./drawing";

const [FIRST_SEED, LAST_SEED = FIRST_SEED] = (process.env.SEEDS ?? "1").split("-").map(Number);
const UPDATES = 3;
const EDITS_AT_ONCE = 8;

const withEdits = (inputs: Json, edits: Edit[]) =>
  JSON.parse(JSON.stringify(edited(inputs, Object.fromEntries(edits.map(({ path, value }) => [path, value])))));

/** Drops an edit that each refusal names, until the preview passes. */
async function passing(trial: Trial, inputs: Json, edits: Edit[]): Promise<Edit[]> {
  const refusal = edits.length > 0 && (await trial.refusalOf(withEdits(inputs, edits)));
  if (!refusal) return edits;
  const isNamed = (name: string) => refusal.message.includes(name);
  const dropped =
    edits.find(({ path }) => isNamed(path)) ?? edits.find(({ path }) => isNamed(/\w+/.exec(path)![0])) ?? edits[0];
  return passing(
    trial,
    inputs,
    edits.filter((edit) => edit !== dropped),
  );
}

for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) {
  for (const [index, subject] of allCases().entries()) {
    caseTest(
      subject,
      { group: "drawn inputs", suffix: `with drawn inputs, seed ${seed}` },
      async (session, site, given) => {
        const drawing = new Drawing(
          subject.resource,
          stagesOf(subject, given),
          seed * 1000 + index,
          site.simulator.prefix,
        );
        const trial = new Trial(subject, site, drawing.one(drawing.stages), {});
        const story = [JSON.stringify(trial.inputs)];
        const told = (work: () => Promise<unknown>) => () =>
          work().catch((error: Error) => {
            throw new Error(`${error.message}\n\nThe stage, and each round's edits:\n${story.join("\n")}`, {
              cause: error,
            });
          });
        async function round() {
          const edits = await site.stack.together(() => passing(trial, trial.inputs, drawing.edits(EDITS_AT_ONCE)));
          story.push(edits.map(({ path, value }) => `${path} = ${JSON.stringify(value)?.slice(0, 80)}`).join("; "));
          await trial.apply(withEdits(trial.inputs, edits));
        }
        await session.essential("create", told(round));
        for (let count = 1; count <= UPDATES; count++) await session.essential(`update ${count}`, told(round));
        await session.essential(
          "import",
          told(() => trial.import({ isDrawn: true })),
        );
        await session.essential(
          "lose and remake",
          told(() => trial.loseAndRemake({ isDrawn: true })),
        );
      },
    );
  }
}
