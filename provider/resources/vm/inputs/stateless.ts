/** When a stateless VM stops, the engine puts back the disks, the NICs and the settings that it was started with. */
import type { Vm } from "../../../../model";
import { formatPath } from "../../../lifecycle";
import { isOn, type Edit } from "./block";
import { ownableIn } from "./disks/ownership";
import { fateOf } from "./disks/plan";
import { settingProperties } from "./settings";

/** Tags and the guest's set-up outlast the stop. */
const OTHERS_UNDONE = ["disks", "nics", "cdrom", "watchdog", "numaNodes"];

/** Without a disk there is no snapshot to go back to. */
export function runsStateless(vm: Vm): boolean {
  return vm.stateless === true && isOn(vm) && ownableIn(vm).length > 0;
}

/** The changed inputs that the VM's next stop would undo. */
export function undoneByStop(edit: Edit): string[] {
  if (!runsStateless(edit.entity)) return [];
  const staying = edit.changes.removedFrom("disks").filter((key) => fateOf(edit, key) === "leave");
  return edit.changes.all
    .filter(({ path: [input = ""] }) => Object.hasOwn(settingProperties, input) || OTHERS_UNDONE.includes(`${input}`))
    .filter(
      ({ path: [input, key], property }) => !property.writeOnly && !(input === "disks" && staying.includes(`${key}`)),
    )
    .map(({ path }) => formatPath(path));
}
