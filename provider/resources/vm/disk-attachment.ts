import type { DiskAttachment, Snapshot } from "../../../model";
import type { Engine } from "../../api";
import { runsOnStatelessSnapshot, statelessSnapshotOf } from "../../api/stateless";
import {
  choice,
  defineResource,
  engineIdOf,
  flag,
  isUuid,
  kinds,
  listed,
  LookupError,
  ownerIdOf,
  pathOf,
  propertiesOf,
  PropertyError,
  reference,
  type Changes,
} from "../../lifecycle";
import { IN_TRANSITION, waitForDisk } from "../storage/disk/edits";
import { readOnlyProblem } from "../storage/disk/layout";
import { describeSnapshots, lastingSnapshots } from "./inputs/disks/snapshots";
import { attachmentsOf, isRunning, onVm } from "./neighbours";
import { checkAttachment } from "./rules/attachment";
import { awaitRollBackOf } from "./steps/stateless";

const { required, optional } = propertiesOf("DiskAttachment");

const NEEDS_UNPLUG = ["interface", "bootable", "readOnly", "passDiscard"];
const HOT_PLUGGABLE = ["virtio", "virtio_scsi", "spapr_vscsi"];

function onlyPlug(changes: Changes, plug: boolean): Changes {
  return changes.where(({ path }) => (path[0] === "active") === plug);
}

async function snapshotsHolding(engine: Engine, id: string): Promise<Snapshot[]> {
  const path = `${pathOf(kinds.vm, ownerIdOf(id))}/snapshots`;
  const regular = (await engine.list("Snapshot", path)).filter((it) => it.snapshot_type === "regular");
  const holds = async (snapshot: Snapshot): Promise<boolean> =>
    // A locked one may be going just now, and its disks with it.
    snapshot.snapshot_status === "locked" ||
    (await engine.find("Disk", `${path}/${snapshot.id}/disks/${engineIdOf(id)}`)) !== undefined;
  const held = await Promise.all(regular.map(holds));
  return regular.filter((_, index) => held[index]);
}

function refuseHeld(snapshots: readonly Snapshot[]): void {
  if (snapshots.length === 0) return;
  throw new Error(
    `The engine cannot detach a disk that is part of a snapshot: ${describeSnapshots(snapshots)}. Remove the snapshots first.`,
  );
}

/** The VM's name, if it was started stateless with this disk and still runs. */
async function statelessHolder(engine: Engine, id: string): Promise<string | undefined> {
  const path = pathOf(kinds.vm, ownerIdOf(id));
  const vm = await engine.find("Vm", path);
  if (!vm || !(await runsOnStatelessSnapshot(engine, vm))) return undefined;
  const snapshot = await statelessSnapshotOf({ engine, path });
  const disks = snapshot ? await engine.list("Disk", `${path}/snapshots/${snapshot.id}/disks`) : [];
  return disks.some((disk) => disk.id === engineIdOf(id)) ? vm.name : undefined;
}

function refuseStateless(vmName: string | undefined): void {
  if (vmName === undefined) return;
  throw new Error(
    `VM ${vmName} is running stateless, and the engine cannot detach a disk that it was started with. Stop the VM first.`,
  );
}

