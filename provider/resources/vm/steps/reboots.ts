/** Which changes a running VM takes only by a reboot, and what `rebootPolicy` makes of them. */
import { choice, formatPath, listed, propertiesOf, PropertyError } from "../../../lifecycle";
import { matches } from "../../../lifecycle/values/changes";
import { valueAt } from "../../../lifecycle/values/paths";
import { hasUnknown, type Value } from "../../../lifecycle/values/values";
import { isOn, type Block, type Edit, type VmPlan } from "../inputs/block";
import { dictatedInputs } from "../inputs/general";
import { planHotPlug } from "./hot-plug";
import { notesOf } from "../notes";
import { at } from "./next-boot";
import { DEFERRABLE, settingsOf } from "../inputs/settings";

const SET_BY_A_BOOT = ["hostId", "ipAddresses", "fqdn"];

export const rebootProperties = {
  rebootPolicy: propertiesOf("Vm").optional(choice(["next_boot", "reboot", "fail"]), {
    description:
      "What to do with a change that a running VM cannot take: keep it for the next boot and list it in " +
      "`pendingChanges`, shut the VM down and start it again, or fail in the preview.",
    default: "next_boot",
    writeOnly: true,
  }),
};

export interface Forecast {
  /** The engine cannot even keep these for later. */
  needStop: string[];
  needBoot: string[];
  /** These need a boot only if unplugging fails. */
  mayNeedBoot: string[];
}

/** What is pending already and declared, so that a reboot for it is the program's wish. */
export function ownPending({ actual, wanted, changes }: Pick<Edit, "actual" | "wanted" | "changes">): string[] {
  const wasRemoved = (path: string): boolean => at(actual, path) === undefined;
  const isOwn = (path: string): boolean =>
    at(wanted, path) !== undefined || wasRemoved(path) || dictatedInputs(wanted).includes(path);
  return (actual.pendingChanges ?? []).filter((path) => isOwn(path) && !changes.has(path));
}

export function forecast(edit: Edit, blocks: readonly Block[]): Forecast {
  const { entity, wanted, changes } = edit;
  if (!isOn(entity) || wanted.state === "stopped") return { needStop: [], needBoot: [], mayNeedBoot: [] };
  const running = settingsOf(entity);
  const hot = planHotPlug(edit);
  const deferred = [...DEFERRABLE].filter(([path, property]) => {
    const [value, now] = [wanted, running].map((values) => valueAt(values, path.split(".")) as Value | undefined);
    return changes.has(path) && !hot.paths.includes(path) && (value === undefined || !matches(property, value, now));
  });
  const declared = (["cloudInit", "instanceType"] as const).filter((input) => wanted[input]);
  const stored = ["watchdog", ...declared].filter((path) => changes.has(path));
  return {
    needStop: blocks.flatMap((block) => block.needsStop?.(edit) ?? []),
    needBoot: [...deferred.map(([path]) => path), ...stored],
    mayNeedBoot: hot.doubtful,
  };
}

export function refuseByPolicy({ wanted, entity }: Edit, { needStop, needBoot, mayNeedBoot }: Forecast): void {
  const { rebootPolicy = "next_boot" } = wanted;
  const refused = { reboot: [], next_boot: needStop, fail: [...needStop, ...needBoot, ...mayNeedBoot] }[rebootPolicy];
  if (!refused[0]) return;
  const reason =
    rebootPolicy === "fail"
      ? `changing ${listed(refused)} needs a reboot, and rebootPolicy is "fail"`
      : `the engine changes ${listed(refused)} only while it is stopped`;
  throw new PropertyError(
    refused[0],
    `VM ${entity.name} is running, and ${reason}. Set rebootPolicy to "reboot", or state to "stopped".`,
  );
}

/** Says in a preview what will happen to a running VM, and refuses what its policy rules out. */
export function planReboot(step: VmPlan, blocks: readonly Block[]): void {
  const { current, known, changes, notes, preview, isUnknown, unsettle, warn, inform } = step;
  // An update that was cut off in the middle of a reboot is finished by this one.
  if (notesOf(step).restart) unsettle("status", ...SET_BY_A_BOOT);
  if (isUnknown("rebootPolicy")) unsettle(...SET_BY_A_BOOT);
  if (!current || !isOn(current.entity) || isUnknown("state") || isUnknown("rebootPolicy")) return;
  // A value that is not known yet may turn out as it was. The update checks it before it changes anything.
  const edit = { ...current, wanted: known, changes: changes.where(({ to }) => !hasUnknown(to)), notes };
  const found = forecast(edit, blocks);
  refuseByPolicy(edit, found);
  if (!preview) return;
  const vm = `VM ${current.entity.name}`;
  if (known.state === "stopped") return warn(`${vm} will be shut down.`);

  const { needStop, needBoot, mayNeedBoot } = found;
  const open = changes.all.filter(
    ({ path, property, to }) => hasUnknown(to) && (property.cost === "reboot" || DEFERRABLE.has(path.join("."))),
  );
  if (open.length > 0)
    warn(`${vm} may need a boot for ${listed(open.map(({ path }) => formatPath(path)))}, not known yet.`);
  if (known.rebootPolicy === "reboot") {
    const causes = [...needStop, ...needBoot, ...ownPending(edit)];
    if (causes.length + mayNeedBoot.length + open.length > 0) unsettle(...SET_BY_A_BOOT);
    if (causes.length > 0) warn(`${vm} will be rebooted to change ${listed(causes)}.`);
    else if (mayNeedBoot.length > 0) warn(`${vm} will be rebooted if ${listed(mayNeedBoot)} cannot be unplugged.`);
    return;
  }
  if (needBoot.length > 0) warn(`${vm} keeps running, and takes ${listed(needBoot)} at its next boot.`);
  if (mayNeedBoot.length > 0) inform(`${vm} takes ${listed(mayNeedBoot)} at its next boot if unplugging fails.`);
}
