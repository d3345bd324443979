export interface HostFailure {
  /** How often the work fails before it succeeds again. The default is once. */
  times?: number;
  /** Fails only for the object with this name or id. */
  target?: string;
}

/** Makes work on the hosts fail on demand. Each area names the work that it can fail. */
export class HostFailures {
  private readonly armed = new Map<string, { times: number; target?: string }>();
  /** Decides for work that nobody armed; seeded fault injection sets it. */
  atRandom: (work: string) => boolean = () => false;

  arm(work: string, { times = 1, target }: HostFailure = {}): void {
    this.armed.set(work, { times, target });
  }

  disarm(work: string): void {
    this.armed.delete(work);
  }

  /** Whether this piece of work fails. `targets` are the names and ids of what it is done to. */
  fails(work: string, ...targets: (string | undefined)[]): boolean {
    const failure = this.armed.get(work);
    if (!failure || (failure.target !== undefined && !targets.includes(failure.target))) return this.atRandom(work);
    if (--failure.times <= 0) this.armed.delete(work);
    return true;
  }
}
