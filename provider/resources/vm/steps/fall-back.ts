/** A VM that the provider took down, and that does not start with its new settings, gets its former ones back. */
import { overlay } from "../../../lifecycle";
import { nestAt } from "../../../lifecycle/schema/mapping";
import type { SomeVm, VmUpdate } from "../inputs/block";
import { completed } from "../inputs/blocks";
import { bodyOf, DEFERRABLE, settingsOf } from "../inputs/settings";
import { at, differ, pick } from "./next-boot";
import { addNumaNodes, removeNumaNodes } from "./numa";

/** These a running VM takes at once, or not at all, and yet they can keep it from starting. */
const ALSO_AT_START = ["cluster", "placement", "highAvailability.enabled", "os.type", "instanceType"];

/** `first` is the step as it began, and `now` has the stopped VM. Returns the inputs that it put back. */
export async function restoreSettings(first: VmUpdate, now: VmUpdate): Promise<string[]> {
  const [former, present] = [settingsOf(first.entity), settingsOf(now.entity)];
  const paths = [...DEFERRABLE.keys(), ...ALSO_AT_START].filter((path) => differ(former, present, path));
  const cleared = paths.filter((path) => typeof at(present, path) === "string").map((path) => nestAt({ path }, ""));
  const placement = paths.includes("placement") ? { placement: { hosts: [] } } : {};
  const wanted = [placement, ...cleared, pick(former, paths)].reduce<SomeVm>(overlay, {});
  const nodes = { ...now, changes: first.changes };
  await removeNumaNodes(nodes);
  if (paths.length > 0)
    await now.put(await completed(bodyOf(wanted), { isAdd: false, base: present, wanted, context: now }));
  await addNumaNodes({ ...nodes, actual: first.actual }, first.actual.numaNodes ?? []);
  return first.changes.has("numaNodes") ? [...paths, "numaNodes"] : paths;
}
