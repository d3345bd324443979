import { z } from "zod";
import { ENUMS } from "../../../../model";
import { atLeast } from "../../../api";
import { choice, flag, fromEngine, integer, propertiesOf, PropertyError, text } from "../../../lifecycle";
import { deferredOf } from "../notes";
import { isOn, needs, type Block, type Edit } from "./block";

const { optional } = propertiesOf("Vm");
const atBoot = { change: "reboot" } as const;

const watchdog = z.object({
  action: propertiesOf("Watchdog").required(choice(ENUMS.WatchdogAction), {
    description: "What the host does when the guest stops answering.",
    path: "action",
  }),
  model: propertiesOf("Watchdog").optional(choice(ENUMS.WatchdogModel), {
    description: "The device: `i6300esb`, or `diag288` on s390x.",
    path: "model",
    default: "i6300esb",
  }),
});

export const deviceProperties = {
  display: optional(
    z.object({
      protocol: optional(choice(["vnc", "spice", "none"]), {
        description: "The graphical console; `none` makes the VM headless.",
        read: ({ display }) => display?.type ?? "none",
        write: (type) => (type === "none" ? {} : { display: { type } }),
        engineDefault: "vnc",
        defaultText: "the template's",
      }),
      videoType: optional(choice(ENUMS.VideoType), {
        description:
          "The video card. SPICE needs `qxl`. Without `protocol`, `qxl` brings SPICE and any other card VNC.",
        path: "display.video_type",
        keepWhenRemoved: true,
        changesWith: ["display.protocol"],
      }),
      monitors: optional(integer({ min: 1, max: 4 }), {
        description: "The number of monitors. More than one needs SPICE.",
        path: "display.monitors",
        changesWith: ["display.protocol"],
        engineDefault: 1,
        defaultText: "the template's",
      }),
      keyboardLayout: optional(text(), {
        description: "The VNC keyboard layout, such as `de` or `en-us`.",
        path: "display.keyboard_layout",
        changesWith: ["display.protocol"],
      }),
    }),
    { description: "The graphical console.", ...atBoot },
  ),
  serialConsole: optional(flag(), {
    description: "Adds a serial console, reached through the engine's SSH proxy.",
    path: "console.enabled",
    engineDefault: false,
    defaultText: "the template's",
    ...atBoot,
  }),
  soundCard: optional(flag(), {
    description: "Adds a sound card.",
    path: "soundcard_enabled",
    engineDefault: true,
    defaultText: "the template's",
    ...atBoot,
  }),
  usb: optional(flag(), {
    description: "Lets SPICE clients redirect USB devices.",
    path: "usb.enabled",
    engineDefault: false,
    defaultText: "the template's",
    ...atBoot,
  }),
  tpm: optional(flag(), {
    description: "Adds a TPM, which needs UEFI firmware. Turning it off destroys the keys that it holds.",
    path: "tpm_enabled",
    keepWhenRemoved: true,
    engineDefault: false,
    defaultText: "the template's",
    ...atBoot,
  }),
  rng: optional(choice([...ENUMS.RngSource, "none"]), {
    description: "The host's source for the guest's random number generator.",
    // Only a read that shows the console would show the generator.
    read: ({ rng_device: device, console }) => device?.source ?? (console && "none"),
    write: (source) => ({ rng_device: source === "none" ? {} : { source } }),
    engineDefault: "urandom",
    defaultText: "the template's",
    ...atBoot,
  }),
  virtioScsi: optional(flag(), {
    description: "Adds the controller for disks with the interface `virtio_scsi`.",
    path: "virtio_scsi.enabled",
    engineDefault: true,
    defaultText: "the template's",
    ...atBoot,
  }),
  ioThreads: optional(integer({ min: 0, max: 127 }), {
    description: "The threads that serve the disks; 0 for none.",
    path: "io.threads",
    engineDefault: 1,
    defaultText: "the template's",
    ...atBoot,
  }),
  multiQueues: optional(flag(), {
    description: "Gives each NIC as many queues as suit the number of CPUs.",
    path: "multi_queues_enabled",
    engineDefault: true,
    defaultText: "the template's",
    ...atBoot,
  }),
};

