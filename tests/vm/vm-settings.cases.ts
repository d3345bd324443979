import { GIB, MIB, type VmSite } from "../support/vm-site";
import type { Step, Subject } from "../lifecycle/table";
import { shows, siteOf, stoppedAndRunning, whileStopped } from "./steps";

const DRIVE = "cdroms/00000000-0000-0000-0000-000000000000";
const vm = (xml: string) => `<vm>${xml}</vm>`;
const topology = (xml: string) => vm(`<cpu><topology>${xml}</topology></cpu>`);
const listOf = (collection: string) => (subject: Subject) => subject.rest.list(`${subject.path}/${collection}`);
const idOf = async ({ rest }: VmSite, path: string, name: string): Promise<string> => (await rest.find(path, name)).id;

const general = stoppedAndRunning({
  title: "name, memory and CPUs",
  waitsForStorage: true,
  steps: (): Step[] => [
    {
      set: { name: "007", description: "Le café", comment: "<&> — 🙂", deleteProtected: true },
      seen: { name: "007", description: "Le café", comment: "<&> — 🙂", delete_protected: "true" },
      drift: vm("<name>x</name><description/><comment>x</comment><delete_protected>false</delete_protected>"),
      since: "3.3",
    },
    {
      set: { description: undefined, comment: undefined, deleteProtected: undefined },
      seen: { description: undefined, comment: undefined, delete_protected: "false" },
      since: "3.3",
    },
    {
      set: { memory: "2 GiB" },
      seen: { memory: `${2 * GIB}` },
      drift: vm(`<memory>${3 * GIB}</memory>`),
      since: "3.6",
    },
    {
      set: { guaranteedMemory: "512 MiB", maxMemory: "16G", ballooning: false },
      seen: {
        "memory_policy.guaranteed": `${512 * MIB}`,
        "memory_policy.max": `${16 * GIB}`,
        "memory_policy.ballooning": "false",
      },
      drift: vm(
        `<memory_policy><guaranteed>${GIB}</guaranteed><max>${8 * GIB}</max><ballooning>true</ballooning></memory_policy>`,
      ),
    },
    { set: { "cpu.sockets": 2 }, seen: { "cpu.topology.sockets": "2" }, drift: topology("<sockets>3</sockets>") },
    {
      set: { "cpu.cores": 2, "cpu.threads": 2 },
      seen: { "cpu.topology.cores": "2", "cpu.topology.threads": "2" },
      drift: topology("<cores>1</cores><threads>1</threads>"),
    },
    {
      set: { "cpu.mode": "HOST_PASSTHROUGH", "cpu.model": "Nehalem", "cpu.pinningPolicy": "isolate_threads" },
      seen: { "cpu.mode": "host_passthrough", custom_cpu_model: "Nehalem", cpu_pinning_policy: "isolate_threads" },
      drift: vm("<cpu><mode>custom</mode></cpu><custom_cpu_model/><cpu_pinning_policy>none</cpu_pinning_policy>"),
    },
    {
      set: { "cpu.shares": 512 },
      seen: { cpu_shares: "512" },
      drift: whileStopped(vm("<cpu_shares>2048</cpu_shares>")),
    },
    {
      set: { cpu: undefined },
      seen: {
        "cpu.topology.sockets": "1",
        "cpu.topology.cores": "1",
        "cpu.mode": undefined,
        custom_cpu_model: undefined,
      },
    },
    {
      set: { type: "desktop", stateless: true },
      seen: { type: "desktop", stateless: "true" },
      drift: vm("<type>server</type><stateless>false</stateless>"),
    },
    { set: { type: undefined, stateless: undefined }, seen: { type: "server", stateless: "false" } },
  ],
});

