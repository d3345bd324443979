import { randomUUID } from "node:crypto";
import { EngineError, formatDuration } from "../errors";
import type { Scope } from "../scope";
import { Failure } from "./failures";
import type { Session } from "./session";

const SHORTEST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 5000;
/** One stalled reply may use up all the patience by itself. */
const FEWEST_ATTEMPTS = 4;
const PATIENCE_MS = {
  /** For a lock, where the operation has no deadline of its own. */
  lock: 600_000,
  restart: 300_000,
  /** For a server that is there, but has not yet shown an engine. */
  firstLogin: 10_000,
  /** For a run that begins while the engine starts, and meets its proxy's 503. */
  starting: 120_000,
};

/** The engine is still working on the request whose reply was lost. */
export const UNDER_WAY = Symbol("under way");

export interface Task<Result> {
  doing: string;
  /** One attempt. Each has a correlation id of its own, because a refused attempt leaves a failed job behind. */
  attempt: (correlationId: string, scope: Scope) => Promise<Result>;
  /** How long an attempt that is under way may go on after the operation is cancelled or times out. */
  graceMs?: number;
  /** Finds the outcome of an attempt whose reply was lost. Without it, the request is simply sent again. */
  recover?: (correlationId: string) => Promise<Result | typeof UNDER_WAY | undefined>;
}

/** The one retry path. */
export async function persist<Result>(session: Session, scope: Scope, task: Task<Result>): Promise<Result> {
  const { doing, attempt, recover, graceMs } = task;
  const started = performance.now();
  let outageStarted: number | undefined;
  let lostId: string | undefined;
  for (let attempts = 1; ; attempts++) {
    scope.throwIfStopped(doing);
    const correlationId = randomUUID();
    const sent = performance.now();
    let failure: Failure;
    try {
      const run = (within: Scope): Promise<Result> => within.join(attempt(correlationId, within), doing);
      return await (graceMs ? scope.withGrace(graceMs, run) : run(scope));
    } catch (error) {
      scope.throwIfStopped(doing);
      if (!(error instanceof Failure)) throw error;
      failure = error;
    }
    const { outlook } = failure;
    const error = toError(session, failure, doing, correlationId);
    if (outlook === "lost") lostId = correlationId;
    outageStarted = outlook === "lost" || outlook === "unsent" ? (outageStarted ?? sent) : undefined;
    const spent = performance.now() - (outageStarted ?? started);
    const hasAttemptsLeft = !isNobodyThere(failure, session) && attempts < FEWEST_ATTEMPTS;
    const givingUp = outlook === "final" || (!hasAttemptsLeft && spent >= patienceFor(failure, session, scope));

    const said = (error.detail ?? error.reason ?? "").split("\n")[0];
    const pause = async (): Promise<void> => {
      const waited = performance.now() - started;
      scope.status(`${doing}: trying again (${formatDuration(waited)}). ${said}`);
      const ms = Math.min(Math.max(waited / 3, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
      await scope.sleep(ms * (0.75 + Math.random() / 4), doing, `The last attempt ended with: ${said}`);
    };
    if (!givingUp) await pause();
    // The lost request may take effect late, and then be the very cause of a later refusal.
    while (lostId && recover && (!givingUp || outlook === "final")) {
      const found = await recover(lostId);
      if (found === undefined) break;
      if (found !== UNDER_WAY) return found;
      if (performance.now() - started > PATIENCE_MS.lock) throw error;
      await pause();
    }
    if (givingUp) throw error;
  }
}

function patienceFor(failure: Failure, session: Session, scope: Scope): number {
  const { outlook, facts } = failure;
  if (outlook === "busy") return scope.hasDeadline ? Infinity : PATIENCE_MS.lock;
  if (session.profile) return PATIENCE_MS.restart;
  if (facts.status === 502 || facts.status === 503) return PATIENCE_MS.starting;
  return isNobodyThere(failure, session) ? 0 : PATIENCE_MS.firstLogin;
}

function isNobodyThere({ facts }: Failure, { transport }: Session): boolean {
  return !transport.contacted && facts.reason?.startsWith("Cannot reach") === true;
}

function toError({ secrets }: Session, { facts }: Failure, doing: string, correlationId: string): EngineError {
  const reachedEngine = facts.status !== undefined && facts.kind === undefined;
  return new EngineError({
    doing,
    correlationId: reachedEngine ? correlationId : undefined,
    ...facts,
    reason: facts.reason && secrets.hide(facts.reason),
    detail: facts.detail && secrets.hide(facts.detail),
  });
}
