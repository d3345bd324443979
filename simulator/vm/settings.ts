/** How a request body changes a machine's settings. */
import type { CustomProperty, Display, Vm, VmBase } from "../../model";
import type { ClusterRecord } from "../inventory/infrastructure/records";
import { OPERATING_SYSTEMS } from "../inventory/vms/operating-systems";
import type { Settings } from "../inventory/vms/records";
import { mergeInitialization } from "./initialization";
import { defaultTimeZone } from "./time-zones";

export const MIB = 1024 ** 2;

export const BLANK_SETTINGS: Settings = {
  name: "Blank",
  description: "Blank template",
  comment: "",
  type: "server",
  origin: "ovirt",
  memoryMb: 1024,
  guaranteedMb: 1024,
  maxMemoryMb: 4096,
  ballooning: true,
  architecture: "undefined",
  sockets: 1,
  cores: 1,
  threads: 1,
  hostPassthrough: false,
  vcpuPins: [],
  cpuPinningPolicy: "none",
  cpuShares: 0,
  customProperties: [],
  osType: "other",
  bootDevices: ["hd"],
  bootMenu: false,
  graphics: ["vnc"],
  videoType: "vga",
  monitors: 1,
  allowOverride: false,
  smartcard: false,
  copyPaste: true,
  fileTransfer: true,
  disconnectAction: "LOCK_SCREEN",
  disconnectActionDelay: 0,
  highlyAvailable: false,
  priority: 0,
  resumeBehaviour: "auto_resume",
  affinity: "migratable",
  pinnedHostIds: [],
  migrationDowntime: -1,
  autoConverge: "inherit",
  migrateCompressed: "inherit",
  migrateEncrypted: "inherit",
  parallelMigrationsPolicy: "inherit",
  ioThreads: 1,
  multiQueues: true,
  virtioScsiMultiQueuesEnabled: false,
  usb: false,
  guestAgentSso: true,
  stateless: false,
  startPaused: false,
  deleteProtected: false,
  largeIconId: OPERATING_SYSTEMS.get("other")?.large_icon?.id,
  smallIconId: OPERATING_SYSTEMS.get("other")?.small_icon?.id,
  useLatestTemplateVersion: false,
  payloads: [],
  serialConsole: false,
  soundcard: true,
  virtioScsi: true,
  tpm: false,
  rng: { source: "urandom" },
};

export type SettingsBody = VmBase & Pick<Vm, "payloads" | "instance_type">;
type Changes = Partial<Settings>;

export function pick(settings: Settings, keys: readonly (keyof Settings)[]): Changes {
  return Object.fromEntries(keys.map((key) => [key, settings[key]]));
}

function withoutAbsent(changes: Changes): Changes {
  return Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
}

function wholeMib(bytes: number | undefined): number | undefined {
  return bytes === undefined ? undefined : Math.trunc(bytes / MIB);
}

/** The fields that can be set and never cleared. */
function plainChanges(body: SettingsBody): Changes {
  const { cpu, display, migration, os } = body;
  return withoutAbsent({
    name: body.name,
    description: body.description,
    comment: body.comment,
    type: body.type,
    origin: body.origin?.toLowerCase(),
    memoryMb: wholeMib(body.memory),
    guaranteedMb: wholeMib(body.memory_policy?.guaranteed),
    maxMemoryMb: wholeMib(body.memory_policy?.max),
    ballooning: body.memory_policy?.ballooning,
    sockets: cpu?.topology?.sockets,
    cores: cpu?.topology?.cores,
    threads: cpu?.topology?.threads,
    hostPassthrough: cpu?.mode && cpu.mode === "host_passthrough",
    cpuShares: body.cpu_shares,
    cpuProfileId: body.cpu_profile?.id,
    osType: os?.type === undefined || OPERATING_SYSTEMS.has(os.type) ? os?.type : "other",
    bootDevices: os?.boot?.devices?.length ? [...new Set(os.boot.devices)] : undefined,
    kernel: os?.kernel,
    initrd: os?.initrd,
    cmdline: os?.cmdline,
    biosType: body.bios?.type === "cluster_default" ? undefined : body.bios?.type,
    bootMenu: body.bios?.boot_menu?.enabled,
    monitors: display?.monitors,
    allowOverride: display?.allow_override,
    smartcard: display?.smartcard_enabled,
    copyPaste: display?.copy_paste_enabled,
    fileTransfer: display?.file_transfer_enabled,
    disconnectAction: display?.disconnect_action?.toUpperCase(),
    disconnectActionDelay: display?.disconnect_action_delay,
    highlyAvailable: body.high_availability?.enabled,
    priority: body.high_availability?.priority,
    resumeBehaviour: body.storage_error_resume_behaviour,
    affinity: body.placement_policy?.affinity,
    pinnedHostIds: body.placement_policy && (body.placement_policy.hosts ?? []).flatMap((host) => host.id ?? []),
    migrationDowntime: body.migration_downtime,
    autoConverge: migration?.auto_converge,
    migrateCompressed: migration?.compressed,
    migrateEncrypted: migration?.encrypted,
    parallelMigrationsPolicy: migration?.parallel_migrations_policy,
    customParallelMigrations: migration?.custom_parallel_migrations,
    tunnelMigration: body.tunnel_migration,
    ioThreads: body.io?.threads,
    multiQueues: body.multi_queues_enabled,
    virtioScsiMultiQueuesEnabled: body.virtio_scsi_multi_queues_enabled,
    virtioScsiMultiQueues: body.virtio_scsi_multi_queues,
    usb: body.usb?.enabled,
    guestAgentSso: body.sso?.methods && body.sso.methods.length > 0,
    stateless: body.stateless,
    startPaused: body.start_paused,
    deleteProtected: body.delete_protected,
    largeIconId: body.large_icon?.id,
    smallIconId: body.small_icon?.id,
    payloads: body.payloads?.slice(0, 1),
    serialConsole: body.console?.enabled,
    soundcard: body.soundcard_enabled,
    virtioScsi: body.virtio_scsi?.enabled,
    tpm: body.tpm_enabled,
  });
}

