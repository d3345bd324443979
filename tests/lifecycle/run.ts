/** Takes a case through create, each change and its drift, import, loss and destroy, checking by raw REST. */
import { compareVersions } from "../../provider/api";
import type { TestOptions } from "../support/simulator";
import { caseTest, type Session } from "./session";
import type { Case, Step } from "./table";
import { Trial } from "./trial";

/** After a step that failed or was skipped, the next ones start from its inputs if they can be had, else from the old. */
export function changeStep(session: Session, trial: Trial, name: string, work: () => Promise<unknown>) {
  const before = trial.inputs;
  return session.step(name, work, async () => {
    trial.site.simulator.settle();
    await trial.managed.refresh();
    await trial.managed.up(trial.inputs).catch(() => trial.managed.up((trial.inputs = before)));
  });
}

export const titleOf = ({ set }: Step) =>
  Object.entries(set)
    .map(([input, value]) => (value === undefined ? `no ${input}` : input))
    .join(", ");

/** With `engineVersion`, cases and steps that need a newer engine are left out. */
export function runLifecycle(cases: Case[], options: TestOptions = {}) {
  const { engineVersion, slowStorage } = options;
  const fits = ({ since }: { since?: string }) =>
    !engineVersion || !since || compareVersions(since, engineVersion) <= 0;
  const kind = slowStorage
    ? { group: "the sweep on slow storage", suffix: "on slow storage", isConcurrent: true }
    : { group: "the lifecycle table", suffix: engineVersion && `on ${engineVersion}` };
  for (const subject of cases.filter(fits)) {
    caseTest(subject, { ...kind, options }, async (session, site, given) => {
      const isPlain = !engineVersion && !slowStorage && !site.simulator.isReal;
      const trial = new Trial(subject, site, subject.inputs(given), {
        isOldEngine: engineVersion !== undefined,
        sweepsUnknowns: isPlain && (!subject.isTwin || !!process.env.FULL_SWEEP),
      });
      await session.essential("create", () => trial.create());
      for (const step of subject.steps(given).filter(fits))
        await changeStep(session, trial, `set ${titleOf(step)}`, () => trial.change(step));
      await session.step("import", () => trial.import());
      await session.step("lose and remake", () => trial.loseAndRemake());
      await session.step("destroy", () => trial.destroy());
    });
  }
}
