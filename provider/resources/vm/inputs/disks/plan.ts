/** What a preview checks and says about inline disks. */
import type { DiskAttachment } from "../../../../../model";
import { BLANK_TEMPLATE } from "../../../../api";
import { fromEngine, inputName, kinds, listed, PropertyError, type Context } from "../../../../lifecycle";
import { judgeable, layoutFor, refuseShrink } from "../../../storage/disk/layout";
import { planSpace } from "../../../storage/disk/space";
import { descriptionProblem, DISK_DESCRIPTION_LENGTH, diskNameProblem } from "../../../storage/disk/texts";
import type { Edit, SomeVm, VmPlan } from "../block";
import { sourceTemplateOf } from "../source";
import { copiedDisks, COPY_SOURCES } from "./copies";
import { matchDisks } from "./matching";
import { isInherited, notedDisk, ownableIn } from "./ownership";
import { domainFor, inheritedOverrides, keyFor, templateDisks } from "./placing";
import { inlineDisk, type InlineDisk } from "./properties";
import { describeSnapshots, snapshotsHolding } from "./snapshots";

export type Fate = "detach" | "delete" | "leave";

/** What becomes of the disk whose entry was removed from the program. */
export function fateOf(edit: Pick<Edit, "notes" | "before" | "actual">, key: string): Fate {
  return edit.before.disks?.[key]?.onRemove ?? (isInherited(edit, edit.actual.disks?.[key]?.id) ? "leave" : "detach");
}

/** A disk that has become a resource of its own is never deleted. */
export async function finalFateOf(
  edit: Parameters<typeof fateOf>[0] & Pick<Context, "isWanted">,
  key: string,
): Promise<Fate> {
  const fate = fateOf(edit, key);
  return fate === "delete" && (await edit.isWanted(kinds.disk, edit.actual.disks?.[key]?.id ?? "")) ? "detach" : fate;
}

export interface Held {
  /** The disks that the VM has, or gets from its template. */
  attachments: DiskAttachment[];
  byKey: NonNullable<SomeVm["disks"]>;
}

/** Undefined where it cannot be known yet. */
export async function heldBy(step: VmPlan): Promise<Held | undefined> {
  const { current, known, isUnknown } = step;
  if (current) return { attachments: current.entity.disk_attachments ?? [], byKey: current.actual.disks ?? {} };
  const template = await sourceTemplateOf(step);
  if (!template?.id) return undefined;
  const attachments = template.id === BLANK_TEMPLATE ? [] : await templateDisks(step, template.id);
  if (!isUnknown("clone")) await inheritedOverrides(step, attachments, known);
  const entries = attachments.flatMap((it) => {
    const key = keyFor(it, attachments, known);
    return key === undefined ? [] : [[key, fromEngine(inlineDisk, it)] as const];
  });
  return { attachments, byKey: Object.fromEntries(entries) };
}

function refuseDoubt(step: VmPlan, key: string, entry: InlineDisk, { attachments, byKey }: Held): void {
  const name = entry.name ?? key;
  const removed = step.changes.removedFrom("disks");
  const formerKey = removed.find((other) => byKey[other]?.name === name);
  if (formerKey && !byKey[key]) {
    throw new PropertyError(
      ["disks", key],
      `This would be a new, empty disk beside the one of disks.${formerKey}. To rename a disk, keep its key and set its name.`,
    );
  }
  const namesakes = ownableIn({ disk_attachments: attachments }).filter(({ disk }) => disk?.alias === name);
  if (namesakes.length > 1 && !(step.current && byKey[key]))
    throw new PropertyError(["disks", key], `${namesakes.length} disks are named ${name}. Rename one on the engine.`);
  const staysBootable = ({ id, bootable }: DiskAttachment): boolean => {
    const other = Object.keys(byKey).find((it) => byKey[it]?.id === id);
    if (other === undefined || !step.changes.has(["disks", other])) return bootable === true;
    if (step.isUnknown(["disks", other, "bootable"])) return false;
    const leaves = step.current && removed.includes(other) && fateOf({ ...step, ...step.current }, other) !== "leave";
    return bootable === true && other !== key && !leaves && step.known.disks?.[other]?.bootable !== false;
  };
  const boot = entry.bootable && !byKey[key]?.bootable && attachments.find(staysBootable);
  if (boot) {
    throw new PropertyError(
      ["disks", key, "bootable"],
      `The VM boots from ${boot.disk?.alias} already. If this entry means that disk, set its name to "${boot.disk?.alias}".`,
    );
  }
}

