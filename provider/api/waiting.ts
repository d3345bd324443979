import { frontEnd } from "../front-end";
import type { Accepted, Engine, WaitOptions } from "./engine";
import { Cancelled, EngineError, formatDuration, WaitTimeout } from "./errors";
import type { Scope } from "./scope";

const QUICKEST_MS = 25;
const STEADY_MS = 800;
const SLOWEST_MS = 6400;
const STATUS_EVERY_MS = 5000;
/** The engine marks a job as failed a moment before it logs why. */
const EVENT_LAG_MS = 300;

export interface Waiter {
  scope: Scope;
  hasFailed: (request: Accepted) => Promise<boolean>;
  explain: (request: Accepted) => Promise<string[]>;
}

/**
 * The time between polls: short at first, then under a second until that is less than 4% of the wait. Each step is
 * twice the one before, so the polls of a slower wait always fall together with those of the quicker ones.
 */
export function pollInterval(elapsedMs: number): number {
  const allowed = Math.max(Math.min(elapsedMs / 4, STEADY_MS), Math.min(elapsedMs * 0.04, SLOWEST_MS), QUICKEST_MS);
  return QUICKEST_MS * 2 ** Math.floor(Math.log2(allowed / QUICKEST_MS));
}

const ticks = new Map<number, { passed: Promise<void>; timer: NodeJS.Timeout; waiters: number }>();

/** Wakes all the waits that are due in one turn, which lets their reads share a request. */
async function nextTick(interval: number, scope: Scope, doing: string): Promise<void> {
  const now = performance.now();
  const due = (Math.floor((now + 2) / interval) + 1) * interval;
  let tick = ticks.get(due);
  if (!tick) {
    let pass = (): void => {};
    const passed = new Promise<void>((resolve) => (pass = resolve));
    tick = { passed, timer: setTimeout(pass, due - now), waiters: 0 };
    ticks.set(due, tick);
  }
  tick.waiters++;
  try {
    await scope.join(tick.passed, doing);
  } finally {
    if (--tick.waiters === 0) {
      clearTimeout(tick.timer);
      ticks.delete(due);
    }
  }
}

export async function waitFor<Result>(
  waiter: Waiter,
  probe: () => Promise<Result | undefined | false>,
  options: WaitOptions,
): Promise<Result> {
  const { scope } = waiter;
  const { doing, after, timeoutMs = Infinity } = options;
  const started = performance.now();
  let shown = -Infinity;
  try {
    for (let polls = 0; ; polls++) {
      scope.throwIfStopped(doing);
      const elapsed = performance.now() - started;
      const interval = pollInterval(elapsed);
      const checksJob = after && (polls % 2 === 1 || interval >= STEADY_MS || elapsed >= timeoutMs);
      const [probed, failed] = await Promise.allSettled([probe(), checksJob && waiter.hasFailed(after)]);
      if (probed.status === "fulfilled" && probed.value !== undefined && probed.value !== false) return probed.value;
      if (probed.status === "rejected") throw await causeOf(probed.reason, waiter, options);
      if (failed.status === "rejected") throw failed.reason;
      if (after && failed.value) throw await jobFailure(waiter, after, doing);
      if (elapsed >= timeoutMs) throw new WaitTimeout(doing, timeoutMs);
      if (elapsed - shown >= STATUS_EVERY_MS) {
        shown = elapsed;
        scope.status(polls === 0 ? doing : `${doing} (${formatDuration(elapsed)})`);
      }
      await nextTick(Math.min(interval, pollInterval((timeoutMs - elapsed) * 4)), scope, doing);
    }
  } catch (error) {
    if (error instanceof Cancelled || error instanceof WaitTimeout) {
      scope.throwIfStopped(doing, `The engine may still finish. ${frontEnd().advice.allowMoreTime}`);
    }
    throw error;
  }
}

/** The engine removes an object whose creation failed. The job then says more than the probe's 404. */
async function causeOf(error: unknown, waiter: Waiter, { after, doing }: WaitOptions): Promise<unknown> {
  const vanished = after && error instanceof EngineError && error.status === 404;
  return vanished && (await waiter.hasFailed(after)) ? jobFailure(waiter, after, doing) : error;
}

async function jobFailure({ scope, explain }: Waiter, request: Accepted, doing: string): Promise<EngineError> {
  let events = await explain(request);
  if (events.length === 0) {
    await scope.sleep(EVENT_LAG_MS, doing);
    events = await explain(request);
  }
  return new EngineError({
    kind: "job",
    doing,
    reason: "The engine's job failed",
    detail: events.join("\n") || undefined,
    correlationId: request.correlationId,
    advice: events.length === 0 ? "The engine's engine.log has the cause, under the correlation id." : undefined,
  });
}

/** Like `waitFor`, but undefined once the wait's own limit has passed. */
export async function waitAWhile<Result>(
  engine: Engine,
  probe: () => Promise<Result | undefined | false>,
  options: WaitOptions & { timeoutMs: number },
): Promise<Result | undefined> {
  try {
    return await engine.waitFor(probe, options);
  } catch (error) {
    if (error instanceof WaitTimeout && error.timeoutMs === options.timeoutMs) return undefined;
    throw error;
  }
}