export const diskAttachment = defineResource({
  name: "DiskAttachment",
  description: "Gives a disk to a VM, also while it runs. Removing the attachment never removes the disk.",
  kind: kinds.diskAttachment,
  roles: ["workload", "attachment"],
  scope: ["vm"],
  importForms: ["VM/DISK"],
  // A disk belongs to one VM at a time, and a VM has one boot disk.
  deletesFirst: true,
  properties: {
    vm: required(reference(kinds.vm), { description: "The VM.", change: "replace" }),
    disk: required(reference(kinds.disk), { description: "The disk.", change: "replace" }),
    interface: optional(choice(["virtio_scsi", "virtio", "sata", "ide", "spapr_vscsi"]), {
      description: "The bus that the guest sees the disk on. A running VM cannot take or give up a sata or ide disk.",
      changeLimit: "unplug",
      path: "interface",
      default: "virtio_scsi",
    }),
    active: optional(flag(), { description: "Whether the disk is plugged in.", path: "active", default: true }),
    bootable: optional(flag(), {
      description: "Whether the VM boots from this disk. A VM has at most one such disk.",
      changeLimit: "unplug",
      path: "bootable",
      engineDefault: false,
    }),
    readOnly: optional(flag(), {
      description: "Whether the guest is kept from writing to the disk.",
      changeLimit: "unplug",
      path: "read_only",
      engineDefault: false,
    }),
    passDiscard: optional(flag(), {
      description: "Whether the guest's discard (TRIM) commands reach the storage and free space there.",
      changeLimit: "unplug",
      path: "pass_discard",
      engineDefault: false,
    }),
    usesScsiReservation: optional(flag(), {
      description: "Whether the guest holds SCSI reservations on this direct LUN, which keeps the VM from migrating.",
      path: "uses_scsi_reservation",
      engineDefault: false,
    }),
  },

  validate({ known, problem }) {
    const refusal = readOnlyProblem(known);
    if (refusal) problem("readOnly", refusal);
  },

  async plan(step) {
    const { engine, directory, known, current, changes, preview, warn } = step;
    await checkAttachment(step);
    const holder = preview && known.vm ? await directory.known(kinds.vm, known.vm) : undefined;
    if (holder?.stateless && isRunning(holder))
      warn(`VM ${holder.name} is running stateless, so its next stop may undo this change. Stop the VM first.`);
    const input = current?.actual.active && known.active !== false && NEEDS_UNPLUG.find((name) => changes.has(name));
    const plugs = known.active && changes.has("active") && !HOT_PLUGGABLE.includes(known.interface ?? "virtio");
    if (!known.vm || !(input || plugs)) return;
    const vm = await engine.get("Vm", pathOf(kinds.vm, known.vm));
    if (!isRunning(vm)) return;
    const problem = input
      ? new PropertyError(
          input,
          `It cannot change while the disk is plugged into the running VM ${vm.name}. Stop the VM, or set active to false.`,
        )
      : new PropertyError(
          "interface",
          `A ${known.interface} disk cannot be plugged into the running VM ${vm.name}. Stop the VM, or use virtio_scsi.`,
        );
    // The same run may yet stop the VM.
    if (!preview) throw problem;
    warn(problem.message);
  },

  async locate(text, { engine, directory }) {
    const cut = text.lastIndexOf("/");
    if (cut <= 0) throw new LookupError(`A disk attachment is named VM/DISK, each by name or id, and not "${text}".`);
    const [vm, wanted] = [await directory.resolve(kinds.vm, text.slice(0, cut)), text.slice(cut + 1)];
    if (isUuid(wanted)) return `${vm}/${wanted.toLowerCase()}`;
    const attached = await attachmentsOf(engine, vm);
    const [match, ...others] = attached.filter(({ disk }) => disk.alias === wanted);
    if (match && others.length === 0) return `${vm}/${match.id}`;
    const all = listed(attached.map(({ id, disk }) => `${disk.alias} (${id})`)) || "none";
    throw new LookupError(`The VM has ${match ? "several disks" : "no disk"} named "${wanted}". Its disks: ${all}.`);
  },

  observe: (_, { id }) => ({ vm: ownerIdOf(id), disk: engineIdOf(id) }),

  async create(step) {
    const { engine, wanted, body, add } = step;
    const path = pathOf(kinds.diskAttachment, `${wanted.vm}/${wanted.disk}`);
    const lookUp = (): Promise<DiskAttachment | undefined> => engine.find("DiskAttachment", path);
    const disk = await waitForDisk(engine, wanted.disk, { doing: "waiting for the disk to be unlocked" });
    await onVm(step, wanted.vm, async () => {
      await awaitRollBackOf(step, wanted.vm);
      if (await lookUp())
        throw new Error(
          `The VM already has disk ${disk.alias}. Adopt that attachment with: ${step.importCommand(`${wanted.vm}/${wanted.disk}`)}`,
        );
      await add({ body: { ...body(), disk: { id: wanted.disk } }, lookUp, retryOn: IN_TRANSITION });
    });
  },

  async update(first) {
    const { engine, id, wanted, exclusive } = first;
    if (!first.changes.has()) return;
    const diskId = engineIdOf(id);
    // One PUT with the plug and a setting is two commands, in an order that fits only unplugging.
    const send = async (plug: boolean): Promise<void> => {
      const step = await first.again();
      const after = await step.put(step.body(onlyPlug(step.changes, plug)), { retryOn: IN_TRANSITION });
      const until = async (): Promise<boolean> => !onlyPlug((await first.again()).changes, plug).has();
      if (after)
        await waitForDisk(engine, diskId, {
          doing: "updating the disk attachment",
          after,
          until: (disk) => !!disk.status || until(),
        });
    };
    await onVm(first, ownerIdOf(id), () =>
      exclusive(`disk:${diskId}`, async () => {
        await awaitRollBackOf(first, ownerIdOf(id));
        await waitForDisk(engine, diskId, { doing: "waiting for the disk to be unlocked" });
        for (const plug of wanted.active === false ? [true, false] : [false, true]) await send(plug);
      }),
    );
  },

  async planReplace(step) {
    refuseHeld(await lastingSnapshots(step, ownerIdOf(step.id), await snapshotsHolding(step.engine, step.id)));
  },

  async delete(step) {
    const { engine, id, waitForOthers, goesFirst, remove } = step;
    // A replaced VM's dependents go one by one, in any order. The VM detaches the disk once its snapshots have gone.
    if (goesFirst(kinds.vm, ownerIdOf(id)) && (await snapshotsHolding(engine, id)).length > 0) return;
    if (goesFirst(kinds.vm, ownerIdOf(id)) && (await statelessHolder(engine, id))) return;
    const isFree = async (): Promise<boolean> => (await snapshotsHolding(engine, id)).length === 0;
    await waitForOthers(isFree, "waiting for the snapshots of the disk to go");
    await onVm(step, ownerIdOf(id), async () => {
      await awaitRollBackOf(step, ownerIdOf(id));
      refuseStateless(await statelessHolder(engine, id));
      refuseHeld((await snapshotsHolding(engine, id)).filter((it) => it.snapshot_status !== "locked"));
      await remove({ query: { detach_only: true }, retryOn: IN_TRANSITION });
    });
  },
});
