/** Plays a scenario on a simulator of its own, up to the first command with a fault. */
import { stringify } from "yaml";
import { startTestSimulator } from "../support/simulator";
import { Author, type Written } from "./author";
import { Checks, type Fault, type Result } from "./checks";
import { featuresOf } from "./features";
import { PULUMI_BREAKS } from "./guards";
import { Intent, type Situation } from "./intent";
import { Ownership } from "./ownership";
import { Project, type Entry } from "./project";
import { isKey, keyOf, type Meddling, type Scenario, type Step } from "./scenario";
import { Site } from "./site";

export interface RunOptions {
  /** The folder that holds `pulumi-resource-ovirt`. */
  plugin: string;
  trace?: (text: string) => void;
}

export interface Report {
  /** One for each command that was run. */
  commands: { ok: boolean; features: string[] }[];
  /** The program's changes and the commands, as a user could repeat them. */
  transcript: string[];
  failure?: { step: number; faults: Fault[]; errors: string[] };
}

type Resources = Record<string, object>;

const oneLine = (value: object) =>
  stringify(value, { collectionStyle: "flow", lineWidth: 0, defaultStringType: "PLAIN" }).trim();
const quoted = (word: string) => (/[*$]/.test(word) ? `'${word}'` : word);

function failingIn(output: string) {
  const blocks = output.matchAll(/^ {2}ovirt:index:\w+ \((\S+)\):\n((?: {4}.*\n|\n)*)/gm);
  return [...blocks].filter(([, , text]) => /^ +error: /m.test(text!)).map(([, label]) => keyOf(label!));
}

class Play {
  readonly report: Report = { commands: [], transcript: [] };
  private readonly author;
  private readonly ownership = new Ownership();
  private readonly recipes: Situation["recipes"] = new Map();
  private resources: Resources = {};
  private last?: Result;
  /** The CLI may have left a state that it will not open again. */
  isBroken = false;

  constructor(
    private readonly scenario: Scenario,
    private readonly site: Site,
    private readonly project: Project,
    private readonly trace: RunOptions["trace"],
  ) {
    this.author = new Author(scenario.naming);
    if (scenario.naming !== "default") this.note(`autonaming: ${scenario.naming}`);
  }

  async step({ meddling, program: drawn, command: asked }: Step, index: number) {
    const { naming } = this.scenario;
    const state = this.last?.state ?? [];
    // Pulumi would hand the dependents of an excluded resource that was never made an empty id, and only in the update.
    const exclude = asked.exclude?.filter((key) => state.some((it) => it.key === key && !it.vacant));
    const command = { ...asked, exclude: exclude?.length ? exclude : undefined };
    const meddled = meddling && (await this.meddle(meddling, `foreign-${index}`));
    const engine = (!meddled && this.last?.engine) || (await this.site.inventory());
    if (this.last) this.last.engine = engine;
    const program = this.author.settle(drawn, command, state, engine);
    const calls = this.author.calls(command, program, state);
    if (calls.length === 0) return;
    if (command.verb === "up") this.write(this.author.resources(program, state));

    const intent = new Intent({ naming, program, command, state, engine, recipes: this.recipes });
    const result = (this.last = await this.call(calls));
    const step = { program, command, meddling: meddled ? meddling : undefined };
    const hasAliases = JSON.stringify(this.resources).includes('"aliases"');
    this.report.commands.push({ ok: result.ok, features: featuresOf(naming, step, hasAliases) });

    const faults = new Checks(intent, this.ownership, result).faults();
    const errors = [...new Set(result.output.match(/error: .*/g))];
    if (faults.length > 0) this.report.failure = { step: index, faults, errors };
    this.isBroken = PULUMI_BREAKS.test(result.output);
    if (result.previewed === "refused") return;
    this.ownership.record(intent, result.ok, result.state, result.engine);
    for (const entry of result.state)
      if (entry.kind === "Template" && !engine.get(entry.id)) this.learn(entry, program);
  }

  private note(line: string) {
    this.report.transcript.push(line);
    this.trace?.(line);
  }

  private async meddle({ act, on }: Meddling, name: string) {
    const thing = this.last?.engine.get(this.last.state.find((it) => it.key === on && !it.condemned)?.id);
    const isDone = !!thing && (await this.site.meddle(act, thing, name));
    if (isDone) this.note(`by raw REST: ${act}, on the ${thing.kind} ${thing.name}`);
    return isDone;
  }

  private write(resources: Resources) {
    for (const label of Object.keys(this.resources)) if (!resources[label]) this.note(`- ${label}`);
    for (const [label, it] of Object.entries(resources)) {
      const before = this.resources[label];
      if (JSON.stringify(before) !== JSON.stringify(it)) this.note(`${before ? "~" : "+"} ${label}: ${oneLine(it)}`);
    }
    this.project.write((this.resources = resources));
  }

  private async call(calls: string[][]): Promise<Result> {
    let [ok, output] = [true, ""];
    for (const args of calls) {
      if (!ok) break;
      const outcome = await this.project.run(args);
      [ok, output] = [outcome.ok, output + outcome.output];
      this.note(`$ pulumi ${args.map(quoted).join(" ")}${ok ? "" : "  # failed"}`);
      this.trace?.(outcome.output);
    }
    const start = output.search(/^(Updating|Destroying) \(dev\)/m);
    const previewed = !/^Previewing /m.test(output) ? "no" : start < 0 ? "refused" : "clean";
    output = output.slice(Math.max(start, 0));
    const [state, engine] = [this.project.state(), await this.site.inventory()];
    return { ok, previewed, output, failing: failingIn(output), state, engine };
  }

  private learn({ key, id }: Entry, program: Written[]) {
    const { state, engine } = this.last!;
    const { vm = "", clonePermissions } = program.find((it) => it.key === key) ?? {};
    const source = isKey(vm) ? state.find((it) => it.key === vm && !it.condemned) : engine.find("Vm", vm)[0];
    if (!this.recipes.has(id)) this.recipes.set(id, { vm: source?.id, clonePermissions });
  }
}

export async function runScenario(scenario: Scenario, { plugin, trace }: RunOptions): Promise<Report> {
  const simulator = await startTestSimulator();
  let project: Project | undefined;
  try {
    const site = new Site(simulator);
    await site.build();
    project = await Project.create(plugin, simulator.env, scenario.naming);
    const play = new Play(scenario, site, project, trace);
    for (const [index, step] of scenario.steps.entries())
      if (!play.report.failure && !play.isBroken) await play.step(step, index);
    return play.report;
  } finally {
    project?.remove();
    await simulator.close();
  }
}

export function describeFailure({ transcript, failure }: Report) {
  const faults = failure!.faults.map(({ rule, text }) => `${rule}: ${text}`);
  return [...faults, ...[...transcript, ...failure!.errors].map((line) => `  ${line.trim()}`)].join("\n");
}
