/** How an OVF spells settings. Numbered values are listed in the order of the engine's numbers. */
import type { BootDevice, DiskInterface, NicInterface } from "../../../model";
import type { Settings } from "../../inventory/vms/records";
import { joinCustomProperties, parseCustomProperties } from "../settings";

interface Field {
  element: string;
  write(settings: Settings): string | undefined;
  read(text: string): Partial<Settings>;
}

type KeyOf<Value> = { [Key in keyof Settings]-?: Value extends Settings[Key] ? Key : never }[keyof Settings];

function field<Key extends keyof Settings>(
  element: string,
  key: Key,
  write: (value: NonNullable<Settings[Key]>) => string,
  read: (text: string) => Settings[Key] | undefined,
): Field {
  return {
    element,
    write(settings) {
      const value = settings[key];
      return value === undefined || value === null ? undefined : write(value);
    },
    read(text) {
      const value = read(text);
      return value === undefined ? {} : { [key]: value };
    },
  };
}

const text = (element: string, key: KeyOf<string>): Field => field(element, key, String, (value) => value || undefined);
const flag = (element: string, key: KeyOf<boolean>): Field => field(element, key, String, (value) => value === "true");
const number = (element: string, key: KeyOf<number>): Field => field(element, key, String, Number);

function numbered<Key extends keyof Settings>(element: string, key: Key, values: Settings[Key][]): Field {
  return field(
    element,
    key,
    (value) => String(values.indexOf(value)),
    (index) => values[Number(index)],
  );
}

const BOOT_SEQUENCES = "C DC N CDN CND DCN DNC NCD NDC CD D CN DN NC ND".split(" ");
const BOOT_LETTERS: Record<BootDevice, string> = { hd: "C", cdrom: "D", network: "N" };
const BOOT_DEVICES: BootDevice[] = ["hd", "cdrom", "network"];
const RESUME_BEHAVIOURS = ["auto_resume", "leave_paused", "kill"] as const;

/** The elements directly under `Content`. */
export const FIELDS: Field[] = [
  text("Name", "name"),
  text("Description", "description"),
  text("Comment", "comment"),
  flag("DeleteProtected", "deleteProtected"),
  field(
    "SsoMethod",
    "guestAgentSso",
    (enabled) => (enabled ? "guest_agent" : "none"),
    (method) => method === "guest_agent",
  ),
  flag("IsSmartcardEnabled", "smartcard"),
  number("NumOfIoThreads", "ioThreads"),
  text("TimeZone", "timeZone"),
  field(
    "default_boot_sequence",
    "bootDevices",
    (devices) => String(BOOT_SEQUENCES.indexOf(devices.map((device) => BOOT_LETTERS[device]).join(""))),
    (index) =>
      [...(BOOT_SEQUENCES[Number(index)] ?? "C")].flatMap((letter) =>
        BOOT_DEVICES.filter((device) => BOOT_LETTERS[device] === letter),
      ),
  ),
  text("initrd_url", "initrd"),
  text("kernel_url", "kernel"),
  text("kernel_params", "cmdline"),
  numbered("VmType", "type", ["desktop", "server", "high_performance"]),
  field(
    "ResumeBehavior",
    "resumeBehaviour",
    (value) => value.toUpperCase(),
    (value) => RESUME_BEHAVIOURS.find((known) => known === value.toLowerCase()),
  ),
  text("VncKeyboardLayout", "keyboardLayout"),
  number("MinAllocatedMem", "guaranteedMb"),
  flag("IsStateless", "stateless"),
  flag("IsRunAndPause", "startPaused"),
  flag("AutoStartup", "highlyAvailable"),
  number("Priority", "priority"),
  numbered("MigrationSupport", "affinity", ["migratable", "user_migratable", "pinned"]),
  flag("IsBootMenuEnabled", "bootMenu"),
  flag("IsSpiceFileTransferEnabled", "fileTransfer"),
  flag("IsSpiceCopyPasteEnabled", "copyPaste"),
  flag("AllowConsoleReconnect", "allowOverride"),
  text("ConsoleDisconnectAction", "disconnectAction"),
  number("ConsoleDisconnectActionDelay", "disconnectActionDelay"),
  text("CustomEmulatedMachine", "customEmulatedMachine"),
  numbered("BiosType", "biosType", ["i440fx_sea_bios", "q35_sea_bios", "q35_ovmf", "q35_secure_boot"]),
  text("CustomCpuName", "customCpuModel"),
  field("PredefinedProperties", "customProperties", joinCustomProperties, parseCustomProperties),
  number("MaxMemorySizeMb", "maxMemoryMb"),
  flag("MultiQueuesEnabled", "multiQueues"),
  flag("VirtioScsiMultiQueuesEnabled", "virtioScsiMultiQueuesEnabled"),
  flag("UseHostCpu", "hostPassthrough"),
  flag("BalloonEnabled", "ballooning"),
];

export const DISK_INTERFACES: Record<DiskInterface, string> = {
  ide: "IDE",
  sata: "SATA",
  virtio: "VirtIO",
  virtio_scsi: "VirtIO_SCSI",
  spapr_vscsi: "SPAPR_VSCSI",
};

export const NIC_INTERFACES: NicInterface[] = [
  "rtl8139_virtio",
  "rtl8139",
  "e1000",
  "virtio",
  "spapr_vlan",
  "pci_passthrough",
  "e1000e",
];

export const RESOURCE = { other: 0, cpu: 3, memory: 4, nic: 10, cdrom: 15, disk: 17, video: 20, usb: 23, graphics: 26 };
