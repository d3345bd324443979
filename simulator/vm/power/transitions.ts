/** A VM is in at most one power transition. Beginning another cuts it short. */
import type { Engine, Operation, RunningJob, Timer } from "../../core";
import type { VmRecord } from "../../inventory/vms/records";

export class Transition {
  private timer: Timer | undefined;

  constructor(
    private readonly engine: Engine,
    readonly job: RunningJob | undefined,
  ) {}

  /** Schedules the next step. */
  after(operation: Operation, step: () => void): void {
    this.timer = this.engine.clock.after(operation, step);
  }

  end(): void {
    this.timer?.cancel();
    this.job?.finish();
  }
}

const current = new WeakMap<VmRecord, Transition>();

export function endTransition(vm: VmRecord): void {
  current.get(vm)?.end();
  current.delete(vm);
}

export function beginTransition(engine: Engine, vm: VmRecord, job?: RunningJob): Transition {
  endTransition(vm);
  const transition = new Transition(engine, job?.hold());
  current.set(vm, transition);
  return transition;
}
