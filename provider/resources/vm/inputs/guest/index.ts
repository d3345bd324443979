/** Guest set-up: cloud-init, sysprep or ignition, which the engine keeps in one block. */
import type { Initialization, Vm } from "../../../../../model";
import { fromEngine, inputName, propertiesOf, warnOfRefusal } from "../../../../lifecycle";
import { note, notesOf } from "../../notes";
import type { Block, SomeVm, VmPlan } from "../block";
import { isWindows } from "../system";
import { cloudInitSchema, validateCloudInit } from "./cloud-init";
import { ignitionSchema, validateIgnition } from "./ignition";
import { cloudInitLosses, ignitionLosses, sysprepLosses } from "./losses";
import { sysprepSchema } from "./sysprep";

const { optional } = propertiesOf("VmBase");

export const KINDS = ["cloudInit", "sysprep", "ignition"] as const;
export type Kind = (typeof KINDS)[number];

const SCHEMAS = { cloudInit: cloudInitSchema, sysprep: sysprepSchema, ignition: ignitionSchema };
/** Only one kind is read, and `observe` knows which. */
const inInitialization = { path: "initialization", read: () => undefined, clear: { initialization: {} } } as const;

export const guestProperties = {
  cloudInit: optional(cloudInitSchema, {
    description: "Set-up for a Linux guest. The guest gets an edit only when it is the provider that starts the VM.",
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

export function kindOf(values: SomeVm | undefined): Kind | undefined {
  return KINDS.find((kind) => values?.[kind] !== undefined);
}

function usualKindOf(osType: string | undefined): Kind {
  return isWindows(osType) ? "sysprep" : osType?.startsWith("rhcos") ? "ignition" : "cloudInit";
}

export function passwordOf(values: SomeVm): string | undefined {
  return (values.cloudInit ?? values.sysprep)?.password;
}

/** Without the OVF that some reads put there: sent back, it would make the engine import a VM. */
export function storedIn({ initialization }: Vm): Initialization | undefined {
  const { configuration: _ovf, ...stored } = initialization ?? {};
  return Object.values(stored).some((value) => value !== undefined) ? stored : undefined;
}

/** What the engine's RSA key of 2048 bits can encrypt. */
const PASSWORD_BYTES = 190;

function planGuest(step: VmPlan, base: SomeVm | undefined): void {
  const { known, changes, preview, isUnknown, warn } = step;
  const kind = kindOf(known);
  if (!preview || !kind || !changes.has(kind, "os.type")) return;
  if (Buffer.byteLength(passwordOf(known) ?? "") > PASSWORD_BYTES)
    warnOfRefusal(step, [kind, "password"], `It has over ${PASSWORD_BYTES} bytes`, "its own key has over 2048 bits");

  const osType = isUnknown("os.type") ? undefined : (known.os?.type ?? base?.os?.type);
  if (osType && usualKindOf(osType) !== kind) {
    const instead = `Declare ${inputName(usualKindOf(osType))}, or the guest's real ${inputName("os.type")}.`;
    return warn(`${inputName(kind)}: The engine hands none to a guest of the type ${osType}. ${instead}`);
  }
  const isOpen = (input: string): boolean => isUnknown([kind, input]);
  const losses = [
    ...(known.cloudInit ? cloudInitLosses(known.cloudInit, isOpen) : []),
    ...(known.sysprep ? sysprepLosses(known.sysprep, isOpen) : []),
    ...(known.ignition ? ignitionLosses(known.ignition) : []),
  ];
  for (const [input, reason] of losses) warn(`${inputName([kind, input])}: ${reason}`);
}

export const guest: Block = {
  validate(step) {
    const [first, second] = KINDS.filter((kind) => step.declares(kind));
    if (second) step.problem(second, `Give either ${inputName(first ?? "")} or ${inputName(second)}.`);
    validateCloudInit(step);
    validateIgnition(step);
  },

  plan: planGuest,

  observe(vm, step) {
    const { guestKind, guestAwaits } = notesOf(step);
    if (vm.status === "up" && !vm.stateless && guestAwaits === "first") note(step, { guestAwaits: undefined });
    const stored = storedIn(vm);
    if (!stored) return {};
    const kind = guestKind ?? kindOf(step.declared) ?? usualKindOf(vm.os?.type);
    return { [kind]: fromEngine(SCHEMAS[kind], stored) };
  },
};
