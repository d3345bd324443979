/** Says in a preview what the plan means for a running VM, and refuses what its policy rules out. */
import { inputName, listedInputs } from "../../../lifecycle";
import { allProperties } from "../../../lifecycle/schema/shape";
import type { Change } from "../../../lifecycle/values/changes";
import { isWithin, parsePath, type Path } from "../../../lifecycle/values/paths";
import { hasUnknown } from "../../../lifecycle/values/values";
import { isOn, type VmPlan } from "../inputs/block";
import { DEFERRABLE } from "../inputs/settings";
import { notesOf } from "../notes";
import { planUpdate } from "./plan";

const SET_BY_A_BOOT = ["hostId", "ipAddresses", "fqdn"];

/** Only some values of these need a stop or a boot, so their cost does not tell. */
const SOMETIMES_AT_BOOT = ["os.type", "placement", "instanceType", "disks.*.active"];

function mayNeedBoot({ path, property }: Change): boolean {
  const overlaps = (other: Path): boolean => isWithin(path, other) || isWithin(other, path);
  return (
    [property, ...allProperties(property.shape).map((inner) => inner.property)].some(({ cost }) => cost === "reboot") ||
    [...DEFERRABLE.keys(), ...SOMETIMES_AT_BOOT].map(parsePath).some(overlaps)
  );
}

export function previewPlan(step: VmPlan): void {
  const { current, known, changes, notes, preview, isUnknown, unsettle, warn, inform } = step;
  // An update that was cut off in the middle of a reboot is finished by this one.
  if (notesOf(step).restart) unsettle("status", ...SET_BY_A_BOOT);
  if (isUnknown("rebootPolicy")) unsettle(...SET_BY_A_BOOT);
  if (!current || !isOn(current.entity) || isUnknown("state") || isUnknown("rebootPolicy")) return;
  // A value that is not known yet may turn out as it was. The update checks it before it changes anything.
  const edit = { ...current, wanted: known, changes: changes.where(({ to }) => !hasUnknown(to)), notes };
  const { refusal, rebootFor, needBoot, fleeting, hot } = planUpdate(edit);
  if (refusal) throw refusal;
  if (!preview) return;
  const vm = `VM ${current.entity.name}`;
  if (known.state === "stopped") return warn(`${vm} will be shut down.`);

  const open = changes.all.filter((change) => hasUnknown(change.to) && mayNeedBoot(change));
  if (open.length > 0) warn(`${vm} may need a boot for ${listedInputs(open.map(({ path }) => path))}, not known yet.`);
  if (known.rebootPolicy === "reboot") {
    if (rebootFor.length + hot.doubtful.length + open.length > 0) unsettle(...SET_BY_A_BOOT);
    if (rebootFor.length > 0) warn(`${vm} will be rebooted to change ${listedInputs(rebootFor)}.`);
    else if (hot.doubtful.length > 0)
      warn(`${vm} will be rebooted if ${listedInputs(hot.doubtful)} cannot be unplugged.`);
    return;
  }
  if (fleeting.length > 0)
    warn(
      `${vm} is stateless, so its next stop undoes the change of ${listedInputs(fleeting)}. To make it last, set ` +
        `${inputName("rebootPolicy")} to "reboot", or ${inputName("state")} to "stopped".`,
    );
  if (needBoot.length > 0) warn(`${vm} keeps running, and takes ${listedInputs(needBoot)} at its next boot.`);
  if (hot.doubtful.length > 0)
    inform(`${vm} takes ${listedInputs(hot.doubtful)} at its next boot if unplugging fails.`);
}
