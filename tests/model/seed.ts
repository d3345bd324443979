import { drawScenario } from "./draw";
import { describeFailure, type Report, type RunOptions, runScenario } from "./run";
import { shrink } from "./shrink";

/** `failure` describes the smallest scenario found in so many `tries`. */
export async function runSeed(seed: number, { tries, ...options }: RunOptions & { tries: number }) {
  const scenario = drawScenario(seed);
  const report = await runScenario(scenario, options);
  const again = (smaller: typeof scenario): Promise<Report> => runScenario(smaller, { plugin: options.plugin });
  const failure = report.failure && describeFailure(await shrink(scenario, report, again, tries));
  return { commands: report.commands, failure };
}
