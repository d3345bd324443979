/** Guest set-up: cloud-init, sysprep or ignition, which the engine keeps in one block. */
import type { Initialization, Vm } from "../../../../../model";
import { fromEngine, inputName, propertiesOf } from "../../../../lifecycle";
import { note, notesOf } from "../../notes";
import type { Block, SomeVm } from "../block";
import { isWindows } from "../system";
import { cloudInitSchema, planCloudInit, validateCloudInit } from "./cloud-init";
import { ignitionSchema, validateIgnition } from "./ignition";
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

function usualKindOf({ os }: Vm): Kind {
  return isWindows(os?.type) ? "sysprep" : os?.type?.startsWith("rhcos") ? "ignition" : "cloudInit";
}

export function passwordOf(values: SomeVm): string | undefined {
  return (values.cloudInit ?? values.sysprep)?.password;
}

/** Without the OVF that some reads put there: sent back, it would make the engine import a VM. */
export function storedIn({ initialization }: Vm): Initialization | undefined {
  const { configuration: _ovf, ...stored } = initialization ?? {};
  return Object.values(stored).some((value) => value !== undefined) ? stored : undefined;
}

export const guest: Block = {
  validate(step) {
    const [first, second] = KINDS.filter((kind) => step.declares(kind));
    if (second) step.problem(second, `Give either ${inputName(first ?? "")} or ${inputName(second)}.`);
    validateCloudInit(step);
    validateIgnition(step);
  },

  plan: planCloudInit,

  observe(vm, step) {
    const { guestKind, guestAwaits } = notesOf(step);
    if (vm.status === "up" && !vm.stateless && guestAwaits === "first") note(step, { guestAwaits: undefined });
    const stored = storedIn(vm);
    if (!stored) return {};
    const kind = guestKind ?? kindOf(step.declared) ?? usualKindOf(vm);
    return { [kind]: fromEngine(SCHEMAS[kind], stored) };
  },
};
