/** For the resources that work on a VM which they do not own. */
import type { Disk, DiskAttachment, Vm } from "../../../model";
import type { Engine } from "../../api";
import { kinds, pathOf, type Activity, type Context } from "../../lifecycle";

/** How long Pulumi may take from one resource's end to the start of the next that depends on it. */
const HANDOVER_MS = 1500;
/** Resources that wait for the same VM start within this of each other. */
const START_MS = 300;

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
 * disks. This waits for the attachments to the VM that are under way, and for the disks that may get one.
 */
export async function afterAttachments({ engine, others }: Context, vmId: string): Promise<void> {
  const mayAttach = ({ resource, verb, values }: Activity): boolean =>
    resource === "Disk"
      ? verb === "create"
      : resource === "DiskAttachment" && verb !== "delete" && (values.vm ?? vmId) === vmId;
  let clearAt = Date.now() + START_MS;
  const isClear = (): Promise<boolean> => {
    if (others().some(mayAttach)) clearAt = Date.now() + HANDOVER_MS;
    return Promise.resolve(Date.now() >= clearAt);
  };
  await engine.waitFor(isClear, { doing: "waiting for the disks of this run to be attached" });
}
