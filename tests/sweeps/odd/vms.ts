import { ENUMS } from "../../../model";
import { initialization } from "./guest";
import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, flags, links, pairs, type Members, type Oddity } from "./members";
import { diskRecipe } from "./storage";
import { COUNTS, GIB, INHERITABLE, LEVELS, MIB, TEXTS, texts } from "./values";

export interface Fittings {
  profiles: Thing[];
  sharedDisks: Thing[];
  instanceTypes: Thing[];
}

/** What a template and an instance type have too. */
export const HARDWARE: Oddity[] = [
  [
    ...[MIB, 100 * MIB + 1, 1_000_000_000, 3 * GIB].map((memory) => ({
      memory,
      memory_policy: { guaranteed: MIB, max: 4 * GIB },
    })),
    { memory: GIB, memory_policy: { guaranteed: 0, max: GIB } },
    { memory: GIB, memory_policy: { guaranteed: 2 * GIB, max: 4 * GIB } },
    { memory: 0 },
  ],
  any("cpu.topology", [
    ...[3, 16, 17].map((sockets) => ({ sockets, cores: 1, threads: 1 })),
    { sockets: 1, cores: 254, threads: 1 },
    { sockets: 1, cores: 3, threads: 8 },
    { sockets: 0, cores: 0, threads: 0 },
  ]),
  any("io.threads", [0, 2, 127, 128]),
  any("high_availability.priority", COUNTS),
  ...flags("high_availability.enabled", "soundcard_enabled"),
];

export const SYSTEM: Oddity[] = [
  ...texts("description", "comment"),
  ...flags("delete_protected", "stateless"),
  any("os.type", ["windows_2022", "windows_xp", "rhcos_x64", "rhel_6", "other_linux", "RHEL_9x64", "other_ppc64"]),
  any("bios.type", ENUMS.BiosType),
  any("type", ENUMS.VmType),
];

function settings(maker: Maker, { defaultHost, domain, quotas }: Home, { instanceTypes }: Fittings): Oddity[] {
  const onHost = { "placement_policy.hosts.host": links([defaultHost]), "placement_policy.affinity": "pinned" };
  const pins = (cpu_set: string, vcpu = 0) => ({ ...onHost, "cpu.cpu_tune.vcpu_pins.vcpu_pin": { vcpu, cpu_set } });
  return [
    ...HARDWARE,
    ...SYSTEM,
    ...flags("memory_policy.ballooning", "bios.boot_menu.enabled", "console.enabled", "usb.enabled", "tpm_enabled"),
    ...flags("virtio_scsi.enabled", "multi_queues_enabled", "start_paused", "display.smartcard_enabled"),
    ...texts("os.cmdline"),
    any("os.kernel", ["/boot/vmlinuz", "iso://a b"]),
    any("os.boot.devices.device", [[], ["network"], ["cdrom", "hd", "network"], ["hd", "hd"]]),
    any("time_zone.name", ["", "Etc/GMT+12", "Asia/Kolkata", "GMT Standard Time", "Romance Standard Time"]),
    any("custom_emulated_machine", ["pc-i440fx-rhel7.6.0", "pc-q35-rhel8.6.0", "a b"]),
    any("custom_cpu_model", ["Westmere", "Nehalem,+pcid,-vmx", "hostPassthrough", " "]),
    any("custom_compatibility_version", LEVELS),
    any("cpu_shares", [...COUNTS, 262_144]),
    any("cpu_pinning_policy", ENUMS.CpuPinningPolicy),
    ENUMS.CpuMode.flatMap((mode) => [{ "cpu.mode": mode }, { "cpu.mode": mode, ...onHost }]),
    [pins("0-3,^1"), pins("1,1"), pins("^0,0-1"), pins("03"), pins("1", 5)],
    [...any("placement_policy.affinity", ENUMS.VmAffinity), onHost],
    any("migration_downtime", COUNTS),
    any("migration.compressed", INHERITABLE),
    any("storage_error_resume_behaviour", ENUMS.VmStorageErrorResumeBehaviour),
    [true, false].map((enabled) => ({ "high_availability.enabled": enabled, "lease.storage_domain.@id": domain.id })),
    any("serial_number", [{ policy: "host" }, ...TEXTS.map((value) => ({ policy: "custom", value }))]),
    any("custom_properties.custom_property", [pairs({ sap_agent: true, sndbuf: "0" }), pairs({ hugepages: 2048 })]),
    [...any("display.type", ENUMS.DisplayType), ...any("display.video_type", ENUMS.VideoType)],
    [0, 2, 3, 4].flatMap((monitors) => [{ "display.monitors": monitors }, { display: { type: "spice", monitors } }]),
    any("display.keyboard_layout", ["", "de-ch", "xx"]),
    any("rng_device", [
      {},
      { source: "hwrng" },
      { source: "random" },
      { source: "urandom", rate: { bytes: 1, period: 1 } },
    ]),
    any("origin", ["vmware", "kvm", "rhev"]),
    any("quota.@id", [undefined, ...quotas.map(({ id }) => id)]),
    any("instance_type.@id", [undefined, ...instanceTypes.map(({ id }) => id)]),
    ...[1, 2, 3].map(() => [{ initialization: initialization(maker) }]),
  ];
}

