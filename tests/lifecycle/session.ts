/** A test of one case on a site of its own, in named steps that a run on a lab reports one by one. */
import { reasonToSkip } from "../lab/not-offered";
import { addResult } from "../lab/report";
import { Driver } from "../support/driver";
import { startTestSimulator, type TestOptions } from "../support/simulator";
import type { Case, Site } from "./table";

const isOnLab = process.env.PULUMI_OVIRT_LAB !== undefined;

export class Session {
  readonly failures: Error[] = [];

  constructor(
    private readonly group: string,
    private readonly title: string,
  ) {}

  /** The steps after this one need it. */
  async essential(name: string, work: () => Promise<unknown>) {
    try {
      await work();
      this.report(name, "passed");
    } catch (error) {
      const reason = reasonToSkip(error);
      this.report(name, reason ? "skipped" : "failed", reason ?? (error as Error).message);
      // Jest prints the stack, which holds the message as it first was.
      throw new Error(`In "${name}": ${(error as Error).message}`, { cause: error });
    }
  }

  /** A run on a real engine is slow, so it finds all that it can: after a failure it goes on from `recover`. */
  async step(name: string, work: () => Promise<unknown>, recover: () => Promise<unknown> = async () => {}) {
    if (!isOnLab) return this.essential(name, work);
    await this.essential(name, work).catch(async (error: Error) => {
      if (!reasonToSkip(error)) this.failures.push(error);
      await recover();
    });
  }

  private report(name: string, outcome: string, reason?: string) {
    addResult({ group: `Steps of ${this.group}`, title: `${this.title}: ${name}`, outcome, reason });
  }
}

export interface CaseTest {
  /** For the report: "the lifecycle table". */
  group: string;
  /** Follows the case's title. */
  suffix?: string;
  options?: TestOptions;
  /** For tests that mostly wait. */
  isConcurrent?: boolean;
}

export function caseTest(
  subject: Case,
  { group, suffix, options, isConcurrent }: CaseTest,
  body: (session: Session, site: Site, given: Record<string, string>) => Promise<void>,
) {
  const title = [subject.resource, subject.title, suffix].filter(Boolean).join(" ");
  (isOnLab || isConcurrent ? test.concurrent : test)(
    title,
    async () => {
      const simulator = await startTestSimulator({ ...subject.simulator, ...options });
      const session = new Session(group, title);
      const keep = (error: Error) => void session.failures.push(error);
      const site = { simulator, rest: simulator.rest, stack: new Driver(simulator.tokenEnv ?? simulator.env) };
      await (async () => body(session, site, (await subject.given?.(site)) ?? {}))().catch(keep);
      await simulator.close().catch(keep);
      const faults = session.failures.filter((error) => !reasonToSkip(error));
      if (faults.length > 1) throw new Error(faults.map(({ message }) => message).join("\n\n"));
      if (session.failures.length > 0) throw faults[0] ?? session.failures[0];
    },
    600_000,
  );
}
