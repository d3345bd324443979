import type { Engine } from "../../api";
import { frontEnd } from "../../front-end";
import { Custody } from "../custody/custody";
import { ownLedger, type Ledger } from "../custody/ledger";
import { Memo } from "../references/memo";
import type { Activity, Precedent } from "./precedence";

/** What the operations of one preview or update share. */
export class Run {
  readonly custody: Custody;
  readonly memo = new Memo();
  /** Names that earlier steps of a preview will give to objects. */
  readonly plannedNames = new Set<string>();
  /** The resources, such as `Disk`, of which they will create any. */
  readonly plannedResources = new Set<string>();
  /** The ids of the objects that they will update, whose present settings a later step must not judge by. */
  readonly plannedUpdates = new Set<string>();
  /** Ids of objects whose names this run frees, by renaming or replacing them. */
  readonly yieldingNames = new Set<string>();

  private readonly activities = new Set<Activity>();
  private readonly locks = new Map<string, Promise<unknown>>();
  private lastProgress = 0;

  constructor(ledger: Ledger = ownLedger()) {
    this.custody = new Custody(ledger);
  }

  async during<Result>(activity: Activity, work: () => Promise<Result>): Promise<Result> {
    this.activities.add(activity);
    try {
      return await work();
    } finally {
      this.activities.delete(activity);
      this.lastProgress = Date.now();
    }
  }

  othersThan(activity: Activity | undefined): Activity[] {
    return [...this.activities].filter((other) => other !== activity);
  }

  async exclusive<Result>(activity: Activity | undefined, key: string, work: () => Promise<Result>): Promise<Result> {
    const earlier = this.locks.get(key);
    const mine = (earlier ? this.waiting(activity, () => earlier) : Promise.resolve()).then(work);
    const released = mine.catch(() => undefined);
    this.locks.set(key, released);
    try {
      return await mine;
    } finally {
      if (this.locks.get(key) === released) this.locks.delete(key);
    }
  }

  async waitForOthers(
    activity: Activity | undefined,
    engine: Engine,
    probe: () => Promise<boolean>,
    doing: string,
  ): Promise<boolean> {
    if (await probe()) return true;
    const started = Date.now();
    const outcome = async (): Promise<"met" | "quiet" | undefined> => {
      // Decided before the probe, so that work which ends during the probe is not missed.
      const isQuiet =
        this.othersThan(activity).every(({ waiting }) => waiting) &&
        Date.now() - Math.max(started, this.lastProgress) > frontEnd().timing.quietMs;
      return (await probe()) ? "met" : isQuiet ? "quiet" : undefined;
    };
    return (await this.waiting(activity, () => engine.waitFor(outcome, { doing }))) === "met";
  }

  /** Lets the steps that come first finish. */
  async after(activity: Activity | undefined, engine: Engine, precedent: Precedent): Promise<void> {
    const doing = `waiting for ${precedent.awaited}`;
    const isUnderWay = (): boolean => this.othersThan(activity).some(precedent.steps);
    if (!precedent.mayFollow)
      return void (await this.waitForOthers(activity, engine, async () => !isUnderWay(), doing));
    const { siblingsMs, handoverMs } = frontEnd().timing;
    let clearAt = Date.now() + siblingsMs;
    const isClear = async (): Promise<boolean> => {
      if (isUnderWay()) clearAt = Date.now() + handoverMs;
      return Date.now() >= clearAt;
    };
    await engine.waitFor(isClear, { doing });
  }

  private async waiting<Result>(activity: Activity | undefined, wait: () => Promise<Result>): Promise<Result> {
    if (!activity) return wait();
    activity.waiting = true;
    this.lastProgress = Date.now();
    try {
      return await wait();
    } finally {
      activity.waiting = false;
    }
  }
}