/** The engine checks both texts whenever it adds or edits a VM's disk. `old` is undefined for a new one. */
function refuseTexts(key: string, entry: InlineDisk, old: InlineDisk | undefined): void {
  const { name = old ? old.name : key, description = old?.description ?? "", size = 0 } = entry;
  if (old && name === old.name && description === (old.description ?? "") && size <= (old.size ?? size)) return;
  const problems = {
    name: diskNameProblem(name),
    description: descriptionProblem(description, DISK_DESCRIPTION_LENGTH),
  };
  for (const [input, problem] of Object.entries(problems)) {
    if (problem) throw new PropertyError(["disks", key, input], problem);
  }
}

function refuseSizeless(key: string, holder: string, names: string[]): never {
  const hint = names.length > 0 ? ` The ${holder}'s disks are named ${listed(names)}.` : "";
  throw new PropertyError(["disks", key, "size"], `It is required for a new disk.${hint}`);
}

function tellOfAddition(step: VmPlan, key: string, inherited: string[]): void {
  if (!step.preview || inherited.length === 0) return;
  step.inform(
    `${inputName(["disks", key])} adds a new, empty disk beside the inherited ${listed(inherited)}. ` +
      "To mean one of those, give the entry its name.",
  );
}

/** A copy's disks exist only once it is made, so the entries are checked against those of its source. */
async function planCopiedDisks(step: VmPlan): Promise<void> {
  const entries = Object.entries(step.known.disks ?? {}).filter(([key]) => !step.isUnknown(["disks", key, "name"]));
  if (entries.length === 0) return;
  const disks = await copiedDisks(step);
  if (!disks) {
    if (step.preview)
      step.inform(
        `The disks of the VM's source cannot be read yet. An entry of ${inputName("disks")} that names none of them adds a new, empty disk.`,
      );
    return;
  }
  const names = disks.map(({ name }) => name);
  const meant = matchDisks(
    entries,
    disks.map((disk) => ({ ...disk, inherited: true })),
  );
  for (const [key, entry = {}] of entries) {
    const { name, size } = meant.get(key) ?? {};
    refuseShrink(entry.size, size, ["disks", key]);
    const { description } = entry;
    if (name !== undefined) refuseTexts(key, entry, { name, description });
    else if (!names.some((it) => `${it}_${step.known.name}` === (entry.name ?? key))) {
      if (!step.declares(["disks", key, "size"])) refuseSizeless(key, "source", names);
      refuseTexts(key, entry, undefined);
      tellOfAddition(step, key, names);
    }
  }
}

