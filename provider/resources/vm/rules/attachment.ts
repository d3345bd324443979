/** A `DiskAttachment` against its VM and its disk. */
import type { Disk, DiskAttachment, DiskInterface, Vm } from "../../../../model";
import { inputName, kinds, pathOf, PropertyError, warnOfRefusal, type PlanStep } from "../../../lifecycle";
import { descriptionProblem, diskNameProblem } from "../../storage/disk/texts";
import { busProblem, discardProblem, MOST_DISKS } from "./buses";
import { settled } from "./outcome";

interface Values {
  vm: string;
  disk: string;
  interface?: DiskInterface;
  bootable?: boolean;
  readOnly?: boolean;
  passDiscard?: boolean;
  usesScsiReservation?: boolean;
}

type Step = PlanStep<DiskAttachment, Values>;

const UNLESS_DETACHED = "this run detaches the other one first";

async function checkDisk(step: Step, disk: Disk | undefined): Promise<void> {
  const { known, current, changes, isUnknown, preview, directory, warn } = step;
  const { interface: bus, passDiscard, readOnly, usesScsiReservation } = { ...current?.actual, ...known };
  const domain = await settled(step, kinds.storageDomain, disk?.storage_domains?.[0]?.id);
  const isJudged =
    passDiscard && changes.has("passDiscard", "interface") && !["passDiscard", "interface"].some(isUnknown);
  const problem = isJudged && discardProblem(bus, domain, disk?.wipe_after_delete);
  if (problem) throw new PropertyError("passDiscard", problem);
  if (!disk) return;
  if (
    readOnly &&
    disk.lun_storage &&
    disk.sgio &&
    disk.sgio !== "disabled" &&
    known.readOnly &&
    changes.has("readOnly")
  )
    throw new PropertyError("readOnly", `${disk.alias} passes SCSI commands through, and so cannot be read-only.`);
  if (preview && usesScsiReservation && !disk.lun_storage && changes.has("usesScsiReservation"))
    warn(
      `${inputName("usesScsiReservation")}: ${disk.alias} is no direct LUN, so this only keeps the VM from migrating.`,
    );
  const badText = diskNameProblem(disk.alias) ?? descriptionProblem(disk.description);
  if (preview && current && badText && changes.has())
    warn(`${badText} It will refuse to change this attachment until disk ${disk.alias} is mended.`);
  if (current) return;
  if (disk.content_type && disk.content_type !== "data")
    throw new PropertyError("disk", `${disk.alias} holds ${disk.content_type}, and only a data disk can be attached.`);
  if (domain?.backup) throw new PropertyError("disk", `${disk.alias} is on ${domain.name}, a domain for backups.`);
  const dataCenter = known.vm && (await directory.holderOf(kinds.vm, known.vm, kinds.dataCenter));
  const theirs = domain?.data_centers?.map(({ id }) => id) ?? [];
  if (dataCenter && theirs.length > 0 && !theirs.includes(dataCenter))
    throw new PropertyError("disk", `${disk.alias} is in another data center than the VM.`);
}

async function checkVm(step: Step, vm: Vm): Promise<void> {
  const { known, changes, preview } = step;
  const board = {
    architecture: vm.cpu?.architecture,
    firmware: vm.bios?.type,
    osType: vm.os?.type,
    virtioScsi: vm.virtio_scsi?.enabled,
  };
  const problem = changes.has("interface") && busProblem(known.interface, board);
  if (problem) throw new PropertyError("interface", problem);
  if (!preview || !known.disk) return;
  const others = (vm.disk_attachments ?? []).filter(({ id }) => id !== known.disk);
  if (known.bootable && changes.has("bootable") && others.some(({ bootable }) => bootable))
    warnOfRefusal(step, "bootable", `This would be the second boot disk of VM ${vm.name}`, UNLESS_DETACHED);
  const most = known.interface && MOST_DISKS[known.interface];
  if (most && changes.has("interface") && others.filter((it) => it.interface === known.interface).length >= most)
    warnOfRefusal(
      step,
      "interface",
      `VM ${vm.name} would have more than ${most} such disks`,
      "this run detaches one first",
    );
}

export async function checkAttachment(step: Step): Promise<void> {
  const { engine, known, changes, planned } = step;
  await checkDisk(step, await settled(step, kinds.disk, known.disk));
  if (!known.vm || planned.updates.has(known.vm) || !changes.has("interface", "bootable")) return;
  const options = { follow: ["disk_attachments"], allContent: known.interface === "virtio_scsi" };
  const vm = await engine.find("Vm", pathOf(kinds.vm, known.vm), options);
  if (vm) await checkVm(step, vm);
}
