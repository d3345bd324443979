/** The engine's rules across a VM's inputs show in the preview, and no change leaves a running VM down. */
import { edited } from "../lifecycle/inputs";
import { UNKNOWN, type Json } from "../support/driver";
import { runningVm, siteTest, stoppedVm } from "../support/vm-site";

type Row = [set: Record<string, Json>, said: RegExp];

const web = { ...stoppedVm, name: "web" };
const running = { ...runningVm, name: "web", rebootPolicy: "reboot" };
const onHost = { "placement.hosts": ["host1"] };
const node = (more: object = {}) => [{ cpus: [0], memory: "512 MiB", ...more }];
const sata = Object.fromEntries([..."abcdef"].map((key) => [`disks.${key}`, { size: "1 GiB", interface: "sata" }]));

const REFUSED: Row[] = [
  [{ emulatedMachine: "pc q35" }, /emulatedMachine: .*only letters/],
  [{ emulatedMachine: "m".repeat(31) }, /emulatedMachine: .*at most 30/],
  [{ "cpu.model": "Intel Nehalem" }, /cpu.model: .*only letters/],
  [{ "os.kernel": "/k " }, /os.kernel: .*no space/],
  [{ "os.cmdline": "a\nb" }, /os.cmdline: .*one line/],
  [{ timeZone: "Tokyo Standard Time" }, /timeZone: .*Europe\/Paris/],
  [{ "display.keyboardLayout": "DE" }, /keyboardLayout: .*de-ch/],
  [{ customProperties: { colour: "red" } }, /customProperties.colour: .*only sap_agent/],
  [{ customProperties: { sndbuf: "big" } }, /customProperties.sndbuf: .*matches/],
  [{ compatibilityVersion: "4.9" }, /compatibilityVersion: .*has the levels/],
  [{ "os.type": "rhel_8_ppc64" }, /os.type: .*for ppc64/],
  [{ "os.type": "rhel_5x64" }, /os.type: .*i440fx_sea_bios/],
  [{ "os.type": "rhel_5x64", firmware: "i440fx_sea_bios", virtioScsi: true }, /no driver/],
  [{ "os.type": "windows_7x64", firmware: "q35_secure_boot" }, /does not run on "q35_secure_boot"/],
  [{ "os.type": "windows_2022" }, /too old for windows_2022/],
  [{ "os.type": "windows_11", "cpu.model": "Westmere" }, /needs tpm/],
  [{ "os.type": "windows_11", "cpu.model": "Westmere", tpm: true }, /at least 2 virtual CPUs/],
  [{ tpm: true }, /tpm: .*os.type that supports it/],
  [{ "os.type": "rhel_6", memory: "6 GiB" }, /24 GiB.*20 GiB. Set maxMemory/],
  [{ "cpu.sockets": 711 }, /cpu.sockets: .*at most 710/],
  [{ firmware: "i440fx_sea_bios", "cpu.sockets": 16, "cpu.cores": 16 }, /too many CPUs/],
  [{ "display.monitors": 2 }, /monitors: VNC has one/],
  [{ "display.protocol": "spice", "display.monitors": 3 }, /1, 2 or 4/],
  [{ "display.videoType": "cirrus" }, /videoType: .*Use "vga"/],
  [{ rng: "hwrng" }, /rng: .*does not require/],
  [{ watchdog: { action: "reset", model: "diag288" } }, /watchdog.model: .*i6300esb/],
  [{ ...onHost, "cpu.pins": { 0: "2-2" } }, /cpu.pins: .*no host CPU/],
  [{ numaNodes: node({ cpus: [1] }) }, /numaNodes needs 2 virtual CPUs/],
  [{ numaNodes: node({ memory: "2 GiB" }) }, /the VM only 1 GiB/],
  [{ numaNodes: node({ hostNodes: [0] }) }, /need placement.hosts/],
  [{ ...onHost, numaNodes: node({ hostNodes: [2] }) }, /no NUMA node 2/],
  [{ numaNodes: node({ tuneMode: "preferred" }) }, /exactly one/],
  [{ ...onHost, numaNodes: node({ hostNodes: [0] }), "cpu.pinningPolicy": "dedicated" }, /cannot pin/],
  [{ "disks.root.interface": "ide" }, /root.interface: .*no "ide"/],
  [{ "disks.root.interface": "virtio_scsi", virtioScsi: false }, /needs the VM's virtioScsi/],
  [{ "disks.root.passDiscard": true }, /root.passDiscard: .*needs the interface/],
  [sata, /at most 5 disks/],
  [{ "nics.nic1.mac": "57:6f:1a:2b:00:01" }, /nic1.mac: .*unicast/],
  [{ "nics.nic1.mac": "56:6f:1a:2b:00:01", "nics.nic2.mac": "56:6f:1a:2b:00:01" }, /this address too/],
  [{ "nics.nic1.interface": "spapr_vlan" }, /nic1.interface: .*on x86_64/],
  [{ "nics.nic1.interface": "pci_passthrough" }, /go only together/],
];

const WARNED: Row[] = [
  [{ timeZone: "UTC" }, /timeZone: .*refuses that unless/],
  [{ "os.cmdline": "quiet" }, /does nothing without os.kernel/],
  [{ "cpu.model": "Nehalem", "cpu.mode": "host_passthrough" }, /host's CPU instead/],
  [{ display: { protocol: "spice", keyboardLayout: "de" } }, /SPICE ignores it/],
  [{ emulatedMachine: "pc-i440fx-rhel7.6.0" }, /another chipset/],
  [{ numaNodes: node({ tuneMode: "strict" }) }, /does nothing without hostNodes/],
];

const UNSTARTABLE: Row[] = [
  [{ stateless: true, "highAvailability.enabled": true }, /either stateless or/],
  [{ "disks.root.active": false }, /none of its disks is plugged in/],
  [{ bootOrder: ["network"], nics: {} }, /boots only from the network/],
  [{ "cpu.cores": 17 }, /host1 has 16 cores for the VM's 17/],
  [{ memory: "65 GiB" }, /host1 has room for/],
  [{ ...onHost, "cpu.pins": { 0: "15-16" } }, /host1 has no CPU 16/],
  [{ "cpu.threads": 2, "cpu.pinningPolicy": "dedicated" }, /fewer threads/],
  [{ "cpu.cores": 16, "cpu.pinningPolicy": "isolate_threads" }, /no core left/],
];

siteTest("what the engine refuses or ignores shows in the preview, of a new VM and of an update", async (site) => {
  const existing = await site.create("web", web);
  await site.stack.together(async () => {
    for (const [vm, name] of [[site.stack.resource("Vm", "new"), "new"] as const, [existing, "web"] as const]) {
      const preview = (set: object) => vm.preview(edited({ ...web, name }, { ...set }));
      for (const [set, said] of REFUSED) await expect(preview(set)).rejects.toThrow(said);
      for (const [set, said] of WARNED) expect(await site.logsOf(() => preview(set))).toMatch(said);
      await preview({ tpm: true, os: UNKNOWN });
    }
  });
});

siteTest("settings that no host would start fail before a reboot, and are a warning otherwise", async (site) => {
  const vm = await site.create("web", running);
  await site.stack.create("Cluster", "empty", {
    name: "empty",
    dataCenter: "Default",
    cpuType: "Intel Nehalem Family",
  });
  const writes = await site.writesOf(() =>
    site.stack.together(async () => {
      for (const [set, said] of UNSTARTABLE) {
        await expect(vm.preview(edited(running, set))).rejects.toThrow(said);
        const stopping = edited(running, { ...set, state: "stopped" });
        expect(await site.logsOf(() => vm.preview(stopping))).toMatch(said);
      }
      await expect(vm.up({ ...running, cluster: "empty" })).rejects.toThrow(/cluster: .*No host that it may run on/);
      await expect(vm.preview({ ...runningVm, name: "web", cpu: { sockets: 17 } })).rejects.toThrow(/16 cores/);
    }),
  );
  expect(writes).toEqual([]);
});

siteTest("a VM that does not start with its new settings runs again with the former ones", async (site) => {
  const vm = await site.create("web", running);
  const wanted = { ...running, emulatedMachine: "pc-q35-rhel7.1.0", cpu: { cores: 2 }, numaNodes: node() };
  expect(await site.logsOf(() => vm.preview(wanted))).toMatch(/emulatedMachine: .*gets its former settings back/);
  const logs = await site.logsOf(() => expect(vm.up(wanted)).rejects.toThrow(/Emulated-Machine/));
  expect(logs).toMatch(/runs again with its former .*emulatedMachine/);
  const { status, custom_emulated_machine: machine, cpu } = await site.read(vm);
  expect([status, machine || undefined, cpu.topology.cores]).toEqual(["up", undefined, "1"]);
  expect(await site.rest.list(`/vms/${vm.id}/numanodes`)).toEqual([]);

  await vm.up({ ...wanted, emulatedMachine: "pc-q35-rhel8.6.0" });
  expect(await site.read(vm)).toMatchObject({ status: "up", cpu: { topology: { cores: "2" } } });
});

siteTest("a rule does not judge by a cluster that the same run changes", async (site) => {
  const inputs = { name: "other", dataCenter: "Default", cpuType: "Intel Nehalem Family" };
  const cluster = await site.stack.create("Cluster", "other", inputs);
  const windows = () => site.stack.resource("Vm").preview({ cluster: cluster.id, os: { type: "windows_2022" } });
  await expect(windows()).rejects.toThrow(/too old/);
  await site.stack.together(async () => {
    await cluster.preview({ ...inputs, cpuType: "Intel Westmere Family" });
    await windows();
  });
});

siteTest("an attachment and a snapshot are held to their VM and their disk", async (site) => {
  await site.create("web", { ...web, os: { type: "rhel_9x64" }, tpm: true, virtioScsi: false });
  await site.addDisk("logs");
  await site.addDisk("a.iso", "<format>raw</format><content_type>iso</content_type>");
  const attach = (more: object) =>
    site.stack.resource("DiskAttachment").preview({ vm: "web", disk: "logs", interface: "virtio", ...more });
  const snapshot = (more: object) => site.stack.resource("Snapshot").preview({ vm: "web", description: "a", ...more });
  await site.stack.together(async () => {
    await expect(snapshot({ memory: true })).rejects.toThrow(/memory: .*has a TPM/);
    expect(await site.logsOf(() => snapshot({ disks: ["logs"] }))).toMatch(/no disk "logs".*refuses that/);
    await expect(attach({ interface: undefined })).rejects.toThrow(/interface: .*virtioScsi/);
    await expect(attach({ interface: "ide" })).rejects.toThrow(/interface: .*no "ide"/);
    await expect(attach({ passDiscard: true })).rejects.toThrow(/passDiscard needs the interface/);
    await expect(attach({ disk: "a.iso" })).rejects.toThrow(/only a data disk/);
    expect(await site.logsOf(() => attach({ bootable: true }))).toMatch(/second boot disk/);
    expect(await site.logsOf(() => attach({ usesScsiReservation: true }))).toMatch(/no direct LUN/);
  });
});