async function planEntry(step: VmPlan, key: string, entry: InlineDisk, held: Held | undefined): Promise<void> {
  const { known, current, preview, isUnknown } = step;
  const at = ["disks", key];
  const old = held?.byKey[key];
  const plan = async (domainId: string | undefined, bytes: number): Promise<void> => {
    if (preview) await planSpace(step, domainId, `${known.name}/${key}`, bytes);
  };
  if (held && !isUnknown([...at, "name"])) refuseDoubt(step, key, entry, held);
  if (old) {
    refuseShrink(entry.size, old.size, at);
    if (!isUnknown([...at, "name"]) && !isUnknown([...at, "description"])) refuseTexts(key, entry, old);
    const domainId = entry.storageDomain ?? old.storageDomain;
    const isCopied = current ? domainId !== old.storageDomain : known.clone;
    return plan(domainId, (entry.size ?? old.size ?? 0) - (isCopied ? 0 : (old.size ?? 0)));
  }
  if (!held || isUnknown([...at, "name"])) return;
  const formerId = notedDisk(step, key);
  if (formerId && (await step.directory.known(kinds.disk, formerId))) {
    if (preview) step.inform(`Disk ${key} (${formerId}) was detached by somebody else, and will be attached again.`);
    return;
  }
  const names = held.attachments.map(({ disk }) => `${disk?.alias}`);
  if (!step.declares([...at, "size"])) refuseSizeless(key, current ? "VM" : "template", names);
  refuseTexts(key, entry, undefined);
  const inherited = held.attachments.filter(({ id }) => !current || isInherited(step, id));
  tellOfAddition(
    step,
    key,
    inherited.map(({ disk }) => `${disk?.alias}`),
  );
  const others = held.attachments.map((it) => fromEngine(inlineDisk, it));
  const isPlaced = !isUnknown([...at, "storageDomain"]) && !isUnknown("storageDomain");
  const domainId = isPlaced ? await domainFor(step, key, known, others) : undefined;
  await layoutFor(step, domainId, judgeable(entry, step, at), at);
  await plan(domainId, entry.size ?? 0);
}

async function planRemoval(step: VmPlan, current: NonNullable<VmPlan["current"]>, key: string): Promise<void> {
  const { id = "", name } = current.actual.disks?.[key] ?? {};
  const fate = await finalFateOf({ ...step, ...current }, key);
  const snapshots = fate === "detach" && (await snapshotsHolding(step.engine, current.path, [id])).get(id);
  if (snapshots) {
    throw new PropertyError(
      ["disks", key],
      `The disk would be detached and kept, but the engine cannot detach it while it is in the snapshots ${describeSnapshots(snapshots)}. Remove them first.`,
    );
  }
  if (!step.preview) return;
  if (fate === "delete") step.warn(`Disk ${name} will be deleted with all its data.`);
  else if (fate === "detach") step.warn(`Disk ${name} (${id}) will be detached, and kept outside the state.`);
  else step.inform(`Disk ${name} came with the VM, and stays attached.`);
}

async function warnOfNothingToBoot(step: VmPlan, base: SomeVm | undefined): Promise<void> {
  const { known, current, preview, declares, isUnknown } = step;
  const bootsFromDisk = !isUnknown("bootOrder") && (known.bootOrder ?? base?.bootOrder)?.join() === "hd";
  if (!preview || current || known.state !== "running" || !bootsFromDisk || declares("disks")) return;
  if ((await heldBy(step))?.attachments.length !== 0) return;
  step.warn(
    `VM ${known.name} has no disk to boot from, so the engine will refuse to start it. A DiskAttachment comes only ` +
      "after the VM: declare the boot disk in disks, use a template, or set state in a later update.",
  );
}

export async function planDisks(step: VmPlan, base: SomeVm | undefined): Promise<void> {
  const { known, current, changes } = step;
  await warnOfNothingToBoot(step, base);
  if (current && step.preview && current.before.cluster !== undefined) {
    for (const key of Object.keys(known.disks ?? {}).filter((it) => !current.before.disks?.[it])) {
      const { id, name } = current.actual.disks?.[key] ?? {};
      if (id && !isInherited(step, id))
        step.warn(`Disk ${name} is attached already. Declared inline, it will be destroyed with the VM.`);
    }
  }
  if (!changes.has("disks", "storageDomain")) return;
  if (!current && COPY_SOURCES.some(step.declares)) await planCopiedDisks(step);
  const held = await heldBy(step);
  for (const [key, entry = {}] of Object.entries(known.disks ?? {})) {
    if (changes.has(["disks", key])) await planEntry(step, key, entry, held);
  }
  for (const key of changes.removedFrom("disks")) if (current) await planRemoval(step, current, key);
}
