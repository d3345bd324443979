/** Guest set-up: cloud-init, sysprep or ignition, which the engine keeps in one block. */
import type { Action, Initialization, Vm } from "../../../../../model";
import { atLeast } from "../../../../api";
import { fromEngine, propertiesOf, type Context } from "../../../../lifecycle";
import type { Block, SomeVm, VmUpdate } from "../block";
import { note, notesOf } from "../../notes";
import { saveSettings } from "../../steps/save-settings";
import { isWindows } from "../system";
import { cloudInitSchema, validateCloudInit } from "./cloud-init";
import { ignitionSchema, validateIgnition } from "./ignition";
import { sysprepSchema } from "./sysprep";

const { optional } = propertiesOf("VmBase");

const KINDS = ["cloudInit", "sysprep", "ignition"] as const;
type Kind = (typeof KINDS)[number];

const SCHEMAS = { cloudInit: cloudInitSchema, sysprep: sysprepSchema, ignition: ignitionSchema };
const START_FLAGS = { cloudInit: "use_cloud_init", sysprep: "use_sysprep", ignition: "use_ignition" } as const;

/** Only one kind is read, and `observe` knows which. */
const inInitialization = { path: "initialization", read: () => undefined, clear: { initialization: {} } } as const;

export const guestProperties = {
  cloudInit: optional(cloudInitSchema, {
    description:
      "Set-up for a Linux guest. An edit is stored at once, and the guest gets it when the provider next starts it.",
    ...inInitialization,
    change: "reboot",
  }),
  sysprep: optional(sysprepSchema, {
    description: "Set-up for a sealed Windows guest, which reads it on its first boot only.",
    ...inInitialization,
  }),
  ignition: optional(ignitionSchema, {
    description: "Set-up for a CoreOS guest, which reads it on its first boot only.",
    ...inInitialization,
    since: "4.4",
  }),
};

function kindOf(values: SomeVm | undefined): Kind | undefined {
  return KINDS.find((kind) => values?.[kind] !== undefined);
}

function usualKindOf({ os }: Vm): Kind {
  return isWindows(os?.type) ? "sysprep" : os?.type?.startsWith("rhcos") ? "ignition" : "cloudInit";
}

function passwordOf(values: SomeVm): string | undefined {
  return (values.cloudInit ?? values.sysprep)?.password;
}

/** Without the OVF that some reads put there: sent back, it would make the engine import a VM. */
function storedIn({ initialization }: Vm): Initialization | undefined {
  const { configuration: _ovf, ...stored } = initialization ?? {};
  return Object.values(stored).some((value) => value !== undefined) ? stored : undefined;
}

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
  if (isSwitch || (hasPassword && isNewPassword)) {
    await saveSettings(step, { initialization: {} });
    await save({ ...(isSwitch ? {} : stored), ...sent });
  }
}

export const guest: Block = {
  validate(step) {
    const [first, second] = KINDS.filter((kind) => step.declares(kind));
    if (second) step.problem(second, `Give either ${first} or ${second}.`);
    validateCloudInit(step);
    validateIgnition(step);
  },

  observe(vm, step) {
    const { guestKind, guestAwaits } = notesOf(step);
    if (vm.status === "up" && guestAwaits === "first") note(step, { guestAwaits: undefined });
    const stored = storedIn(vm);
    if (!stored) return {};
    const kind = guestKind ?? kindOf(step.declared) ?? usualKindOf(vm);
    return { [kind]: fromEngine(SCHEMAS[kind], stored) };
  },

  async apply(step) {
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
      guestAwaits: kind && (guestAwaits === "first" || !isDue ? guestAwaits : "edited"),
    });
  },
};
