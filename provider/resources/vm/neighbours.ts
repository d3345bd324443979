/** For the resources that work on a VM which they do not own. */
import type { Disk, DiskAttachment, Vm } from "../../../model";
import type { Engine } from "../../api";
import { anyOf, building, creating, kinds, pathOf, type Context, type Precedent } from "../../lifecycle";

export function onVm<Result>({ exclusive }: Context, vmId: string, work: () => Promise<Result>): Promise<Result> {
  return exclusive(`vm:${vmId}`, work);
}

/** A locked VM is a stopped one whose disks are being copied. */
export function isRunning({ status }: Vm): boolean {
  return status !== "down" && status !== "image_locked";
}

/** The ids of the running VMs that earlier steps of a preview will stop, or may. */
export function plannedStops({ memo }: Context): Promise<Set<string>> {
  return memo.once("planned", "stops", () => Promise.resolve(new Set<string>()));
}

export async function attachmentsOf(engine: Engine, vmId: string): Promise<(DiskAttachment & { disk: Disk })[]> {
  const vm = await engine.get("Vm", pathOf(kinds.vm, vmId), { follow: ["disk_attachments.disk"] });
  return (vm.disk_attachments ?? []).map((attachment) => ({ ...attachment, disk: attachment.disk ?? {} }));
}

/**
 * A snapshot or a template refers to its VM and not to the VM's attachments, so it could overtake them and lack their
 * disks. It comes after the attachments to the VM, and after the disks that may get one.
 */
export function attachmentsTo(vmId: string): Precedent {
  return {
    awaited: "the disks of this run to be attached",
    steps: anyOf(
      creating("disk"),
      building("attachment", ({ vm = vmId }) => vm === vmId),
    ),
    mayFollow: true,
  };
}
