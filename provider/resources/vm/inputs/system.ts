/** The guest's operating system, and how the machine boots it. */
import { z } from "zod";
import { ENUMS, type OperatingSystemInfo, type VmBase } from "../../../../model";
import { EngineError } from "../../../api";
import {
  choice,
  flag,
  kinds,
  listed,
  propertiesOf,
  PropertyError,
  suggestion,
  text,
  type Context,
} from "../../../lifecycle";
import type { Block, VmPlan } from "./block";

const { optional } = propertiesOf("Vm");

export const DEFAULT_TIME_ZONES = ["Etc/GMT", "GMT Standard Time"];
const atBoot = { change: "reboot" } as const;

function sameWord(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export const systemProperties = {
  os: optional(
    z.object({
      type: optional(text({ pattern: /^\S+$/, accepts: "an operating system's name such as rhel_9x64" }), {
        description:
          "The guest's operating system, such as `rhel_9x64`, `other_linux` or `windows_2022`. A change to or from " +
          "Windows needs a stopped VM.",
        changeLimit: "conditional",
        path: "os.type",
        engineDefault: "other",
        defaultText: "the template's",
        same: sameWord,
      }),
      kernel: optional(text(), { description: "A kernel to boot directly.", path: "os.kernel", ...atBoot }),
      initrd: optional(text(), { description: "The initial RAM disk for `kernel`.", path: "os.initrd", ...atBoot }),
      cmdline: optional(text(), { description: "The command line for `kernel`.", path: "os.cmdline", ...atBoot }),
    }),
    { description: "The operating system." },
  ),
  bootOrder: optional(z.array(choice(ENUMS.BootDevice)), {
    description: "The devices to boot from, in order.",
    path: "os.boot.devices",
    engineDefault: ["hd"],
    defaultText: "the template's",
    ...atBoot,
  }),
  bootMenu: optional(flag(), {
    description: "Shows the firmware's boot menu.",
    path: "bios.boot_menu.enabled",
    engineDefault: false,
    defaultText: "the template's",
    ...atBoot,
  }),
  firmware: optional(choice(["i440fx_sea_bios", "q35_sea_bios", "q35_ovmf", "q35_secure_boot"]), {
    description: "The chipset and firmware; `ovmf` is UEFI.",
    defaultText: "the template's or the cluster's",
    path: "bios.type",
    keepWhenRemoved: true,
    ...atBoot,
  }),
  timeZone: optional(text({ pattern: /^[\w ./()+-]*$/, accepts: "a time zone's name" }), {
    description: "The hardware clock's zone: `Europe/Paris`, or for Windows a name such as `Romance Standard Time`.",
    path: "time_zone.name",
    engineDefault: "",
    defaultText: "the template's",
    same: (wanted, actual) => wanted === actual || (wanted === "" && DEFAULT_TIME_ZONES.includes(actual)),
    changesWith: ["os.type"],
    ...atBoot,
  }),
  emulatedMachine: optional(text(), {
    description: "A machine type in place of the cluster's, such as `pc-q35-rhel8.6.0`.",
    path: "custom_emulated_machine",
    ...atBoot,
  }),
  compatibilityVersion: optional(text({ pattern: /^(\d+\.\d+)?$/, accepts: 'a version such as "4.6"' }), {
    description: "A compatibility level in place of the cluster's. It cannot be below the data center's.",
    read: ({ custom_compatibility_version: level }) => level?.major?.toString().concat(`.${level.minor ?? 0}`),
    write(level) {
      const [major, minor] = level ? level.split(".").map(Number) : [];
      return { custom_compatibility_version: { major, minor } };
    },
    ...atBoot,
  }),
  serialNumber: optional(text({ maxLength: 255 }), {
    description: "The serial number that the guest sees. Without it, the cluster's policy decides.",
    read: ({ serial_number: serial }) => (serial?.policy === "custom" ? serial.value : undefined),
    write: (value) => ({ serial_number: { policy: value ? "custom" : "none", value } }),
    ...atBoot,
  }),
  customProperties: optional(
    z.record(
      text({ pattern: /^\w+$/, accepts: "a name of ASCII letters, digits and _" }),
      // The engine stores all of them in one text, and would split a value at a semicolon.
      text({ pattern: /^[^;]+$/, accepts: "text without a semicolon" }),
    ),
    {
      description: "Properties for the host's hooks, such as `hugepages`. The engine must know each name.",
      write: (values) => ({ custom_properties: Object.entries(values).map(([name, value]) => ({ name, value })) }),
      ...atBoot,
    },
  ),
};

export function customPropertiesOf({ custom_properties: properties = [] }: VmBase): Record<string, string> {
  return Object.fromEntries(properties.map(({ name, value }) => [name ?? "", value ?? ""]));
}

export function isWindows(osType: string | undefined): boolean {
  return /^windows/i.test(osType ?? "");
}

/** Empty where the engine does not list them. */
function operatingSystems({ engine, memo }: Context): Promise<OperatingSystemInfo[]> {
  return memo.once("OperatingSystemInfo", "all", async () => {
    try {
      return await engine.list("OperatingSystemInfo", "operatingsystems");
    } catch (error) {
      if (error instanceof EngineError && ["refused", "unsupported"].includes(error.kind)) return [];
      throw error;
    }
  });
}

export async function operatingSystemNamed(context: Context, type: string): Promise<OperatingSystemInfo | undefined> {
  return (await operatingSystems(context)).find(({ name = "" }) => sameWord(name, type));
}

/** The engine's spelling of an operating system's name. It would silently store any other as "other". */
export async function knownOsType(context: Context, type: string): Promise<string> {
  const names = (await operatingSystems(context)).flatMap(({ name }) => name ?? []);
  const known = names.length === 0 ? type : names.find((name) => sameWord(name, type));
  if (known) return known;
  throw new PropertyError(
    "os.type",
    `The engine has no operating system "${type}".${suggestion(type, names)} It has ${listed(names.toSorted(), 200)}.`,
  );
}

/** The engine stores such a level, and refuses it only at the next start. */
async function planLevel({ known, changes, directory, preview, warn }: VmPlan): Promise<void> {
  const { cluster, compatibilityVersion: level } = known;
  if (!level || !cluster) return;
  const id = await directory.holderOf(kinds.cluster, cluster, kinds.dataCenter);
  const { major = 0, minor = 0 } = (id && (await directory.known(kinds.dataCenter, id))?.version) || {};
  const [wantedMajor = 0, wantedMinor = 0] = level.split(".").map(Number);
  if ((wantedMajor - major || wantedMinor - minor) >= 0) return;
  const problem = `The engine starts no VM whose level is below its data center's, which is ${major}.${minor}.`;
  if (changes.has("compatibilityVersion")) throw new PropertyError("compatibilityVersion", problem);
  if (preview) warn(`VM ${known.name} has the level ${level}. ${problem}`);
}

export const system: Block = {
  validate({ known: { bootOrder }, isUnknown, problem }) {
    if (bootOrder?.length === 0 && !isUnknown("bootOrder")) problem("bootOrder", "It needs at least one device.");
    if (bootOrder && new Set(bootOrder).size < bootOrder.length) problem("bootOrder", "It names a device twice.");
  },

  async plan(step) {
    const type = step.known.os?.type;
    if (type && step.changes.has("os.type")) await knownOsType(step, type);
    await planLevel(step);
  },

  // The engine would store the type at once and the time zone later, and refuse other updates in between.
  needsStop: ({ actual, wanted: { os } }) =>
    os?.type && isWindows(os.type) !== isWindows(actual.os?.type) ? ["os.type"] : [],

  async complete(body, { base, wanted, context }) {
    const typed = body.os?.type;
    if (!typed) return {};
    const type = await knownOsType(context, typed);
    // Windows has zone names of its own, and the engine refuses those of the other family.
    const dropsZone = base.timeZone && wanted.timeZone === undefined && isWindows(typed) !== isWindows(base.os?.type);
    return { os: { type }, time_zone: dropsZone ? { name: "" } : undefined };
  },
};