function attachment(maker: Maker, vm: Thing, disk: Thing, resource?: string) {
  return maker.add({
    resource,
    collection: `${vm.path}/diskattachments`,
    element: "disk_attachment",
    plain: { "disk.@id": disk.id, interface: "virtio" },
    oddities: [
      any("interface", ENUMS.DiskInterface),
      ...flags("active", "bootable", "read_only", "pass_discard", "uses_scsi_reservation"),
    ],
    count: 3,
    isFixed: true,
  });
}

async function devices(maker: Maker, { path }: Thing, { tags }: Home, { profiles }: Fittings) {
  await maker.several(maker.one([0, 1, 2]), (index) => ({
    collection: `${path}/nics`,
    element: "nic",
    plain: { name: maker.one([`nic${index}`, `${index}`]) },
    oddities: [
      any("vnic_profile.@id", [undefined, ...profiles.map(({ id }) => id)]),
      any("interface", ENUMS.NicInterface),
      any("mac.address", [`02:00:00:AA:0${index}:${maker.one(["0A", "0b", "1C", "2d", "3E", "4f"])}`]),
      ...flags("linked", "plugged"),
    ],
    count: 3,
    isFixed: true,
  }));
  const maybe = async (collection: string, element: string, members: Members) =>
    maker.chance(0.3) && maker.send("POST", `${path}/${collection}`, element, members);
  await maybe("watchdogs", "watchdog", { model: "i6300esb", action: maker.one(ENUMS.WatchdogAction) });
  await maybe("graphicsconsoles", "graphics_console", { protocol: maker.one(ENUMS.GraphicsType) });
  await maybe("tags", "tag", { "@id": maker.one(tags).id });
  await maybe("numanodes", "vm_numa_node", {
    index: maker.one([0, 0, 1]),
    memory: maker.one([0, 1, 512, 1024]),
    "cpu.cores.core": maker.one([[{ index: 0 }], []]),
    numa_tune_mode: maker.one([...ENUMS.NumaTuneMode, undefined]),
    "numa_node_pins.numa_node_pin": maker.one([undefined, { index: 1 }]),
  });
  if (!maker.chance(0.15)) return;
  for (const { id } of await maker.rest.list(`${path}/graphicsconsoles`))
    await maker.send("DELETE", `${path}/graphicsconsoles/${id}`, "");
}

export const plainVm = (name: string, cluster: Thing) => ({
  name,
  "cluster.@id": cluster.id,
  "template.name": "Blank",
});

export async function vm(maker: Maker, home: Home, fittings: Fittings, cluster: Thing, stem: string) {
  const made = await maker.need({
    resource: "Vm",
    collection: "/vms",
    element: "vm",
    plain: plainVm(maker.name(stem), cluster),
    oddities: settings(maker, home, fittings),
    count: 12,
  });
  await devices(maker, made, home, fittings);
  return made;
}

export async function addDisks(maker: Maker, made: Thing, home: Home, { sharedDisks }: Fittings) {
  for (let count = maker.one([1, 2]); count > 0; count--) {
    const disk = await maker.need(diskRecipe(maker, home));
    if (!(await attachment(maker, made, disk))) await maker.send("DELETE", disk.path, "");
  }
  await attachment(maker, made, maker.one(sharedDisks), "DiskAttachment");
}

export function snapshots(maker: Maker, { path }: Thing) {
  return maker.several(2, () => ({
    resource: "Snapshot",
    collection: `${path}/snapshots`,
    element: "snapshot",
    plain: { description: "twice", persist_memorystate: false },
    oddities: maker.chance(0.7) ? texts("description") : [],
    isFixed: true,
  }));
}

/** Starts the VM if the engine will, and then changes it, so that something may wait for its next boot. */
export async function run(maker: Maker, made: Thing) {
  await maker.send("PUT", made.path, "vm", { "os.boot.devices.device": ["hd", "network"] });
  const action = maker.one([{}, {}, { pause: true }, { "vm.os.boot.devices.device": ["network"] }]);
  const later = maker.some([...HARDWARE, ...SYSTEM], 3);
  if (!(await maker.send("POST", `${made.path}/start`, "action", action))) return;
  await maker.atRest(made);
  await maker.alter(made, "vm", later);
}

/** Two names that differ only in what a variable's name drops, and one of them again in another data center. */
export async function namesakes(maker: Maker, { defaultCluster, dataCenters }: Home, cpuType: string) {
  const plain = { name: maker.name("far"), "data_center.@id": dataCenters[0].id, "cpu.type": cpuType };
  const far = await maker.add({ resource: "Cluster", collection: "/clusters", element: "cluster", plain });
  const name = maker.name("twin");
  const twins = [plainVm(`${name}_1`, defaultCluster), plainVm(`${name}.1`, defaultCluster)];
  for (const twin of far ? [...twins, plainVm(`${name}_1`, far)] : twins)
    await maker.add({ resource: "Vm", collection: "/vms", element: "vm", plain: twin, naming: false });
}
