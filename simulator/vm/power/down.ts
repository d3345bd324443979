/** What follows when a VM's process has ended. */
import type { Engine, Operation } from "../../core";
import type { VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { rollBackStateless } from "../snapshots/preview";
import { storeSettings } from "../update";
import { endTransition } from "./transitions";

const APPLY_NEXT_RUN: Operation = { name: "applyNextRun", seconds: 0.5 };
const BEGIN_ROLL_BACK: Operation = { name: "beginRollBackStateless", seconds: 1.5 };
const ROLL_BACK: Operation = { name: "rollBackStateless", seconds: 8 };

export function leaveHost(engine: Engine, vm: VmRecord, status: "down" | "suspended"): void {
  vms(engine).put(Object.assign(vm, { status, run: undefined, stopTime: engine.clock.now() }));
}

function rollBack(engine: Engine, vm: VmRecord, onSettled?: () => void): void {
  const release = engine.locks.hold(vm.id, "VM is being updated.");
  engine.clock.after(ROLL_BACK, () => {
    release();
    if (!vms(engine).get(vm.id)) return;
    rollBackStateless(engine, vm);
    onSettled?.();
  });
}

/** The pending flag clears at once; the pending values follow, and then a stateless VM's roll-back undoes them. */
export function goDown(engine: Engine, vm: VmRecord, onSettled?: () => void): void {
  const pending = vm.nextRun;
  const stateless = vm.snapshots.some((snapshot) => snapshot.type === "stateless");
  vm.nextRun = undefined;
  leaveHost(engine, vm, "down");
  if (!pending && !stateless) return onSettled?.();
  const release = engine.locks.hold(vm.id, "VM is being updated.");
  engine.clock.after(APPLY_NEXT_RUN, () => {
    release();
    if (!vms(engine).get(vm.id)) return;
    if (pending) storeSettings(engine, vm, pending);
    if (!stateless) return onSettled?.();
    // No lock keeps a change out until the roll-back begins. It is accepted, and lost.
    engine.clock.after(BEGIN_ROLL_BACK, () => rollBack(engine, vm, onSettled));
  });
}

/** Cuts the power at once, without any check. */
export function powerOff(engine: Engine, vm: VmRecord): void {
  endTransition(vm);
  if (vm.run || vm.status === "suspended") goDown(engine, vm);
}