/** The engine joins the properties into one `a=1;b=2` text and splits it again, so a `;` in a value starts another. */
export function parseCustomProperties(text: string): CustomProperty[] {
  return text
    .split(";")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const at = pair.indexOf("=");
      return at < 0 ? { name: pair } : { name: pair.slice(0, at), value: pair.slice(at + 1) };
    });
}

export function joinCustomProperties(properties: CustomProperty[]): string {
  return properties.flatMap(({ name, value }) => (name && value !== undefined ? `${name}=${value}` : [])).join(";");
}

/** The fields that an empty element clears. */
function clearableChanges(old: Settings, body: SettingsBody): Changes {
  const { major, minor = 0 } = body.custom_compatibility_version ?? {};
  const { policy, value } = body.serial_number ?? {};
  const keyboardLayout = body.display?.keyboard_layout;
  return {
    ...(body.custom_cpu_model !== undefined && { customCpuModel: body.custom_cpu_model || undefined }),
    ...(body.custom_emulated_machine !== undefined && {
      customEmulatedMachine: body.custom_emulated_machine || undefined,
    }),
    ...(body.custom_compatibility_version && {
      customCompatibilityVersion: major === undefined ? undefined : { major, minor },
    }),
    ...(body.custom_properties && {
      customProperties: parseCustomProperties(joinCustomProperties(body.custom_properties)),
    }),
    ...(body.time_zone?.name !== undefined && { timeZone: body.time_zone.name || undefined }),
    ...(keyboardLayout !== undefined && { keyboardLayout: keyboardLayout || undefined }),
    ...(policy && { serialNumberPolicy: policy === "none" ? undefined : policy }),
    ...(value !== undefined && { serialNumber: value || undefined }),
    ...(body.lease && { leaseDomainId: body.lease.storage_domain?.id }),
    ...(body.quota && { quotaId: body.quota.id }),
    ...(body.instance_type && { instanceTypeId: body.instance_type.id }),
    ...(body.migration?.policy && { migrationPolicyId: body.migration.policy.id }),
    ...(body.rng_device && { rng: body.rng_device.source && body.rng_device }),
    ...(body.initialization && { initialization: mergeInitialization(old.initialization, body.initialization) }),
  };
}

/** A card that is sent decides the protocol. An add then forgets the card, and keeps the source's or picks one. */
function displayChanges(settings: Settings, { type, video_type: card }: Display = {}, isAdd: boolean): Changes {
  const protocol = card ? (card === "qxl" ? "spice" : "vnc") : type;
  if (!protocol) return {};
  const isUefiServer = settings.type === "server" && /ovmf|secure_boot/.test(settings.biosType ?? "");
  const picked = protocol === "vnc" && isUefiServer ? "bochs" : "qxl";
  // No system has had this card since level 4.3, and the engine picks another without a word.
  if (card === "cirrus") return { graphics: [protocol], videoType: picked };
  return { graphics: [protocol], videoType: (!isAdd && card) || (type ? picked : settings.videoType) };
}

function pinningChanges(old: Settings, body: SettingsBody): Changes {
  const vcpuPins = body.cpu?.cpu_tune ? (body.cpu.cpu_tune.vcpu_pins ?? []) : old.vcpuPins;
  const asked = body.cpu_pinning_policy ?? (body.auto_pinning_policy === "adjust" ? "resize_and_pin_numa" : undefined);
  const policy = asked ?? old.cpuPinningPolicy;
  if (vcpuPins.length > 0) return { vcpuPins, cpuPinningPolicy: policy === "none" ? "manual" : policy };
  return { vcpuPins, cpuPinningPolicy: policy === "manual" && old.cpuPinningPolicy === "manual" ? "none" : policy };
}

/** Overlays the elements that are present. Pinned hosts must be given by id. */
export function applySettings(old: Settings, body: SettingsBody, command: "add" | "update" = "update"): Settings {
  const settings = { ...old, ...plainChanges(body), ...clearableChanges(old, body), ...pinningChanges(old, body) };
  return { ...settings, ...displayChanges(settings, body.display, command === "add") };
}

const FROM_INSTANCE_TYPE = [
  "memoryMb",
  "guaranteedMb",
  "sockets",
  "cores",
  "threads",
  "highlyAvailable",
  "priority",
  "ioThreads",
  "affinity",
  "migrationPolicyId",
  "migrationDowntime",
] as const;

/** What the engine rewrites on every add and update of a VM. */
export function normalised(sent: Settings, instanceType?: Settings): Settings {
  const settings = { ...sent, ...(instanceType && pick(instanceType, FROM_INSTANCE_TYPE)) };
  return {
    ...settings,
    timeZone: settings.timeZone ?? defaultTimeZone(settings.osType),
    resumeBehaviour: settings.highlyAvailable && settings.leaseDomainId ? "kill" : settings.resumeBehaviour,
  };
}

export function cpuCount({ sockets, cores, threads }: Settings): number {
  return sockets * cores * threads;
}

export function offersRng(cluster: ClusterRecord, { rng }: Settings): boolean {
  return rng?.source !== "hwrng" || (cluster.settings.required_rng_sources ?? []).includes("hwrng");
}
