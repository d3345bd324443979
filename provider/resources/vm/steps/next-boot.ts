/** A running VM has two configurations. The provider compares with the one for the next boot, so that it settles. */
import { isDeepStrictEqual } from "node:util";
import type { Vm } from "../../../../model";
import { overlay, type Context } from "../../../lifecycle";
import { nestAt } from "../../../lifecycle/schema/mapping";
import { valueAt } from "../../../lifecycle/values/paths";
import { asValues } from "../../../lifecycle/values/values";
import { isOn, type Edit, type SomeVm, type VmRead } from "../inputs/block";
import { DEFERRABLE, mapsOf, settingsOf } from "../inputs/settings";
import { deferredOf, noteDeferred, notesOf } from "../notes";

/** The next-run view shows these as they are now, and every update drops a pending change that it does not repeat. */
export const HIDDEN_WHILE_PENDING = ["serialConsole", "soundCard", "virtioScsi", "tpm", "rng", "display.protocol"];

export function at(values: SomeVm, path: string): unknown {
  return valueAt(values, path.split("."));
}

/** The values at some paths. */
export function pick(values: SomeVm, paths: readonly string[]): SomeVm {
  return paths.reduce<SomeVm>((picked, path) => overlay(picked, nestAt({ path }, at(values, path))), {});
}

export function differ(a: SomeVm, b: SomeVm, path: string): boolean {
  return !isDeepStrictEqual(at(a, path) ?? "", at(b, path) ?? "");
}

/** The pending values that only the provider's notes know of. */
export function hiddenPending(context: Pick<Context, "notes">, vm: Vm): SomeVm {
  return vm.next_run_configuration_exists ? (deferredOf(context, vm)?.values ?? {}) : {};
}

/** Remembers the hidden values among the changes that were just sent for the next boot. */
export function noteHiddenPending(edit: Edit): void {
  const { entity, wanted, changes } = edit;
  const isHeadless = deferredOf(edit, entity)?.stored.includes("display.protocol");
  const running = overlay<SomeVm>(settingsOf(entity), isHeadless ? { display: { protocol: "none" } } : {});
  const sent = HIDDEN_WHILE_PENDING.filter((path) => changes.has(path));
  const next = overlay(hiddenPending(edit, entity), pick(wanted, sent));
  const waiting = HIDDEN_WHILE_PENDING.filter((path) => at(next, path) !== undefined && differ(next, running, path));
  // Graphics devices are removed from the stored VM straight away.
  const hidden = waiting.filter((path) => path !== "display.protocol" || next.display?.protocol !== "none");
  noteDeferred(edit, entity, { values: asValues(pick(next, hidden)) });
}

export async function observePending(vm: Vm, step: VmRead): Promise<SomeVm> {
  const deferred = deferredOf(step, vm);
  if (!deferred) delete step.notes.deferred;
  const stored = [
    ...(deferred?.stored ?? []),
    ...(isOn(vm) && notesOf(step).guestAwaits === "edited" ? ["cloudInit"] : []),
  ];
  const next =
    isOn(vm) &&
    vm.next_run_configuration_exists &&
    (await step.engine.find("Vm", step.path, { query: { next_run: true } }));
  if (!next) {
    // A VM that was started with "run once" shows the boot order of that run.
    return {
      ...mapsOf(vm),
      bootOrder: vm.run_once ? step.declared?.bootOrder : undefined,
      pendingChanges: stored.sort(),
    };
  }

  const [running, visible, hidden] = [settingsOf(vm), settingsOf(next), hiddenPending(step, vm)];
  const paths = [...DEFERRABLE.keys()].filter(
    (path) => !HIDDEN_WHILE_PENDING.includes(path) && differ(running, visible, path),
  );
  const cleared = paths.filter((path) => at(visible, path) === undefined && typeof at(running, path) === "string");
  const values = [mapsOf(next), pick(visible, paths), ...cleared.map((path) => nestAt({ path }, "")), hidden];
  const hiddenPaths = HIDDEN_WHILE_PENDING.filter((path) => at(hidden, path) !== undefined);
  return {
    ...values.reduce<SomeVm>(overlay, {}),
    pendingChanges: [...new Set([...paths, ...hiddenPaths, ...stored])].sort(),
  };
}
