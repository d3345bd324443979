/** What the engine asks of a disk's attachment, whether it is a VM's own disk or a `DiskAttachment`. */
import type { Architecture, DiskInterface, StorageDomain } from "../../../../model";
import { inputName } from "../../../lifecycle";
import { isBlockDomain } from "../../storage/disk/layout";
import { systemTraits } from "./operating-systems";

export const MOST_DISKS: Partial<Record<DiskInterface, number>> = { ide: 3, sata: 5, spapr_vscsi: 7 };

export interface Board {
  architecture?: Architecture;
  firmware?: string;
  osType?: string;
  virtioScsi?: boolean;
}

export function busProblem(bus: DiskInterface | undefined, board: Board): string | undefined {
  const { architecture = "undefined", firmware = "", osType = "", virtioScsi } = board;
  const isOther = (only: Architecture): boolean => architecture !== "undefined" && architecture !== only;
  if (bus === "spapr_vscsi" && isOther("ppc64")) return 'The interface "spapr_vscsi" is for ppc64.';
  if ((bus === "ide" || bus === "sata") && isOther("x86_64")) return `The interface "${bus}" is for x86_64.`;
  if (bus === "ide" && firmware.startsWith("q35"))
    return `A VM with the firmware "${firmware}" has "sata", and no "ide".`;
  if (bus === "sata" && firmware.startsWith("i440fx"))
    return `A VM with the firmware "${firmware}" has "ide", and no "sata".`;
  if (bus !== "virtio_scsi") return undefined;
  if (!systemTraits(osType).takesVirtioScsi) return `${osType} has no driver for "virtio_scsi". Use "virtio".`;
  return virtioScsi === false
    ? `The interface "virtio_scsi" needs the VM's ${inputName("virtioScsi")} to be true.`
    : undefined;
}

export function discardProblem(
  bus: DiskInterface | undefined,
  domain: StorageDomain | undefined,
  wipeAfterDelete: boolean | undefined,
): string | undefined {
  const input = inputName("passDiscard");
  if (bus === "virtio" || bus === "spapr_vscsi") return `${input} needs the interface "virtio_scsi", "sata" or "ide".`;
  if (!isBlockDomain(domain)) return undefined;
  if (domain?.supports_discard === false)
    return `${input} needs storage that takes discards, which ${domain.name} does not.`;
  return wipeAfterDelete ? `On block storage, ${input} does not go with ${inputName("wipeAfterDelete")}.` : undefined;
}