export const watchdogProperties = {
  watchdog: optional(watchdog, {
    description: "A watchdog card.",
    read: ({ watchdogs }) => watchdogs?.[0] && fromEngine(watchdog, watchdogs[0]),
    write: () => ({}),
    clear: {},
    since: "3.3",
    ...atBoot,
  }),
};

/** The engine takes a qxl card that is sent for a wish for SPICE, so this pair needs a change of the consoles. */
export function getsVncOnQxl({ wanted: { display }, changes }: Pick<Edit, "wanted" | "changes">): boolean {
  return (
    display?.protocol === "vnc" && display.videoType === "qxl" && changes.has("display.protocol", "display.videoType")
  );
}

export function goesHeadless({ wanted, changes }: Pick<Edit, "wanted" | "changes">): boolean {
  return wanted.display?.protocol === "none" && changes.has("display.protocol");
}

export const devices: Block = {
  validate({ known: { display, tpm, firmware }, problem }) {
    const { protocol, ...rest } = display ?? {};
    if (protocol === "none" && Object.keys(rest).length > 0)
      problem("display", `A headless VM has no ${Object.keys(rest).join(" or ")}.`);
    if (protocol === "spice" && (rest.videoType ?? "qxl") !== "qxl") problem("display.videoType", 'SPICE needs "qxl".');
    if (rest.videoType === "bochs" && firmware?.endsWith("sea_bios"))
      problem("display.videoType", '"bochs" needs the firmware "q35_ovmf" or "q35_secure_boot".');
    if (tpm && firmware?.endsWith("sea_bios")) problem("tpm", 'It needs the firmware "q35_ovmf" or "q35_secure_boot".');
  },

  async plan({ engine, known, current, preview, warn }) {
    const version = await engine.version();
    if (known.display?.protocol === "none" && !atLeast(version, "4.1"))
      throw new PropertyError(
        "display.protocol",
        `"none" needs engine 4.1 or later, and this engine is ${version.text}.`,
      );
    if (preview && current?.actual.tpm && known.tpm === false)
      warn("Removing the TPM destroys its keys. Disks that the guest encrypted with them need their recovery keys.");
  },

  reads: (declared) => ({
    allContent: needs(declared, "serialConsole", "soundCard", "tpm", "rng", "virtioScsi"),
    follow: needs(declared, "watchdog") ? ["watchdogs"] : [],
  }),

  /** A running VM shows the console that it was started with. Only the lack of a card hints that none is stored. */
  async observe(vm, step) {
    if (!isOn(vm) || !vm.display?.type || vm.display.video_type) return {};
    const version = await step.engine.version();
    const showsCards = atLeast(version, "4.5");
    const isInDoubt =
      step.declared?.display?.protocol === "none" || deferredOf(step, vm)?.stored.includes("display.protocol");
    if (!showsCards && !(isInDoubt && atLeast(version, "4.1"))) return {};
    const consoles = await step.engine.list("GraphicsConsole", `${step.path}/graphicsconsoles`);
    return consoles.length === 0 ? { display: { protocol: "none" } } : {};
  },

  // A configuration that is stored for the next boot has its own consoles, which no request can change.
  needsStop(edit) {
    if (getsVncOnQxl(edit)) return [edit.changes.has("display.protocol") ? "display.protocol" : "display.videoType"];
    return goesHeadless(edit) && edit.entity.next_run_configuration_exists ? ["display.protocol"] : [];
  },

  complete({ display }, { isAdd, wanted }) {
    // An add takes a card only for the choice of the protocol, and then finds that SPICE does not fit the old card.
    if (isAdd && display?.video_type === "qxl") return { display: { type: "spice" } };
    // A new protocol brings its own video card, unless one is sent with it.
    return display?.type ? { display: { video_type: wanted.display?.videoType } } : {};
  },
};
