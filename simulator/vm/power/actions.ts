/** The actions on a VM that is running. Each returns before the status has changed for good. */
import type { Action } from "../../../model";
import { conflict, entityNotFound, Fault, type Operation, type Request, type RunningJob } from "../../core";
import { hosts } from "../../inventory/infrastructure/tables";
import { AS_ERROR, vmEvent } from "../../inventory/vms/events";
import { assertNoBackup, assertStatus, wrongStatus } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import type { VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { guestOf } from "../guest";
import { goDown, leaveHost } from "./down";
import { chooseHost } from "./scheduling";
import { BOOT, reachUp, startVm } from "./start";
import { beginTransition } from "./transitions";

const DESTROY: Operation = { name: "stopVm", seconds: 1 };
const SHUT_DOWN: Operation = { name: "shutdownVm", seconds: 3 };
const GIVE_UP: Operation = { name: "ignoreShutdown", seconds: 5 };
const BEGIN_SAVING: Operation = { name: "beginSuspendVm", seconds: 1 };
const SAVE: Operation = { name: "suspendVm", seconds: 10 };
const MIGRATE: Operation = { name: "migrateVm", seconds: 10 };

/** False for a VM that is down already, which is no error. */
function mayStop(request: Request, action: string, vm: VmRecord, sent: Action): boolean {
  if (vm.status === "down") return false;
  request.engine.locks.assertFree(action, vm.id);
  if (vm.status === "image_locked") throw conflict(`Cannot ${action}. VM is not running.`);
  if (vm.status === "saving_state")
    throw conflict(
      `Cannot ${action}. VM is in saving/restoring state.\n-Please try again when the VM is either up or down.`,
    );
  if (!sent.force) assertNoBackup(action, vm);
  vm.stopReason = sent.reason ?? "";
  return true;
}

function cutPower(request: Request, vm: VmRecord, job: RunningJob): void {
  beginTransition(request.engine, vm, job).after(DESTROY, () => {
    vmEvent(request, vm, 33, `VM ${vm.settings.name} powered off by ${request.user.name}.`);
    goDown(request.engine, vm);
    job.finish();
  });
}

export function stopVm(request: Request, vm: VmRecord, sent: Action): void {
  const job = request.job(`Stopping VM ${vm.settings.name}`);
  if (mayStop(request, "stop VM", vm, sent)) cutPower(request, vm, job);
}

function askGuestToStop(request: Request, vm: VmRecord, job: RunningJob, onDown: () => void): void {
  const { engine } = request;
  const transition = beginTransition(engine, vm, job);
  vm.status = "powering_down";
  if (!guestOf(engine, vm).ignoresShutdown) return transition.after(SHUT_DOWN, () => goDown(engine, vm, onDown));
  transition.after(GIVE_UP, () => {
    vm.status = "up";
    vmEvent(request, vm, 147, `Shutdown of VM ${vm.settings.name} failed.`, { severity: "warning" });
    job.finish();
  });
}

/** Only a VM that is up is asked. Any other is powered off. */
export function shutDownVm(request: Request, vm: VmRecord, sent: Action): void {
  const job = request.job(`Shutting down VM ${vm.settings.name}`);
  if (!mayStop(request, "shutdown VM", vm, sent)) return;
  if (!["up", "migrating", "powering_down"].includes(vm.status)) return cutPower(request, vm, job);
  vmEvent(request, vm, 73, `VM shutdown initiated by ${request.user.name} on VM ${vm.settings.name}.`);
  askGuestToStop(request, vm, job, () => job.finish());
}

function startAgain(request: Request, vm: VmRecord, job: RunningJob): void {
  vm.stopReason = undefined;
  try {
    startVm(request, vm, {});
  } catch (error) {
    // A refusal is in the events, and the VM stays down.
    if (!(error instanceof Fault)) throw error;
  }
  job.finish();
}

function restartGuest(request: Request, vm: VmRecord, job: RunningJob): void {
  if (vm.run) vm.run.reported = "nothing";
  vm.status = "reboot_in_progress";
  beginTransition(request.engine, vm, job).after(BOOT, () => {
    reachUp(request.engine, vm);
    job.finish();
  });
}

/** With changes pending it is a shutdown and a start. */
export function rebootVm(request: Request, vm: VmRecord, sent: Action): void {
  const action = "restart VM";
  const job = request.job(`Rebooting VM ${vm.settings.name}`);
  request.engine.locks.assertFree(action, vm.id);
  assertStatus(action, vm, "up", "powering_up");
  if (!sent.force) assertNoBackup(action, vm);
  vmEvent(request, vm, 157, `User ${request.user.name} initiated reboot of VM ${vm.settings.name}.`);
  if (!vm.nextRun) return restartGuest(request, vm, job);
  vm.status = "reboot_in_progress";
  job.hold();
  beginTransition(request.engine, vm).after(DESTROY, () =>
    askGuestToStop(request, vm, job, () => startAgain(request, vm, job)),
  );
}

export function resetVm(request: Request, vm: VmRecord): void {
  const job = request.job(`Resetting VM ${vm.settings.name}`);
  if (!vm.run) throw wrongStatus("reset VM", vm);
  restartGuest(request, vm, job);
}

export function suspendVm(request: Request, vm: VmRecord): void {
  const { engine } = request;
  const job = request.job(`Suspending VM ${vm.settings.name}`);
  engine.locks.assertFree("hibernate VM", vm.id);
  if (vm.status !== "up") throw conflict("Cannot hibernate VM. VM is not up.");
  if (vm.settings.stateless) throw conflict("Cannot suspend VM, VM is stateless.");
  const transition = beginTransition(engine, vm, job);
  transition.after(BEGIN_SAVING, () => {
    vm.status = "saving_state";
    transition.after(SAVE, () => {
      leaveHost(engine, vm, "suspended");
      job.finish();
    });
  });
}

export function migrateVm(request: Request, vm: VmRecord, sent: Action): void {
  const { engine } = request;
  const action = "migrate VM";
  const { run, settings } = vm;
  const asked = sent.host && hosts(engine).find(({ id, name }) => id === sent.host?.id || name === sent.host?.name);
  if (sent.host && !asked) throw entityNotFound(`Host: ${sent.host.id ?? sent.host.name}`);
  const job = request.job(`Migrating VM ${settings.name}`);
  engine.locks.assertFree(action, vm.id);
  if (vm.status === "migrating") throw conflict(`Cannot ${action}. VM migration is in progress`);
  if (!run) throw conflict(`Cannot ${action}. VM is not running.`);
  assertStatus(action, vm, "up");
  if (settings.affinity === "pinned") throw conflict(`Cannot ${action}. VM is pinned to Host.`);
  if (settings.affinity === "user_migratable" && !sent.force) {
    throw conflict(`Cannot ${action}. VM is non migratable and user did not specify the force-migration flag`);
  }
  if (asked?.id === run.hostId) throw conflict(`Cannot ${action}. source and destination is the same.`);
  const target = chooseHost(
    engine,
    action,
    vm,
    asked ? { ...settings, affinity: "pinned", pinnedHostIds: [asked.id] } : settings,
  );
  const fails = hostFails(engine, "migrate", settings.name, vm.id);
  vm.status = "migrating";
  beginTransition(engine, vm, job).after(MIGRATE, () => {
    vm.status = "up";
    if (fails) {
      vmEvent(request, vm, 65, `Migration failed (VM: ${settings.name}, Destination: ${target.name}).`, AS_ERROR);
      return job.fail();
    }
    run.hostId = target.id;
    vms(engine).put(vm);
    vmEvent(request, vm, 63, `Migration completed (VM: ${settings.name}, Destination: ${target.name}).`);
    job.finish();
  });
}
