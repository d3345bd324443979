/** The outputs that others than the program decide, and that a preview therefore cannot know. */
import { BLANK_TEMPLATE } from "../../../api";
import { mayBeRounded } from "../../storage/disk/layout";
import { isOn, type VmPlan } from "../inputs/block";
import { FROM_INSTANCE_TYPE } from "../inputs/general";

export function unsettleOutputs({ current, known, changes, declares, isUnknown, unsettle }: VmPlan): void {
  const isBare = !isUnknown("template") && (known.template || BLANK_TEMPLATE) === BLANK_TEMPLATE;
  // The source brings disks and NICs of its own, and an instance type NICs.
  if (!current && (!isBare || ["snapshot", "fromBackup", "fromExport"].some(declares))) unsettle("disks", "nics");
  if (!current && declares("instanceType")) unsettle("nics");
  if (changes.has("instanceType") && declares("instanceType")) unsettle(...FROM_INSTANCE_TYPE);
  // A guest that has only just started may report at any moment.
  if (current && isOn(current.entity) && !current.actual.ipAddresses?.length) unsettle("ipAddresses", "fqdn");
  for (const [key, disk] of Object.entries(known.disks ?? {})) {
    const size = ["disks", key, "size"];
    if (changes.has(size) && mayBeRounded(disk?.size)) unsettle(size);
  }
}
