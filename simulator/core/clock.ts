import { seededRandom } from "./random";

/** Something that takes time: its name, by which options override it, and its seconds on a real engine. */
export interface Operation {
  name: string;
  seconds: number;
}

export interface Timing {
  /** Multiplies the real engine's operation times. */
  timeScale: number;
  /** Milliseconds for single operations, by name. These are not scaled. */
  operationMs: Record<string, number>;
  /** Spreads each time at random by up to this share, from 0 to 1. */
  jitter: number;
}

export interface Timer {
  cancel(): void;
}

interface Task {
  at: number;
  run(): void;
}

const DAY_MS = 86_400_000;
const LONGEST_BLOCK_MS = 3_600_000;

/** The engine's time. While `manual`, it moves only by `advance` and `step`, and for requests that block. */
export class Clock {
  private readonly tasks: Task[] = [];
  private readonly waiters = new Set<() => void>();
  private readonly random: () => number;
  private frozenAt: number | undefined;
  private offset = 0;
  private runningAt: number | undefined;
  private wakeUp: NodeJS.Timeout | undefined;

  constructor(
    readonly timing: Timing,
    seed: number,
    private readonly onError: (error: unknown) => void,
  ) {
    this.random = seededRandom(seed);
  }

  get manual(): boolean {
    return this.frozenAt !== undefined;
  }

  set manual(manual: boolean) {
    const now = this.ms();
    this.frozenAt = manual ? now : undefined;
    this.offset = now - Date.now();
    this.arm();
  }

  now(): Date {
    return new Date(this.ms());
  }

  /** Runs `run` when the operation has taken its time. */
  after(operation: Operation, run: () => void): Timer {
    const { timeScale, operationMs, jitter } = this.timing;
    const ms = operationMs[operation.name] ?? operation.seconds * 1000 * timeScale;
    return this.afterMs(ms * (1 + jitter * (2 * this.random() - 1)), run);
  }

  /** Like `after`, for a time that is not scaled. */
  afterMs(ms: number, run: () => void): Timer {
    const task = { at: this.ms() + ms, run };
    this.tasks.splice(this.tasks.findLastIndex((other) => other.at <= task.at) + 1, 0, task);
    if (this.tasks[0] === task) this.arm();
    return {
      cancel: () => {
        const index = this.tasks.indexOf(task);
        if (index >= 0) this.tasks.splice(index, 1);
      },
    };
  }

  /** For a request that blocks while the operation runs. */
  async sleep(operation: Operation): Promise<void> {
    let over = false;
    this.after(operation, () => (over = true));
    await this.until(() => over);
  }

  /** For a request that blocks until scheduled work has made the condition true. */
  async until(condition: () => boolean): Promise<void> {
    if (this.manual) {
      // Requests sent together all get this far before any of them goes on.
      await new Promise((resolve) => setImmediate(resolve));
      while (!condition() && this.step(LONGEST_BLOCK_MS));
      return;
    }
    if (condition()) return;
    await new Promise<void>((resolve) => {
      const check = (): void => {
        if (!condition()) return;
        this.waiters.delete(check);
        resolve();
      };
      this.waiters.add(check);
    });
  }

  /** Runs work at a real engine's pace, jumping through the last day, and leaves the clock at the present. */
  async inThePast(work: () => Promise<void>): Promise<void> {
    this.frozenAt = Date.now() - DAY_MS;
    const timing = { ...this.timing };
    Object.assign(this.timing, { timeScale: 1, operationMs: {} });
    await work();
    Object.assign(this.timing, timing);
    this.advance(Math.max(0, Date.now() - this.ms()));
    this.manual = false;
  }

  /** Jumps ahead, running what falls due on the way. */
  advance(ms: number): void {
    if (this.frozenAt === undefined) this.offset += ms;
    else this.frozenAt += ms;
    this.runDue();
  }

  /** Jumps to the next scheduled work. False if there is none within the limit. */
  step(limitMs: number): boolean {
    const wait = (this.tasks[0]?.at ?? Infinity) - this.ms();
    if (wait > limitMs) return false;
    this.advance(Math.max(0, Math.ceil(wait)));
    return true;
  }

  runDue(): void {
    if (this.runningAt !== undefined) return;
    const now = this.ms();
    for (let task = this.tasks[0]; task && task.at <= now; task = this.tasks[0]) {
      this.tasks.shift();
      this.runningAt = task.at;
      try {
        task.run();
      } catch (error) {
        this.onError(error);
      }
      this.runningAt = undefined;
      for (const check of this.waiters) check();
    }
    this.arm();
  }

  private ms(): number {
    return this.runningAt ?? this.frozenAt ?? Date.now() + this.offset;
  }

  private arm(): void {
    clearTimeout(this.wakeUp);
    const next = this.tasks[0];
    if (!next || this.manual) return;
    const wait = Math.min(next.at - Date.now() - this.offset, LONGEST_BLOCK_MS);
    this.wakeUp = setTimeout(() => this.runDue(), Math.max(0, wait)).unref();
  }
}
