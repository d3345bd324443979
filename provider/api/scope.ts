import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import type { OperationOptions } from "./engine";
import { Cancelled, WaitTimeout } from "./errors";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The cancellation, the deadline and the listeners of one operation. */
export class Scope {
  readonly signal: AbortSignal;
  private readonly deadline = new AbortController();

  constructor(
    private readonly options: OperationOptions,
    private readonly closing?: AbortSignal,
  ) {
    this.signal = AbortSignal.any([options.signal, closing, this.deadline.signal].filter((one) => one !== undefined));
    setMaxListeners(0, this.signal);
    const { timeoutMs } = options;
    if (timeoutMs !== undefined && timeoutMs <= LONGEST_TIMER_MS) {
      setTimeout(expire, timeoutMs, this.deadline, timeoutMs).unref();
    }
  }

  /** For a request that serves several operations: it reports to all, and stops once all have stopped. */
  static sharedBy(scopes: readonly Scope[]): { scope: Scope; release: () => void } {
    const abandoned = new AbortController();
    const check = (): void => {
      if (scopes.every(({ signal }) => signal.aborted)) abandoned.abort();
    };
    for (const { signal } of scopes) signal.addEventListener("abort", check);
    check();
    const scope = new Scope({
      signal: abandoned.signal,
      onStatus: (message) => scopes.forEach((one) => one.status(message)),
      onDebug: (message) => scopes[0]?.debug(message),
    });
    return { scope, release: () => scopes.forEach(({ signal }) => signal.removeEventListener("abort", check)) };
  }

  get hasDeadline(): boolean {
    return this.options.timeoutMs !== undefined;
  }

  status(message: string): void {
    this.options.onStatus?.(message);
  }

  warn(message: string): void {
    this.options.onWarning?.(message);
  }

  detached(timeoutMs: number): Scope {
    return new Scope({ ...this.options, signal: undefined, timeoutMs }, this.closing);
  }

  /** Runs work that may go on for `graceMs` after this operation has stopped. */
  async withGrace<Result>(graceMs: number, work: (scope: Scope) => Promise<Result>): Promise<Result> {
    const over = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const countDown = (): void => void (timer = setTimeout(() => over.abort(), graceMs));
    this.signal.addEventListener("abort", countDown, { once: true });
    try {
      return await work(new Scope({ ...this.options, signal: over.signal, timeoutMs: undefined }, this.closing));
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener("abort", countDown);
    }
  }

  debug(message: string): void {
    this.options.onDebug?.(message);
  }

  throwIfStopped(doing: string, note?: string): void {
    if (this.signal.aborted) throw this.interruption(doing, note);
  }

  async sleep(ms: number, doing: string, note?: string): Promise<void> {
    await delay(ms, undefined, { signal: this.signal }).catch(() => this.throwIfStopped(doing, note));
  }

  /** Awaits work that others may share, and so goes on when this operation stops. */
  join<Result>(work: Promise<Result>, doing: string): Promise<Result> {
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(this.interruption(doing));
      if (this.signal.aborted) stop();
      else this.signal.addEventListener("abort", stop, { once: true });
      void work.then(resolve, reject).finally(() => this.signal.removeEventListener("abort", stop));
    });
  }

  private interruption(doing: string, note?: string): Error {
    const reason: unknown = this.signal.reason;
    return reason instanceof WaitTimeout ? new WaitTimeout(doing, reason.timeoutMs, note) : new Cancelled(doing);
  }
}

function expire(deadline: AbortController, timeoutMs: number): void {
  deadline.abort(new WaitTimeout("talking to the engine", timeoutMs));
}