const system = stoppedAndRunning({
  title: "system and devices",
  given: async (site) => ({
    iso: await site.addDisk("install.iso", "<format>raw</format><content_type>iso</content_type>"),
    minor: (await site.rest.find("/datacenters", "Default")).version.minor as string,
  }),
  steps: ({ iso, minor }): Step[] => [
    {
      set: { "os.type": "RHEL_8x64", "os.kernel": "/k", "os.initrd": "/i", "os.cmdline": "quiet" },
      seen: { "os.type": "rhel_8x64", "os.kernel": "/k", "os.initrd": "/i", "os.cmdline": "quiet" },
      drift: vm("<os><type>other_linux</type><kernel/><initrd/><cmdline>x</cmdline></os>"),
    },
    {
      set: { bootOrder: ["network", "HD"], bootMenu: true, timeZone: "Europe/Paris" },
      seen: {
        "os.boot.devices.device.0": "network",
        "bios.boot_menu.enabled": "true",
        "time_zone.name": "Europe/Paris",
      },
      drift: vm(
        "<os><boot><devices><device>hd</device></devices></boot></os><bios><boot_menu><enabled>false</enabled></boot_menu></bios>" +
          "<time_zone><name>Europe/London</name></time_zone>",
      ),
    },
    {
      set: { firmware: "q35_secure_boot", emulatedMachine: "pc-q35-rhel8.4.0", compatibilityVersion: `4.${minor}` },
      seen: {
        "bios.type": "q35_secure_boot",
        custom_emulated_machine: "pc-q35-rhel8.4.0",
        "custom_compatibility_version.minor": minor,
      },
      drift: vm("<bios><type>q35_ovmf</type></bios><custom_emulated_machine/><custom_compatibility_version/>"),
    },
    { set: { compatibilityVersion: undefined }, seen: { custom_compatibility_version: undefined }, since: "4.3" },
    {
      set: { serialNumber: "SN-1", customProperties: { sndbuf: "0" } },
      seen: { "serial_number.value": "SN-1", "custom_properties.custom_property.name": "sndbuf" },
      drift: vm("<serial_number><policy>none</policy></serial_number><custom_properties/>"),
    },
    {
      set: Object.fromEntries(
        ["os.kernel", "bootOrder", "timeZone", "serialNumber", "customProperties"].map((path) => [path, undefined]),
      ),
      seen: {
        "os.kernel": undefined,
        "os.boot.devices.device": "hd",
        "time_zone.name": "Etc/GMT",
        serial_number: undefined,
        custom_properties: undefined,
      },
    },
    {
      set: { serialConsole: true, soundCard: false, tpm: true, rng: "none", virtioScsi: false },
      seen: {
        "console.enabled": "true",
        soundcard_enabled: "false",
        tpm_enabled: "true",
        rng_device: undefined,
        "virtio_scsi.enabled": "false",
      },
      drift: whileStopped(
        vm(
          "<console><enabled>false</enabled></console><soundcard_enabled>true</soundcard_enabled><tpm_enabled>false</tpm_enabled>" +
            "<rng_device><source>urandom</source></rng_device><virtio_scsi><enabled>true</enabled></virtio_scsi>",
        ),
      ),
    },
    {
      set: { usb: true, ioThreads: 2, multiQueues: false },
      seen: { "usb.enabled": "true", "io.threads": "2", multi_queues_enabled: "false" },
      drift: vm(
        "<usb><enabled>false</enabled></usb><io><threads>0</threads></io><multi_queues_enabled>true</multi_queues_enabled>",
      ),
    },
    {
      set: { "display.videoType": "bochs", "display.keyboardLayout": "de" },
      seen: { "display.video_type": "bochs", "display.keyboard_layout": "de" },
      drift: vm("<display><video_type>vga</video_type><keyboard_layout>fr</keyboard_layout></display>"),
    },
    {
      set: { "display.protocol": "spice", "display.videoType": "qxl", "display.monitors": 2 },
      seen: { "display.type": "spice", "display.monitors": "2" },
      drift: whileStopped(vm("<display><type>vnc</type><video_type>vga</video_type><monitors>1</monitors></display>")),
    },
    { set: { display: undefined }, seen: { "display.type": "vnc", "display.monitors": "1" }, since: "4.5" },
    { set: { "display.protocol": "none" }, seen: { display: undefined } },
    { set: { display: undefined }, seen: { "display.type": "vnc" }, since: "4.1" },
    {
      set: { "watchdog.action": "reset", "watchdog.model": "i6300esb" },
      seen: shows(listOf("watchdogs"), { "0.action": "reset", "0.model": "i6300esb" }),
      drift: async (subject) =>
        subject.rest.delete(`${subject.path}/watchdogs/${(await listOf("watchdogs")(subject))[0].id}`),
    },
    { set: { "watchdog.action": "pause" }, seen: shows(listOf("watchdogs"), { "0.action": "pause" }) },
    { set: { watchdog: undefined }, seen: shows(listOf("watchdogs"), { "0": undefined }) },
    {
      set: { cdrom: "install.iso" },
      // A stopped VM has no current medium.
      seen: shows(({ rest, path, outputs }) => rest.get(`${path}/${DRIVE}?current=${outputs.status === "up"}`), {
        "file.id": iso,
      }),
      drift: ({ rest, path }) => rest.put(`${path}/${DRIVE}`, '<cdrom><file id=""/></cdrom>'),
      since: "4.2",
    },
    { set: { cdrom: undefined }, seen: shows(listOf("cdroms"), { "0.file": undefined }), since: "4.2" },
  ],
});

