/** How a machine's settings read in the API. */
import type { Display, VmBase } from "../../model";
import { ref } from "../core";
import type { Settings } from "../inventory/vms/records";
import { renderInitialization } from "./initialization";
import { MIB } from "./settings";

export function unlessEmpty<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function renderDisplay(settings: Settings): Display {
  return {
    type: settings.graphics.includes("spice") ? "spice" : settings.graphics[0],
    video_type: settings.videoType,
    monitors: settings.monitors,
    keyboard_layout: settings.keyboardLayout,
    allow_override: settings.allowOverride,
    smartcard_enabled: settings.smartcard,
    copy_paste_enabled: settings.copyPaste,
    file_transfer_enabled: settings.fileTransfer,
    disconnect_action: settings.disconnectAction,
    disconnect_action_delay: settings.disconnectActionDelay,
  };
}

/** The part that instance types have too. */
export function renderHardware(settings: Settings): VmBase {
  return {
    name: settings.name,
    description: settings.description,
    memory: settings.memoryMb * MIB,
    memory_policy: {
      ballooning: settings.ballooning,
      guaranteed: settings.guaranteedMb * MIB,
      max: settings.maxMemoryMb * MIB,
    },
    cpu: { topology: { sockets: settings.sockets, cores: settings.cores, threads: settings.threads } },
    custom_cpu_model: settings.customCpuModel,
    custom_emulated_machine: settings.customEmulatedMachine,
    custom_compatibility_version: settings.customCompatibilityVersion,
    display: settings.videoType && renderDisplay(settings),
    high_availability: { enabled: settings.highlyAvailable, priority: settings.priority },
    lease: settings.leaseDomainId === undefined ? undefined : { storage_domain: { id: settings.leaseDomainId } },
    io: { threads: settings.ioThreads },
    migration: {
      auto_converge: settings.autoConverge,
      compressed: settings.migrateCompressed,
      encrypted: settings.migrateEncrypted,
      parallel_migrations_policy: settings.parallelMigrationsPolicy,
      custom_parallel_migrations:
        settings.parallelMigrationsPolicy === "custom" ? settings.customParallelMigrations : undefined,
      policy: ref(settings.migrationPolicyId),
    },
    migration_downtime: settings.migrationDowntime,
    os: { boot: { devices: settings.bootDevices } },
    placement_policy: { affinity: settings.affinity, hosts: unlessEmpty(settings.pinnedHostIds.map((id) => ({ id }))) },
    usb: { enabled: settings.usb, type: settings.usb ? "native" : undefined },
  };
}

/** The devices that a read shows only with `all_content`. */
export function renderDevices(settings: Settings): VmBase {
  return {
    console: { enabled: settings.serialConsole },
    rng_device: settings.rng,
    soundcard_enabled: settings.soundcard,
    tpm_enabled: settings.tpm,
    virtio_scsi: { enabled: settings.virtioScsi },
  };
}

export function renderSettings(settings: Settings): VmBase {
  const hardware = renderHardware(settings);
  const { initialization, serialNumberPolicy } = settings;
  return Object.assign(hardware, {
    comment: settings.comment,
    type: settings.type,
    origin: settings.origin,
    cpu: {
      topology: hardware.cpu?.topology,
      architecture: settings.architecture,
      mode: settings.hostPassthrough ? "host_passthrough" : undefined,
      cpu_tune: settings.vcpuPins.length > 0 ? { vcpu_pins: settings.vcpuPins } : undefined,
    },
    auto_pinning_policy: settings.cpuPinningPolicy === "resize_and_pin_numa" ? "adjust" : "disabled",
    cpu_pinning_policy: settings.cpuPinningPolicy,
    cpu_shares: settings.cpuShares,
    cpu_profile: ref(settings.cpuProfileId),
    custom_properties: unlessEmpty(settings.customProperties),
    os: {
      boot: hardware.os?.boot,
      type: settings.osType,
      kernel: settings.kernel,
      initrd: settings.initrd,
      cmdline: settings.cmdline,
    },
    bios: { type: settings.biosType, boot_menu: { enabled: settings.bootMenu } },
    time_zone: settings.timeZone === undefined ? undefined : { name: settings.timeZone },
    storage_error_resume_behaviour: settings.resumeBehaviour,
    tunnel_migration: settings.tunnelMigration,
    multi_queues_enabled: settings.multiQueues,
    virtio_scsi_multi_queues_enabled: settings.virtioScsiMultiQueuesEnabled,
    virtio_scsi_multi_queues: settings.virtioScsiMultiQueues,
    sso: { methods: settings.guestAgentSso ? [{ id: "guest_agent" }] : [] },
    stateless: settings.stateless,
    start_paused: settings.startPaused,
    delete_protected: settings.deleteProtected,
    serial_number: serialNumberPolicy && { policy: serialNumberPolicy, value: settings.serialNumber },
    large_icon: ref(settings.largeIconId),
    small_icon: ref(settings.smallIconId),
    quota: ref(settings.quotaId),
    initialization: initialization && renderInitialization(initialization),
    domain: initialization?.domain ? { name: initialization.domain } : undefined,
  } satisfies VmBase);
}
