/** Every change of the table, on a running VM that the provider may not reboot. */
import { anyText, edited } from "../lifecycle/inputs";
import { allCases } from "../lifecycle/load";
import { changeStep, titleOf } from "../lifecycle/run";
import { caseTest } from "../lifecycle/session";
import { Trial } from "../lifecycle/trial";
import { act } from "../vm/steps";

for (const subject of allCases().filter(({ inputs }) => inputs(anyText).rebootPolicy === "reboot")) {
  const kind = { group: "the sweep under the default rebootPolicy", suffix: "and left to run" };
  caseTest(subject, kind, async (session, site, given) => {
    const steps = subject.steps(given).filter((step) => !step.expect);
    const trial = new Trial(subject, site, edited(subject.inputs(given), { rebootPolicy: undefined }), {});
    const stops = () => site.simulator.requests.filter(({ path }) => /\/(shutdown|stop|reboot)\b/.test(path)).length;
    const pending = () => trial.managed.outputs.pendingChanges ?? [];
    await session.essential("create", () => trial.create());

    for (const step of steps) {
      await changeStep(session, trial, `set ${titleOf(step)}`, async () => {
        const [next, wasPending, stopped] = [edited(trial.inputs, step.set), pending().length > 0, stops()];
        const refusal = await trial.refusalOf(next);
        if (refusal) {
          expect(refusal.message).toContain("rebootPolicy");
          await trial.apply({ ...next, rebootPolicy: "reboot" });
          await trial.managed.up((trial.inputs = next));
          return trial.expectSeen(step.seen);
        }
        await trial.apply(next);
        expect(stops()).toBe(stopped);
        if (pending().length === 0) return trial.expectSeen(step.seen);
        // The next change is made on top of one that waits, and both must then arrive with one boot.
        if (!wasPending && step !== steps.at(-1)) return;
        await act(trial.subject, "stop");
        await act(trial.subject, "start");
        expect(await trial.managed.refresh()).toEqual([]);
        // Only a start by the provider hands the guest its set-up.
        expect(pending().filter((path: string) => path !== "cloudInit")).toEqual([]);
        await trial.expectSeen(step.seen);
      });
    }
    await session.step("destroy", () => trial.destroy());
  });
}
