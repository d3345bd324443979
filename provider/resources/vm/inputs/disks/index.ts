import { formatPath } from "../../../../lifecycle";
import { judgeable, layoutProblem, readOnlyProblem } from "../../../storage/disk/layout";
import type { Block } from "../block";
import { observeDisks } from "./ownership";
import { fateOf, planDisks } from "./plan";
import type { InlineDisk } from "./properties";

const FIXED_WHILE_IN_USE = ["interface", "bootable", "readOnly", "passDiscard"];

function isHotPluggable({ interface: bus }: InlineDisk): boolean {
  return bus !== "ide" && bus !== "sata";
}

/** The engine would try to pull the boot disk from under a running guest. */
function canLeave(disk: InlineDisk): boolean {
  return !disk.active || (isHotPluggable(disk) && !disk.bootable);
}

export const disks: Block = {
  validate(step) {
    const { known, problem } = step;
    const entries = Object.entries(known.disks ?? {}).map(([key, entry = {}]) => ({ key, entry }));
    for (const [index, { key, entry }] of entries.entries()) {
      const [input, reason] = layoutProblem(judgeable(entry, step, ["disks", key])) ?? [];
      if (input && reason) problem(["disks", key, input], reason);
      const refusal = readOnlyProblem(entry);
      if (refusal) problem(["disks", key, "readOnly"], refusal);
      const earlier = entries.slice(0, index);
      const boot = entry.bootable && earlier.find((it) => it.entry.bootable);
      if (boot) problem(["disks", key, "bootable"], `Only one disk can be bootable, and ${boot.key} is too.`);
    }
  },

  plan: planDisks,

  reads: () => ({ follow: ["disk_attachments.disk"] }),

  observe: observeDisks,

  needsStop(edit) {
    const { actual, wanted, changes } = edit;
    const leaving = changes.removedFrom("disks").filter((key) => fateOf(edit, key) !== "leave");
    const removals = leaving.filter((key) => !canLeave(actual.disks?.[key] ?? {})).map((key) => ["disks", key]);
    const edits = Object.entries(wanted.disks ?? {}).flatMap(([key, entry = {}]) => {
      const old = actual.disks?.[key];
      const next = { active: true, ...old, ...entry };
      if (!changes.has(["disks", key])) return [];
      if (!old?.active) return next.active && !isHotPluggable(next) ? [["disks", key, "interface"]] : [];
      if (!next.active) return canLeave(old) ? [] : [["disks", key, "active"]];
      return FIXED_WHILE_IN_USE.map((input) => ["disks", key, input]).filter((path) => changes.has(path));
    });
    return [...removals, ...edits].map(formatPath);
  },
};
