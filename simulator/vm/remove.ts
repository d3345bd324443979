import { conflict, type Engine, type Operation, type Request } from "../core";
import { disksOf } from "../inventory/disks/tables";
import { vmEvent } from "../inventory/vms/events";
import { assertDisksUnlocked, assertNoBackup, assertNoSnapshotWork, vmLocked } from "../inventory/vms/guards";
import { BLANK_TEMPLATE_ID, type VmRecord } from "../inventory/vms/records";
import { vms } from "../inventory/vms/tables";
import { removeDisksLater } from "../storage/disks/remove";
import { assertDomainsActive } from "../storage/disks/rules";
import { detach } from "./devices/disk-attachments";
import { endTransition } from "./power/transitions";

const ACTION = "remove VM";
const CLOSING: Operation = { name: "finishRemoveVm", seconds: 5 };

/**
 * Removes a VM without any check. It is gone at once, and its disks follow in the background: all but the shareable
 * ones, whoever made them.
 */
export function destroyVm(engine: Engine, vm: VmRecord, { keepDisks = false, onGone = (): void => {} } = {}): void {
  const doomed = keepDisks ? [] : disksOf(engine, vm).filter((disk) => !disk.shareable);
  endTransition(vm);
  for (const attachment of vm.attachments) detach(engine, vm, attachment);
  vms(engine).delete(vm.id);
  removeDisksLater(engine, doomed, onGone);
}

export function removeVm(request: Request, vm: VmRecord): void {
  const { engine } = request;
  const keepDisks = request.flag("detach_only");
  const attached = disksOf(engine, vm);
  const job = request.job(`Removing VM ${vm.settings.name} from system`);
  engine.locks.assertFree(ACTION, vm.id);
  if (vm.settings.deleteProtected) {
    throw conflict(
      `Cannot ${ACTION}. Delete protection is enabled. In order to delete, disable Delete protection first.`,
    );
  }
  if (vm.status === "suspended")
    throw conflict(`Cannot ${ACTION} that its state is not down.\n-Please stop the VM first.`);
  if (vm.run) throw conflict(`Cannot ${ACTION}. VM is running.`);
  if (vm.poolId) throw conflict(`Cannot ${ACTION}. VM is attached to a VM Pool.`);
  assertNoBackup(ACTION, vm);
  assertNoSnapshotWork(ACTION, vm);
  if (attached.some((disk) => disk.layers.some((layer) => layer.lentTo?.length))) {
    throw conflict(`Cannot ${ACTION}. The following VM's disks snapshots are attached to other VMs.`);
  }
  assertDomainsActive(engine, ACTION, attached);
  if (!request.flag("force")) {
    assertDisksUnlocked(ACTION, attached);
    if (vm.status === "image_locked") throw vmLocked(ACTION);
  }
  if (keepDisks && vm.templateId !== BLANK_TEMPLATE_ID) {
    throw conflict(`Cannot ${ACTION} with detaching disks, VM is based from template.`);
  }
  if (keepDisks && attached.some((disk) => disk.layers.length > 1)) {
    throw conflict(`Cannot ${ACTION} with detaching disks, snapshots exist.`);
  }
  vmEvent(request, vm, 113, `VM ${vm.settings.name} was successfully removed by ${request.user.name}.`);
  job.hold();
  destroyVm(engine, vm, { keepDisks, onGone: () => void engine.clock.after(CLOSING, () => job.finish()) });
}
