/** Which attached disk an entry of `disks` means, and which disks are the VM's own. */
import type { DiskAttachment, Vm } from "../../../../../model";
import { fromEngine, type Context, type Values } from "../../../../lifecycle";
import { baseLayoutOf, isThinCow } from "../../../storage/disk/layout";
import { note, notesOf } from "../../notes";
import type { SomeVm, VmRead } from "../block";
import { matchDisks } from "./matching";
import { inlineDisk, type InlineDisk } from "./properties";

type Noted = Pick<Context, "notes">;

/** By the notes of the update under way: keys that it takes out of the program, and whose disks stay attached. */
const released = new WeakMap<Values, string[]>();

/** Shared disks, LUNs and borrowed snapshots are never a VM's own. */
export function ownableIn({ disk_attachments: attachments = [] }: Vm): DiskAttachment[] {
  return attachments.filter(({ disk }) => disk && !disk.shareable && !disk.lun_storage && !disk.snapshot);
}

export function attachmentOf(
  { disk_attachments: attachments }: Vm,
  id: string | undefined,
): DiskAttachment | undefined {
  return attachments?.find((it) => it.id === id);
}

export function noteDisk(context: Noted, key: string, id: string | undefined): void {
  const others = Object.entries(notesOf(context).disks ?? {}).filter(([other]) => other !== key);
  note(context, { disks: Object.fromEntries(id ? [...others, [key, id]] : others) });
}

export function notedDisk(context: Noted, key: string): string | undefined {
  return Object.entries(notesOf(context).disks ?? {}).find(([other]) => other === key)?.[1];
}

export function release(context: Noted, key: string): void {
  released.set(context.notes, [...(released.get(context.notes) ?? []), key]);
  noteDisk(context, key, undefined);
}

export function isInherited(context: Noted, id: string | undefined): boolean {
  return notesOf(context).inherited?.includes(id ?? "") ?? false;
}

/** Older state has no note of it. */
export function copySuffixOf(context: Noted, vm: Vm, declared: SomeVm | undefined): string | undefined {
  return notesOf(context).copySuffix ?? (declared?.snapshot ? `_${vm.name}` : undefined);
}

/** Records a new VM's disks, once it has them all and before anything else is attached. */
function noteInherited(context: Noted, vm: Vm): void {
  const { inheriting } = notesOf(context);
  if (!inheriting || vm.status === "image_locked") return;
  const disks = ownableIn(vm).filter(({ disk }) => inheriting === true || inheriting.includes(disk?.alias ?? ""));
  note(context, { inheriting: undefined, inherited: disks.flatMap(({ id }) => id ?? []) });
}

function byKey(vm: Vm, step: VmRead): Map<string, DiskAttachment> {
  const hidden = released.get(step.notes) ?? [];
  const entries = Object.entries(step.declared?.disks ?? {}).filter(([key]) => !hidden.includes(key));
  const found = new Map<string, DiskAttachment>();
  const unclaimed = (): DiskAttachment[] => ownableIn(vm).filter((it) => ![...found.values()].includes(it));
  for (const [key] of entries) {
    const attachment = attachmentOf(vm, notedDisk(step, key));
    if (attachment) found.set(key, attachment);
  }
  const open = entries.filter(([key]) => !found.has(key));
  // An entry whose own disk has gone takes over no inherited one.
  const hasLost = ([key]: (typeof open)[number]): boolean => notedDisk(step, key) !== undefined;
  for (const group of [open.filter(hasLost), open.filter((it) => !hasLost(it))]) {
    const candidates = unclaimed().map((attachment) => ({
      attachment,
      name: attachment.disk?.alias ?? "",
      inherited: !group.some(hasLost) && isInherited(step, attachment.id),
    }));
    for (const [key, { attachment }] of matchDisks(group, candidates, copySuffixOf(step, vm, step.declared))) {
      found.set(key, attachment);
      // A namesake of a disk that has gone becomes the VM's own only by an update.
      if (!notedDisk(step, key)) noteDisk(step, key, attachment.id);
    }
  }
  const shown = unclaimed().filter(({ id }) => !step.declared || isInherited(step, id));
  for (const attachment of shown.toSorted((a, b) => Number(b.bootable) - Number(a.bootable))) {
    const alias = attachment.disk?.alias ?? "";
    const isTaken = found.has(alias) || entries.some(([key]) => key === alias);
    const key = isTaken ? `${alias}-${attachment.id?.slice(0, 8)}` : alias;
    if (!hidden.includes(key)) found.set(key, attachment);
    if (!step.declared) noteDisk(step, key, attachment.id);
  }
  return found;
}

async function valuesOf(attachment: DiskAttachment, key: string, step: VmRead): Promise<InlineDisk> {
  const values = fromEngine(inlineDisk, attachment);
  const { format, sparse } = step.declared?.disks?.[key] ?? {};
  // Under a snapshot every disk reads as sparse cow.
  const isDoubtful = isThinCow(values) && (!step.declared || format === "raw" || sparse === false);
  if (!isDoubtful) return values;
  return { ...values, ...((await baseLayoutOf(step, attachment.disk ?? {})) ?? { format, sparse }) };
}

export async function observeDisks(vm: Vm, step: VmRead): Promise<SomeVm> {
  noteInherited(step, vm);
  const entries = [...byKey(vm, step)].map(async ([key, it]) => [key, await valuesOf(it, key, step)] as const);
  return { disks: Object.fromEntries(await Promise.all(entries)) };
}

/** The ids of the disks that go with the VM. */
export function ownDiskIds(context: Noted, vm: Vm, declared: SomeVm): string[] {
  const inline = Object.keys(declared.disks ?? {}).map((key) => notedDisk(context, key));
  return ownableIn(vm).flatMap(({ id }) => (id && (inline.includes(id) || isInherited(context, id)) ? id : []));
}
