/** The engine makes templates only from VMs, so one from a disk goes through a VM that exists just for that. */
import type { Vm } from "../../../../model";
import { BLANK_TEMPLATE, type Engine } from "../../../api";
import { kinds, messageOf, pathOf, type Context } from "../../../lifecycle";
import { IN_TRANSITION, waitForDisk } from "../../storage/disk/edits";

const MARK = "Temporary: pulumi-ovirt is making a template from this VM's disk.";
const CLEAN_UP_MS = 120_000;

/** The name tells a later run which VM an interrupted one left. */
export function carrierName(diskId: string): string {
  return `template-source-${diskId}`;
}

async function carrierOf(engine: Engine, diskId: string): Promise<Vm | undefined> {
  return (await engine.named("Vm", kinds.vm.collection, carrierName(diskId))).find((vm) => vm.description === MARK);
}

/** Never the disk. Hold the disk's lock. */
export async function removeCarrier(engine: Engine, diskId: string): Promise<void> {
  const id = (await carrierOf(engine, diskId))?.id;
  if (!id) return;
  const path = pathOf(kinds.vm, id);
  const options = {
    doing: `removing the temporary VM ${carrierName(diskId)}`,
    query: { detach_only: true },
    retryOn: IN_TRANSITION,
  };
  for (const attachment of await engine.list("DiskAttachment", `${path}/diskattachments`))
    await engine.remove(`${path}/diskattachments/${attachment.id}`, options);
  const after = await engine.remove(path, options);
  await engine.waitFor(async () => !(await engine.find("Vm", path)), { doing: options.doing, after });
}

async function addCarrier(engine: Engine, diskId: string, settings: Vm): Promise<string> {
  const name = carrierName(diskId);
  const doing = `creating the temporary VM ${name}`;
  const { body } = await engine.add(
    "Vm",
    kinds.vm.collection,
    { ...settings, name, description: MARK, template: { id: BLANK_TEMPLATE } },
    { doing, retryOn: IN_TRANSITION, lookUp: () => carrierOf(engine, diskId) },
  );
  const attachments = `${pathOf(kinds.vm, String(body.id))}/diskattachments`;
  await engine.add(
    "DiskAttachment",
    attachments,
    { disk: { id: diskId }, interface: "virtio_scsi", bootable: true, active: true },
    { doing, retryOn: IN_TRANSITION, lookUp: () => engine.find("DiskAttachment", `${attachments}/${diskId}`) },
  );
  return String(body.id);
}

/** Runs `work` with the id of a stopped VM that boots from the disk. */
export function withCarrier(
  { engine, exclusive, warn }: Context,
  diskId: string,
  settings: Vm,
  work: (vmId: string) => Promise<void>,
): Promise<void> {
  return exclusive(`disk:${diskId}`, async () => {
    await removeCarrier(engine, diskId);
    await waitForDisk(engine, diskId, { doing: "waiting for the disk to be unlocked" });
    try {
      await work(await addCarrier(engine, diskId, settings));
    } catch (error) {
      await removeCarrier(engine.detached(CLEAN_UP_MS), diskId).catch((failure: unknown) =>
        warn(`The temporary VM ${carrierName(diskId)} is left for the next run to remove: ${messageOf(failure)}`),
      );
      throw error;
    }
    await removeCarrier(engine, diskId);
  });
}
