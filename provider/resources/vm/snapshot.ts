import { z } from "zod";
import type { DiskAttachment, Snapshot } from "../../../model";
import { atLeast } from "../../api";
import {
  collectionPath,
  defineResource,
  flag,
  inputName,
  kinds,
  listed,
  ownerIdOf,
  pathOf,
  propertiesOf,
  PropertyError,
  reference,
  text,
  warnOfRefusal,
  type Context,
} from "../../lifecycle";
import { planSnapshotOf } from "../backup/stateless-source";
import { IN_TRANSITION } from "../storage/disk/edits";
import { descriptionProblem } from "../storage/disk/texts";
import { attachmentsOf, attachmentsTo, isRunning, onVm } from "./neighbours";
import { awaitRollBackOf } from "./steps/stateless";

const { required, optional, output } = propertiesOf("Snapshot");

const IS_FIXED =
  "A snapshot cannot be edited, and taking it again would lose the state that it holds. Declare another one.";

/** The attachments that the names or ids mean, or what is wrong with them. */
async function choose({ engine }: Context, vmId: string, wanted: string[]): Promise<DiskAttachment[] | PropertyError> {
  const attached = await attachmentsOf(engine, vmId);
  const chosen: DiskAttachment[] = [];
  for (const [index, name] of wanted.entries()) {
    const [match, ...others] = attached.filter(({ id, disk }) => id === name.toLowerCase() || disk.alias === name);
    const all = listed(attached.map(({ id, disk }) => `${disk.alias} (${id})`)) || "none";
    if (!match || others.length > 0)
      return new PropertyError(
        ["disks", index],
        `The VM has ${match ? "several disks" : "no disk"} "${name}". Its disks: ${all}.`,
      );
    if (match.disk.shareable || match.disk.lun_storage)
      return new PropertyError(
        ["disks", index],
        `${match.disk.alias} is shareable or a direct LUN, and no snapshot can hold it.`,
      );
    if (!chosen.some(({ id }) => id === match.id)) chosen.push({ id: match.id, disk: { id: match.id } });
  }
  return chosen;
}

async function untilTaken({ engine }: Context, path: string, doing: string, correlationId?: string): Promise<void> {
  const isTaken = async (): Promise<boolean> => (await engine.get("Snapshot", path)).snapshot_status !== "locked";
  await engine.waitFor(isTaken, { doing, after: correlationId ? { correlationId } : undefined });
}

export const snapshot = defineResource({
  name: "Snapshot",
  description:
    "A VM's disks and settings at one moment. Removing it merges it away, and the VM keeps its present data.",
  kind: kinds.snapshot,
  roles: ["workload"],
  scope: ["vm"],
  timeoutMinutes: 360,
  properties: {
    vm: required(reference(kinds.vm), { description: "The VM, running or stopped.", change: "replace" }),
    description: required(text({ maxLength: 4000, pattern: /\S/, accepts: "text that is not empty" }), {
      description: "What the snapshot is known by, in letters and ASCII characters. It has no other name.",
      path: "description",
      change: "refuse",
      because: IS_FIXED,
    }),
    disks: optional(z.array(text({ pattern: /\S/, accepts: "the name or id of one of the VM's disks" })), {
      description: "The disks to include. A change takes a new snapshot and removes this one.",
      defaultText: "all but shareable disks and direct LUNs",
      writeOnly: true,
      unordered: true,
      change: "replace",
      since: "3.5",
    }),
    memory: optional(flag(), {
      description: "Whether a running VM's memory is saved too, which pauses it meanwhile.",
      writeOnly: true,
      engineDefault: false,
      change: "refuse",
      because: IS_FIXED,
      since: "3.3",
    }),
    hasMemory: output(flag(), {
      description: "Whether memory was saved. It never is for a stopped VM.",
      read: (it) => it.persist_memorystate ?? false,
    }),
    diskIds: output(z.array(text()), { description: "The ids of the disks that the snapshot holds." }),
    date: output(text(), { description: "When it was taken, in ISO 8601.", path: "date" }),
  },

  async observe(entity, { engine, id, path }) {
    const disks = entity.snapshot_status === "locked" ? [] : await engine.list("Disk", `${path}/disks`);
    return { vm: ownerIdOf(id), diskIds: disks.flatMap((disk) => disk.id ?? []).sort() };
  },

  imported(actual, { snapshot_type: type }) {
    if (type !== "regular")
      throw new Error(`This is the engine's own "${type}" entry, and not a snapshot that a user took.`);
    return actual;
  },

  async plan(step) {
    const { engine, known, current, preview, planned, isUnknown, warn } = step;
    if (current) return;
    const problem = descriptionProblem(known.description);
    if (problem) throw new PropertyError("description", problem);
    await planSnapshotOf(step, known.vm);
    if (!preview || !known.vm || planned.updates.has(known.vm)) return;
    const vm = await engine.find("Vm", pathOf(kinds.vm, known.vm), { allContent: known.memory });
    if (!vm) return;
    if (known.memory && vm.tpm_enabled)
      throw new PropertyError("memory", `VM ${vm.name} has a TPM, and the engine saves the memory of no such VM.`);
    if (known.memory && !isRunning(vm)) warn(`${inputName("memory")}: VM ${vm.name} is stopped, so none is saved.`);
    const chosen = known.disks && !isUnknown("disks") && (await choose(step, known.vm, known.disks));
    if (chosen instanceof PropertyError && !planned.resources.has("DiskAttachment"))
      warnOfRefusal(step, chosen.path, chosen.reason.slice(0, -1), "this run attaches such a disk");
  },

  createsAfter: ({ wanted }) => (wanted.disks ? undefined : attachmentsTo(wanted.vm)),

  async create(step) {
    const { engine, wanted, add, waitForOthers } = step;
    const { vm, description, disks, memory = false } = wanted;
    const isChosen = async (): Promise<boolean> => Array.isArray(await choose(step, vm, disks ?? []));
    if (disks) await waitForOthers(isChosen, "waiting for the disks to be attached");
    await onVm(step, vm, async () => {
      await awaitRollBackOf(step, vm);
      const chosen = disks && (await choose(step, vm, disks));
      if (chosen instanceof PropertyError) throw chosen;
      // The new snapshot takes over the id of the active entry, so only the regular ones count as known.
      const namesakes = async (): Promise<Snapshot[]> =>
        (await engine.list("Snapshot", collectionPath(kinds.snapshot, vm))).filter(
          (it) => it.snapshot_type === "regular" && it.description === description,
        );
      const known = new Set((await namesakes()).map(({ id }) => id));
      const { path, correlationId } = await add({
        body: {
          description,
          // The engine fails on an empty list, and takes an attachment without a disk for none.
          disk_attachments: chosen?.length === 0 ? [{ active: true }] : chosen,
          // The engine's default is to save the memory.
          persist_memorystate: atLeast(await engine.version(), "3.3") ? memory : undefined,
        },
        retryOn: IN_TRANSITION,
        lookUp: async () => (await namesakes()).find(({ id }) => !known.has(id)),
      });
      await untilTaken(step, path, `taking snapshot "${description}"`, correlationId);
    });
  },

  async update(step) {
    if (step.entity.snapshot_status === "locked")
      await untilTaken(step, step.path, `taking snapshot "${step.wanted.description}"`);
  },

  delete: (step) => onVm(step, ownerIdOf(step.id), () => step.remove({ retryOn: IN_TRANSITION })),
});
