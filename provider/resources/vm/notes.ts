/** What the provider remembers about a VM because the engine does not show it. */
import { z } from "zod";
import type { Vm } from "../../../model";
import { formatPath, type Context, type Path, type Values } from "../../lifecycle";
import { isOn, type Edit } from "./inputs/block";

const schema = z.object({
  /** The id of the disk behind each key of `disks`, so that renaming a disk does not make it another one. */
  disks: z.record(z.string(), z.string()).optional(),
  /** The ids of the disks that came from what the VM was made from. */
  inherited: z.array(z.string()).optional(),
  /** Until those ids are known: the names that the disks will have, or true for any. */
  inheriting: z.union([z.array(z.string()), z.literal(true)]).optional(),
  /** What the engine appended to the names of the disks when it copied them from a snapshot. */
  copySuffix: z.string().optional(),
  /** Disks whose creation failed. The engine leaves them locked for good. */
  stuckDisks: z.array(z.string()).optional(),
  /** The engine stores the three kinds of guest set-up in the same fields. */
  guestKind: z.enum(["cloudInit", "sysprep", "ignition"]).optional(),
  /** The guest has not been given its set-up yet: none at all, or not the edited one. */
  guestAwaits: z.enum(["first", "edited"]).optional(),
  /** The stored password may be another than the declared one. */
  passwordInDoubt: z.literal(true).optional(),
  /** The provider stopped the VM for a change, and has still to start it. */
  restart: z.literal(true).optional(),
  /** Disks and NICs that the provider has still to plug in, which no input says where it is the default. */
  toPlug: z.array(z.string()).optional(),
  /** Changes that wait for the next boot and that no read shows as waiting. They hold until the VM stops again. */
  deferred: z.object({ lastStop: z.number(), values: z.custom<Values>(), stored: z.array(z.string()) }).optional(),
});

export type Notes = z.output<typeof schema>;

export function notesOf({ notes }: Pick<Context, "notes">): Notes {
  return schema.parse(notes);
}

/** An undefined value removes the note. */
export function note({ notes }: Pick<Context, "notes">, changed: Notes): void {
  for (const [name, value] of Object.entries(changed)) {
    if (value === undefined) delete notes[name];
    else notes[name] = value;
  }
}

export function isToPlug(context: Pick<Context, "notes">, device: Path): boolean {
  return notesOf(context).toPlug?.includes(formatPath(device)) ?? false;
}

export function noteToPlug(context: Pick<Context, "notes">, device: Path, isDue: boolean): void {
  const toPlug = (notesOf(context).toPlug ?? []).filter((other) => other !== formatPath(device));
  if (isDue) toPlug.push(formatPath(device));
  note(context, { toPlug: toPlug.length > 0 ? toPlug : undefined });
}

type Deferred = NonNullable<Notes["deferred"]>;

function lastStopOf(vm: Vm): number {
  return vm.stop_time?.getTime() ?? 0;
}

/** Undefined once the VM has stopped, and so has taken the changes. */
export function deferredOf(context: Pick<Context, "notes">, vm: Vm): Deferred | undefined {
  const { deferred } = notesOf(context);
  return isOn(vm) && deferred?.lastStop === lastStopOf(vm) ? deferred : undefined;
}

export function noteDeferred(context: Pick<Context, "notes">, vm: Vm, changed: Partial<Deferred>): void {
  const deferred = { lastStop: lastStopOf(vm), values: {}, stored: [], ...deferredOf(context, vm), ...changed };
  const isNeeded = isOn(vm) && Object.keys(deferred.values).length + deferred.stored.length > 0;
  note(context, { deferred: isNeeded ? deferred : undefined });
}

/** For a device that the engine stores at once, and that a running guest gets only at its next boot. */
export function noteStored(edit: Pick<Edit, "notes" | "entity">, path: string): void {
  noteDeferred(edit, edit.entity, { stored: [...new Set([...(deferredOf(edit, edit.entity)?.stored ?? []), path])] });
}
