/** Every default that the reference shows is accepted when written out, and is what an object without it has. */
import { check } from "../../provider/lifecycle/operations";
import { formatPath, valueAt, parsePath } from "../../provider/lifecycle/values/paths";
import { resources } from "../../provider/resources";
import { writesTo } from "../adoption/command";
import { definitionOf, stagesOf } from "../lifecycle/inputs";
import { allCases } from "../lifecycle/load";
import { caseTest } from "../lifecycle/session";
import { Trial } from "../lifecycle/trial";
import type { Json } from "../support/driver";
import { inputsWithDefaults, leftOut, placesIn, programsOf, settingsAmong, writtenOut } from "./defaults";

const cases = allCases();
const settings = settingsAmong(cases.filter(({ title = "" }) => !title.endsWith(", running")));

test("no default is left out", () => {
  const all = resources.flatMap(({ name }) => inputsWithDefaults(name));
  expect(all.length).toBeGreaterThan(150);
  expect(settings.flatMap(({ inputs }) => inputs).sort()).toEqual(all.sort());
});

test("no program of the lifecycle table becomes invalid by a default that is written out", async () => {
  const naming = { logicalName: "it", identity: "it", seed: new Uint8Array(32), disabled: false };
  const problemsOf = async (resource: string, inputs: Json) =>
    (await check(definitionOf(resource), inputs, {}, naming)).problems.map(
      (it) => `${formatPath(it.path)}: ${it.reason}`,
    );
  const faults = new Set<string>();
  for (const subject of cases.filter(({ isTwin }) => !isTwin)) {
    const { resource } = subject;
    for (const program of programsOf(subject)) {
      const places = placesIn(resource, program).filter(({ isDeclared }) => !isDeclared);
      const known = await problemsOf(resource, program);
      for (const problem of await problemsOf(resource, writtenOut(program, places)))
        if (!known.includes(problem)) faults.add(`${resource} ${problem}`);
    }
  }
  expect([...faults]).toEqual([]);
});

for (const { subject, stage, inputs } of settings) {
  const kind = { group: "written-out defaults", suffix: `with the defaults of stage ${stage} written out` };
  caseTest(subject, kind, async (session, site, given) => {
    const program = stagesOf(subject, given)[stage];
    const places = placesIn(subject.resource, program).filter(({ input }) => inputs.includes(input));
    const [bare, full] = [leftOut(program, places), writtenOut(program, places)];
    const trial = new Trial(subject, site, full, {});
    await session.essential("preview", async () => expect(await trial.refusalOf(full)).toBeUndefined());
    await session.essential("create without them", () => trial.managed.up(bare));
    await session.step("write them out", async () => {
      const { id, outputs } = trial.managed;
      site.simulator.requests.length = 0;
      await trial.apply(full);
      const changes = places.flatMap(({ path }) => {
        const [was, is] = [outputs, trial.managed.outputs].map((it) => JSON.stringify(valueAt(it, parsePath(path))));
        return was === undefined || was === is ? [] : `${path} was ${was}, and is ${is}`;
      });
      expect([...changes, ...writesTo(site.simulator)]).toEqual([]);
      expect(trial.managed.id).toBe(id);
    });
    await session.step("create with them", () => trial.loseAndRemake());
  });
}