const placement = stoppedAndRunning({
  title: "placement and limits",
  since: "4.1",
  async given(site) {
    const dataCenter = await idOf(site, "/datacenters", "Default");
    const cluster = await idOf(site, "/clusters", "Default");
    const add = async (path: string, xml: string): Promise<string> => (await site.run("post", path, xml)).id;
    const other = await add(
      "/clusters",
      `<cluster><name>other</name><data_center id="${dataCenter}"/><cpu><type>Intel Nehalem Family</type></cpu></cluster>`,
    );
    const host = `<name>host2</name><address>host2.example.com</address><root_password>x</root_password>`;
    await add("/hosts", `<host>${host}<cluster id="${other}"/></host>`);
    return {
      cluster,
      other,
      host: await idOf(site, "/hosts", "host1"),
      data: await idOf(site, "/storagedomains", "data"),
      fast: await site.addDomain("fast"),
      usualProfile: await idOf(site, "/cpuprofiles", "Default"),
      usualQuota: await idOf(site, `/datacenters/${dataCenter}/quotas`, "Default"),
      profile: await add("/cpuprofiles", `<cpu_profile><name>capped</name><cluster id="${cluster}"/></cpu_profile>`),
      quota: await add(`/datacenters/${dataCenter}/quotas`, "<quota><name>team</name></quota>"),
      tag: await add("/tags", "<tag><name>prod</name></tag>"),
      type: await add(
        "/instancetypes",
        `<instance_type><name>big</name><memory>${8 * GIB}</memory><memory_policy><max>${32 * GIB}</max></memory_policy>` +
          "<cpu><topology><sockets>4</sockets></topology></cpu></instance_type>",
      ),
    };
  },
  inputs: () => ({ cpu: { sockets: 2 } }),
  steps: (given): Step[] => [
    {
      set: { "highAvailability.enabled": true, "highAvailability.priority": 50, resumeBehaviour: "kill" },
      seen: {
        "high_availability.enabled": "true",
        "high_availability.priority": "50",
        storage_error_resume_behaviour: "kill",
      },
      drift: vm(
        "<high_availability><enabled>false</enabled><priority>1</priority></high_availability>" +
          "<storage_error_resume_behaviour>leave_paused</storage_error_resume_behaviour>",
      ),
    },
    {
      set: { "highAvailability.leaseStorageDomain": "data" },
      seen: { "lease.storage_domain.id": given.data },
      drift: vm("<lease/>"),
    },
    { set: { "highAvailability.leaseStorageDomain": "fast" }, seen: { "lease.storage_domain.id": given.fast } },
    { set: { highAvailability: undefined }, seen: { "high_availability.enabled": "false", lease: undefined } },
    {
      set: {
        "migration.downtime": 500,
        "migration.autoConverge": true,
        "migration.compressed": false,
        "migration.encrypted": true,
      },
      seen: {
        migration_downtime: "500",
        "migration.auto_converge": "true",
        "migration.compressed": "false",
        "migration.encrypted": "true",
      },
      drift: vm(
        "<migration_downtime>-1</migration_downtime><migration><auto_converge>false</auto_converge>" +
          "<compressed>inherit</compressed><encrypted>inherit</encrypted></migration>",
      ),
    },
    { set: { migration: undefined }, seen: { migration_downtime: "-1", "migration.compressed": "inherit" } },
    {
      set: { "cpu.profile": "capped", quota: "team" },
      seen: { "cpu_profile.id": given.profile, "quota.id": given.quota },
      drift: vm(`<cpu_profile id="${given.usualProfile}"/><quota id="${given.usualQuota}"/>`),
    },
    {
      set: { tags: ["prod"] },
      seen: shows(listOf("tags"), { "0.id": given.tag }),
      drift: ({ rest, path }) => rest.delete(`${path}/tags/${given.tag}`),
    },
    { set: { tags: undefined }, seen: shows(listOf("tags"), { "0": undefined }) },
    {
      set: { "placement.hosts": ["host1"], "placement.affinity": "user_migratable" },
      seen: { "placement_policy.hosts.host.id": given.host, "placement_policy.affinity": "user_migratable" },
      drift: vm("<placement_policy><affinity>migratable</affinity></placement_policy>"),
    },
    {
      set: { "placement.affinity": "pinned", "cpu.pins": { "1": "2-3" } },
      seen: { "placement_policy.hosts.host.id": given.host, "cpu.cpu_tune.vcpu_pins.vcpu_pin.cpu_set": "2-3" },
      drift: vm("<cpu><cpu_tune/></cpu>"),
      drifts: ["cpu.pins"],
    },
    {
      set: {
        "numaNodes[0].cpus": [1, 0],
        "numaNodes[0].memory": "1 GiB",
        "numaNodes[0].hostNodes": [1],
        "numaNodes[0].tuneMode": "strict",
      },
      seen: shows(listOf("numanodes"), {
        "0.memory": "1024",
        "0.numa_node_pins.numa_node_pin.index": "1",
        "0.numa_tune_mode": "strict",
      }),
      drift: whileStopped(async (subject) => {
        const node = "<memory>512</memory><cpu><cores><core><index>0</index></core></cores></cpu><numa_node_pins/>";
        const [{ id }] = await listOf("numanodes")(subject);
        const xml = `<vm_numa_node>${node}<numa_tune_mode>interleave</numa_tune_mode></vm_numa_node>`;
        await siteOf(subject).run("put", `${subject.path}/numanodes/${id}`, xml);
      }),
    },
    {
      set: { numaNodes: undefined, "cpu.pins": undefined, placement: undefined },
      seen: {
        "cpu.cpu_tune": undefined,
        "placement_policy.hosts": undefined,
        "placement_policy.affinity": "migratable",
      },
    },
    {
      set: { instanceType: "big", cpu: undefined },
      seen: { "instance_type.id": given.type, memory: `${8 * GIB}`, "cpu.topology.sockets": "4" },
      drift: vm("<instance_type/>"),
      drifts: ["instanceType"],
    },
    { set: { instanceType: undefined }, seen: { instance_type: undefined, memory: `${8 * GIB}` } },
    {
      set: { cluster: "other" },
      seen: { "cluster.id": given.other },
      drift: whileStopped(vm(`<cluster id="${given.cluster}"/>`)),
    },
  ],
});

export const cases = [...general, ...system, ...placement];
