/** One seed of the property: a program and its edits, applied under faults, end exactly as declared. */
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { FAULT_KINDS, type FaultKind, type Front } from "../../simulator";
import { Driver } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { Deployment, type Program } from "./deployment";
import { assertCensus, assertValues, census, censusWith, type Census } from "./inspection";
import { Dice, drawProgram } from "./programs";

const MOST_RUNS = 20;
const SILENCE_SECONDS = 10;
/** These may fail a run. Every other kind must be ridden out within it. */
const FAIL_A_RUN: FaultKind[] = ["late-failure", "full-domain"];
const PASSING = FAULT_KINDS.filter((kind) => !FAIL_A_RUN.includes(kind));
/** The kinds that need a write are rare beside those that hit any request, so this mix repeats them. */
const HARSH: FaultKind[] = [...FAULT_KINDS, "lock", "lock", ...Array(6).fill(FAIL_A_RUN).flat()];
/** All the work of hosts but `createVolume`, whose disk stays locked until an administrator frees it. */
const FAILING_WORK = `
  installHost activateHost connectSsh setupNetworks mount activateDomain deactivateDomain uploadOvf launch hotPlugCpu
  hotPlugMemory hotPlugNic hotUnplugNic hotPlugDisk hotUnplugDisk acceptVolume extendVolume copyImage createVmDisks
  createSnapshot mergeSnapshot createTemplate`
  .trim()
  .split(/\s+/);

export interface Tally {
  resources: number;
  requests: number;
  faults: string[];
  /** The errors of the runs that failed and were repeated. */
  setbacks: string[];
}

class Day {
  readonly setbacks: string[] = [];
  readonly interruptions: string[] = [];
  private readonly deployment: Deployment;
  private interruption: { kind: string; afterWrites: number } | undefined;

  constructor(
    private readonly dice: Dice,
    private readonly simulator: TestSimulator,
  ) {
    const env = { ...simulator.env, PULUMI_HOME: dirname(simulator.caFile) };
    this.deployment = new Deployment(
      new Driver(env, { requestTimeout: SILENCE_SECONDS, maxConcurrentRequests: dice.fixed("cap", 2, 3, 16) }),
    );
  }

  onWrite() {
    const { interruption, deployment } = this;
    if (!interruption || --interruption.afterWrites !== 0) return;
    this.interruptions.push(interruption.kind);
    if (interruption.kind === "kill") deployment.kill();
    else deployment.driver.cancel();
  }

  async apply(stage: number, program: Program, baseline: Census) {
    const { dice, deployment, simulator } = this;
    const kind = dice.fixed("interruption", undefined, undefined, "ctrl-c", "kill");
    this.interruption = kind && { kind, afterWrites: dice.fixed(`writes in ${stage}`, 1, 2, 3, 4, 6, 9, 13) };
    await this.upUntilItSucceeds(program);
    // The logout may have met a restart.
    await simulator.rest.waitFor("", (root) => root !== undefined);
    await assertValues(simulator.rest, deployment, program);
    // A duplicate whose request is still being worked on shows only later.
    simulator.settle();
    assertCensus(await census(simulator.rest), censusWith(baseline, program));
    await deployment.driver.together(async () => {
      assert.deepEqual(await deployment.refresh(), []);
      assert.deepEqual(await deployment.preview(program), []);
    });
  }

  private async upUntilItSucceeds(program: Program) {
    const { deployment, simulator, setbacks } = this;
    for (let runs = 1; ; runs++) {
      const error = await deployment.up(program).catch((error: Error) => error);
      if (!error) return;
      setbacks.push(error.message);
      if (this.interruptions.length === 0 && !simulator.faults.injected.some(({ kind }) => FAIL_A_RUN.includes(kind)))
        throw new Error(`A run failed on passing faults alone: ${error.message}`, { cause: error });
      if (runs === MOST_RUNS) throw new Error(`No run succeeds: ${error.message}\nThe first: ${setbacks.at(-runs)}`);
      // Some operators run again at once, and some when the engine has finished.
      if (runs > 1 || this.dice.fixed("patient", true, false)) simulator.settle();
      await deployment.followAdvice(error.message).catch((refusal) => assert.match(refusal.message, /Try again when/));
    }
  }
}

export async function badDay(seed: number, trace?: (line: string) => void): Promise<Tally> {
  const dice = new Dice(seed);
  const wrapFront =
    (front: Front): Front =>
    (request) => {
      if (request.method !== "GET" && !request.path.includes("/sso")) day.onWrite();
      return front(request);
    };
  const simulator = await startTestSimulator({
    seed,
    wrapFront,
    timeScale: dice.fixed("pace", 0.001, 0.01, 0.01, 0.05),
    jitter: 0.5,
    faults: {
      seed,
      rate: dice.fixed("rate", 0.03, 0.06, 0.12),
      kinds: dice.fixed<readonly FaultKind[]>("kinds", PASSING, FAULT_KINDS, HARSH),
      durationMs: dice.fixed("duration", 30, 30, 150, 600),
      work: FAILING_WORK,
    },
  });
  const { requests, faults } = simulator;
  // The stalls above end by themselves. This one is never answered.
  const method = dice.fixed("silence", "GET", "POST", "POST", "PUT", "DELETE", ...Array(10));
  if (method)
    faults.inject({ kind: "stall", method, skip: dice.fixed("silent at", 0, 2, 3, 5), durationMs: 86_400_000 });
  const day: Day = new Day(dice, simulator);
  const programs = [
    ...Array.from({ length: dice.fixed("versions", 2, 2, 3) }, (_, edits) => drawProgram(seed, edits)),
    {},
  ];
  try {
    const baseline = await census(simulator.rest);
    for (const [stage, program] of programs.entries()) {
      trace?.(`Program ${stage}, from request ${requests.length}: ${JSON.stringify(program)}`);
      await day.apply(stage, program, baseline);
    }
    return {
      resources: new Set(programs.flatMap(Object.keys)).size,
      requests: requests.length,
      faults: [...faults.injected.map(({ kind }) => kind), ...day.interruptions],
      setbacks: day.setbacks,
    };
  } finally {
    for (const [index, { method, path, status, fault, body }] of trace ? requests.entries() : [])
      trace?.(`${index} ${method} ${path.replace("/ovirt-engine/api", "")} ${status} ${fault ?? ""} ${body}`);
    for (const setback of day.setbacks) trace?.(`A run failed: ${setback}`);
    await simulator.close();
  }
}
