/** Stores a guest's set-up, and hands it over at a boot. */
import type { Action, Initialization } from "../../../../model";
import { atLeast } from "../../../api";
import type { Context } from "../../../lifecycle";
import { isOn, type SomeVm, type VmUpdate } from "../inputs/block";
import { kindOf, KINDS, passwordOf, storedIn, type Kind } from "../inputs/guest";
import { note, notesOf } from "../notes";
import { saveSettings } from "./settings";

const START_FLAGS = { cloudInit: "use_cloud_init", sysprep: "use_sysprep", ignition: "use_ignition" } as const;

/** `mayHavePassword` says that the source may have handed down a password, which would win over the declared one. */
export function noteNewGuest(context: Context, wanted: SomeVm, mayHavePassword: boolean): void {
  const guestKind = kindOf(wanted);
  const passwordInDoubt = (mayHavePassword && passwordOf(wanted) !== undefined) || undefined;
  note(context, { guestKind, guestAwaits: guestKind && "first", passwordInDoubt });
}

/** By itself the engine hands over the set-up on the first boot only, and picks its kind by the operating system. */
export async function startActionFor(context: Context): Promise<Action> {
  const { guestKind, guestAwaits } = notesOf(context);
  const canAsk = guestKind && guestAwaits && atLeast(await context.engine.version(), "3.5");
  return canAsk ? { [START_FLAGS[guestKind]]: true } : {};
}

/** A stateless VM's disks forget what they were given, so each boot is its first. */
export function noteBoot(step: VmUpdate): void {
  const isForgotten = (step.wanted.stateless ?? step.entity.stateless) && notesOf(step).guestAwaits;
  note(step, { guestAwaits: isForgotten ? "first" : undefined });
}

async function store(step: VmUpdate, kind: Kind, isSwitch: boolean): Promise<void> {
  const { entity, wanted, changes } = step;
  const { root_password: hasPassword, ...stored } = storedIn(entity) ?? {};
  const edited = step.body(changes.where(({ path }) => path[0] === kind)).initialization;
  const sent = { ...edited, root_password: passwordOf(wanted) || undefined };
  const isNewPassword = changes.has([kind, "password"]) || notesOf(step).passwordInDoubt;
  if (isNewPassword) note(step, { passwordInDoubt: true });
  const save = async (initialization: Initialization): Promise<void> => {
    if (storedIn({ initialization })) await saveSettings(step, { initialization });
  };
  // Sent first in any case, so that nothing is cleared for values that the engine then refuses.
  await save(sent);
  // The engine silently keeps a stored password. Only clearing the whole block gets rid of it.
  // It also takes an emptied computer name for the name, and an absent one for the VM's.
  const dropsName = kind === "sysprep" && sent.host_name === "" && (!hasPassword || !!sent.root_password);
  if (isSwitch || (hasPassword && isNewPassword) || dropsName) {
    await saveSettings(step, { initialization: {} });
    await save({ ...(isSwitch ? {} : stored), ...sent, ...(dropsName && { host_name: undefined }) });
  }
}

export async function storeGuestSetUp(step: VmUpdate): Promise<void> {
  const { entity, wanted, changes } = step;
  const { guestAwaits, passwordInDoubt } = notesOf(step);
  const kind = kindOf(wanted);
  const lacksPassword = !!passwordOf(wanted) && !entity.initialization?.root_password;
  if (!changes.has(...KINDS) && !passwordInDoubt && !lacksPassword) return;
  const isCleared = KINDS.some((it) => changes.clears(it));
  if (kind) await store(step, kind, isCleared);
  else if (isCleared) await saveSettings(step, { initialization: {} });
  const isDue = kind === "cloudInit" && changes.has(kind);
  note(step, {
    guestKind: kind,
    passwordInDoubt: undefined,
    guestAwaits: kind && ((guestAwaits === "first" && !isOn(entity)) || !isDue ? guestAwaits : "edited"),
  });
}
