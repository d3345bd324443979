import { expectSettled, UNKNOWN } from "../support/driver";
import { GIB, MIB, runningVm, siteTest, stoppedVm, type VmSite } from "../support/vm-site";

const base = { name: "db", ...runningVm, memory: "2 GiB" };

async function restart(site: VmSite, { id }: { id: string }) {
  await site.run("post", `/vms/${id}/stop`);
  await site.run("post", `/vms/${id}/start`);
}

siteTest("memory, sockets, a disk and a NIC are hot-plugged with nothing left pending", async (site) => {
  const vm = await site.create("db", base);
  const edited = {
    ...base,
    memory: "4 GiB",
    cpu: { sockets: 4 },
    disks: { ...base.disks, logs: { size: "1 GiB" } },
    nics: { ...base.nics, nic2: { vnicProfile: "ovirtmgmt" } },
    rebootPolicy: "fail",
  };
  expect(await site.logsOf(() => vm.preview(edited))).not.toMatch(/boot/);
  await vm.up(edited);
  expect(await site.read(vm)).toMatchObject({
    memory: `${4 * GIB}`,
    cpu: { topology: { sockets: "4" } },
    next_run_configuration_exists: "false",
  });
  expect((await site.disks(vm)).logs.active).toBe("true");
  expect(site.boots(vm)).toHaveLength(1);
});

siteTest("what waits for the next boot is listed, settles, survives later edits and arrives", async (site) => {
  await site.addDisk("install.iso", "<format>raw</format><content_type>iso</content_type>");
  const first = { ...base, emulatedMachine: "pc-q35-rhel8.4.0", customProperties: { sndbuf: "0", sap_agent: "true" } };
  const vm = await site.create("db", first);
  const pending = {
    ...base,
    memory: "2100 MiB",
    cpu: { cores: 2 },
    customProperties: { sndbuf: "0" },
    serialConsole: true,
    display: { protocol: "spice" },
    watchdog: { action: "reset" },
  };
  expect(await site.logsOf(() => vm.preview(pending))).toMatch(
    /warning: VM db keeps running, and takes .*cpu.cores.* at its next boot/,
  );
  await vm.up(pending);
  const listed = [
    "cpu.cores",
    "customProperties",
    "display.protocol",
    "display.videoType",
    "emulatedMachine",
    "memory",
    "serialConsole",
    "watchdog",
  ];
  expect(vm.outputs.pendingChanges).toEqual(listed);
  await expectSettled(vm, pending);

  // Each of these takes another path through the engine, and each path can lose what is pending.
  let inputs: object = pending;
  for (const edit of [
    { comment: "x" },
    { cdrom: "install.iso" },
    { guaranteedMemory: "1 GiB" },
    { sysprep: { password: "a" } },
    { sysprep: { password: "b" } },
  ]) {
    await vm.up((inputs = { ...inputs, ...edit }));
    expect(vm.outputs.pendingChanges).toEqual(listed);
  }
  expect(site.boots(vm)).toHaveLength(1);

  await restart(site, vm);
  const booted = await site.read(vm, "?all_content=true");
  expect(booted).toMatchObject({
    memory: `${2100 * MIB}`,
    memory_policy: { guaranteed: `${GIB}` },
    cpu: { topology: { cores: "2" } },
    custom_properties: { custom_property: { name: "sndbuf" } },
    console: { enabled: "true" },
    display: { type: "spice" },
  });
  expect(booted.custom_emulated_machine).toBeUndefined();
  await expectSettled(vm, inputs);
  expect(vm.outputs.pendingChanges).toEqual([]);
});

siteTest("a hot-plug keeps what somebody else left pending, and a reboot is not spent on it", async (site) => {
  const vm = await site.create("db", base);
  await site.run("put", `/vms/${vm.id}`, "<vm><io><threads>4</threads></io></vm>");
  await expectSettled(vm, base);
  await vm.up({ ...base, memory: "3 GiB", rebootPolicy: "reboot" });
  expect(site.boots(vm)).toHaveLength(1);
  expect(vm.outputs.pendingChanges).toEqual(["ioThreads"]);
  await restart(site, vm);
  expect(await site.read(vm)).toMatchObject({ memory: `${3 * GIB}`, io: { threads: "4" } });
});

siteTest("taking back a pending change leaves nothing pending", async (site) => {
  const vm = await site.create("db", base);
  await vm.up({ ...base, memory: "20 GiB", cpu: { cores: 2 }, soundCard: false });
  expect(await site.read(vm, "?next_run=true")).toMatchObject({ memory_policy: { max: `${80 * GIB}` } });
  const back = { ...base, maxMemory: "8 GiB", rebootPolicy: "fail" };
  await vm.up(back);
  expect(vm.outputs.pendingChanges).toEqual([]);
  await restart(site, vm);
  expect(await site.read(vm, "?all_content=true")).toMatchObject({ memory: `${2 * GIB}`, soundcard_enabled: "true" });
});

siteTest(
  "the policy reboot is announced, reboots once, and applies what was pending before",
  async (site) => {
    const vm = await site.create("db", base);
    await vm.up({ ...base, cpu: { cores: 2 } });
    const { state: _left, ...rebooting } = { ...base, cpu: { cores: 2 }, usb: true, rebootPolicy: "reboot" };
    expect(await site.logsOf(() => vm.preview(rebooting))).toContain(
      "VM db will be rebooted to change usb, cpu.cores.",
    );
    expect((await vm.preview(rebooting)).outputs).toMatchObject({ hostId: UNKNOWN, ipAddresses: UNKNOWN });
    const deferred = await vm.preview({ ...rebooting, rebootPolicy: "next_boot" });
    expect(deferred.outputs.hostId).toBe(vm.outputs.hostId);
    expect((await site.writesOf(() => vm.up(rebooting))).join()).not.toContain("/stop");
    expect(await site.read(vm)).toMatchObject({
      status: "up",
      cpu: { topology: { cores: "2" } },
      usb: { enabled: "true" },
    });
    expect(site.boots(vm)).toHaveLength(2);
    expect(vm.outputs.pendingChanges).toEqual([]);
  },
  { operationMs: { applyNextRun: 300 } },
);

siteTest("the policy fail refuses in preview, and so does what the engine cannot keep for later", async (site) => {
  const vm = await site.create("db", base);
  const attempts = async () => {
    for (const run of [vm.preview, vm.up].map((it) => it.bind(vm))) {
      await expect(run({ ...base, cpu: { cores: 2 }, rebootPolicy: "fail" })).rejects.toThrow(
        /cpu.cores: .*needs a reboot/,
      );
      await expect(run({ ...base, cpu: { shares: 512 } })).rejects.toThrow(/cpu.shares: .*only while it is stopped/);
      await expect(run({ ...base, disks: {} })).rejects.toThrow(/disks.root: .*only while it is stopped/);
    }
    await expect(vm.preview({ ...base, cpu: { cores: UNKNOWN }, rebootPolicy: "fail" })).resolves.toMatchObject({
      op: "update",
    });
  };
  expect(await site.writesOf(attempts)).toEqual([]);
  await vm.up({ ...base, cpu: { cores: 2, shares: 512 }, rebootPolicy: "fail", state: "stopped" });
  expect(await site.read(vm)).toMatchObject({ status: "down", cpu_shares: "512" });
});

siteTest("a hot-plug that the engine silently fails follows the policy", async (site) => {
  const vm = await site.create("db", base);
  const { hostFailures } = site.simulator.engine;
  hostFailures.arm("hotPlugMemory", { times: 3 });
  await expect(vm.up({ ...base, memory: "3 GiB", rebootPolicy: "fail" })).rejects.toThrow(
    /did not take the new memory. Failed to hot set memory/,
  );
  expect((await site.read(vm, "?next_run=true")).memory).toBe(`${2 * GIB}`);

  expect(await site.logsOf(() => vm.up({ ...base, memory: "3 GiB" }))).toContain("It waits for the next boot.");
  expect(vm.outputs.pendingChanges).toEqual(["memory"]);

  await vm.up({ ...base, memory: "4 GiB", rebootPolicy: "reboot" });
  expect(await site.read(vm)).toMatchObject({ status: "up", memory: `${4 * GIB}` });
  expect(site.boots(vm)).toHaveLength(2);
});

siteTest("a disk or NIC that could not be plugged in fails the update, and the next one plugs it", async (site) => {
  const vm = await site.create("db", base);
  const { hostFailures } = site.simulator.engine;
  const withDisk = { ...base, disks: { ...base.disks, logs: { size: "1 GiB" } } };
  hostFailures.arm("hotPlugDisk", { times: 2 });
  await expect(vm.up(withDisk)).rejects.toThrow(/plugging disk logs/);
  await vm.up(withDisk);
  expect(Object.values(await site.disks(vm))).toMatchObject([{ active: "true" }, { active: "true" }]);

  const withMac = { ...withDisk, nics: { nic1: { vnicProfile: "ovirtmgmt", mac: "56:6F:1A:2B:00:AA" } } };
  expect(await site.logsOf(() => vm.preview(withMac))).toContain("NIC nic1 will be unplugged for a moment");
  hostFailures.arm("hotPlugNic");
  await expect(vm.up(withMac)).rejects.toThrow(/plugging NIC nic1/);
  await vm.up(withMac);
  expect(await site.rest.list(`/vms/${vm.id}/nics`)).toMatchObject([
    { plugged: "true", mac: { address: "56:6f:1a:2b:00:aa" } },
  ]);
});

siteTest("a VM that was stopped for a change runs again, whatever fails", async (site) => {
  const inputs = { name: "db", ...stoppedVm, rebootPolicy: "reboot" };
  const vm = await site.create("db", inputs);
  await site.run("post", `/vms/${vm.id}/start`);
  await expect(vm.up({ ...inputs, cpu: { shares: 512 }, timeZone: "Nowhere" })).rejects.toThrow(/Invalid time zone/);
  expect((await site.read(vm)).status).toBe("up");

  site.simulator.engine.hostFailures.arm("launch");
  await expect(vm.up({ ...inputs, cpu: { shares: 512 } })).rejects.toThrow(
    /process exited while connecting to monitor/,
  );
  await vm.up({ ...inputs, cpu: { shares: 512 } });
  expect(await site.read(vm)).toMatchObject({ status: "up", cpu_shares: "512" });
});

siteTest("a paused VM is drift, and is resumed", async (site) => {
  const vm = await site.create("db", base);
  await site.run("post", `/vms/${vm.id}/stop`);
  await site.run("post", `/vms/${vm.id}/start`, "<action><pause>true</pause></action>");
  expect(await vm.refresh()).toEqual(["state"]);
  await vm.up(base);
  expect((await site.read(vm)).status).toBe("up");
});

siteTest("the guest really gets a changed password, and not its template's", async (site) => {
  const initialization =
    "<initialization><root_password>inherited</root_password><dns_search>example.com</dns_search></initialization>";
  await site.addTemplate("el9", { xml: initialization });
  const inputs = (password: string) => ({
    name: "web",
    cluster: "Default",
    template: "el9",
    state: "running",
    cloudInit: { password },
  });
  const vm = await site.create("web", inputs("first"));
  expect((await vm.up(inputs("second"))).op).toBe("update");
  expect(vm.outputs.pendingChanges).toEqual(["cloudInit"]);
  for (const state of ["stopped", "running", "stopped", "running"]) await vm.up({ ...inputs("second"), state });
  expect(site.boots(vm)).toMatchObject([
    { initialization: { root_password: "first", dns_search: "example.com" } },
    { initialization: { root_password: "second", dns_search: "example.com" } },
    { kind: "none" },
  ]);
  expect(vm.outputs.pendingChanges).toEqual([]);
});

siteTest("the first boot gets the declared kind of set-up, if it is that of the operating system", async (site) => {
  for (const [kind, type] of [
    ["sysprep", "windows_2012R2x64"],
    ["ignition", "rhcos_x64"],
  ] as const) {
    const inputs = { ...runningVm, [kind]: { hostName: "guest" } };
    const vm = await site.create(kind, { ...inputs, os: { type } });
    expect(site.boots(vm)).toMatchObject([{ kind, initialization: { host_name: "guest" } }]);
    expect(site.boots(await site.create(`other-${kind}`, inputs))).toEqual([{ kind: "none" }]);
  }
});

siteTest("text saved on Windows, and words and addresses in any case, are the same inputs", async (site) => {
  const unix = {
    ...base,
    type: "server",
    os: { type: "rhel_8x64" },
    nics: { nic1: { mac: "56:6f:1a:2b:00:aa", interface: "virtio" } },
    cloudInit: { userData: "#cloud-config\nruncmd:\n  - id\n", sshKeys: ["ssh-ed25519 AAAA a", "ssh-ed25519 BBBB b"] },
  };
  const typed = {
    ...base,
    state: "RUNNING",
    type: "Server",
    os: { type: "RHEL_8X64" },
    nics: { nic1: { mac: "56-6F-1A-2B-00-AA", interface: "VirtIO" } },
    cloudInit: {
      userData: "\uFEFF#cloud-config\r\nruncmd:\r\n  - id\r\n",
      sshKeys: ["\uFEFFssh-ed25519 AAAA a\r\n\r\nssh-ed25519 BBBB b\r\n"],
    },
  };
  const vm = await site.create("db", typed);
  expect(site.boots(vm)[0]?.initialization).toMatchObject({
    custom_script: unix.cloudInit.userData,
    authorized_ssh_keys: unix.cloudInit.sshKeys.join("\n"),
  });
  expect((await site.read(vm)).os.type).toBe("rhel_8x64");
  await expectSettled(vm, typed);
  await expectSettled(vm, unix);
});

siteTest(
  "a refresh is one request, for one VM or for several, and asks for all content only when it must",
  async (site) => {
    const { stack } = site;
    const inputs = [stoppedVm, runningVm, { ...runningVm, cloudInit: { password: "x" } }];
    const vms = await stack.together(() => Promise.all(inputs.map((it, index) => site.create(`vm${index}`, it))));
    const plainRead = expect.not.stringContaining("all_content");
    expect(await site.requestsOf(() => vms[1]!.refresh())).toEqual([plainRead]);
    expect(await site.requestsOf(() => stack.together(() => Promise.all(vms.map((vm) => vm.refresh()))))).toEqual([
      plainRead,
    ]);
    const withConsole = await site.create("console", { ...stoppedVm, serialConsole: true });
    expect(await site.requestsOf(() => withConsole.refresh())).toEqual([expect.stringContaining("all_content")]);
  },
);

siteTest("a running VM becomes highly available and takes a lease in one update", async (site) => {
  const vm = await site.create("db", base);
  const lease = { leaseStorageDomain: "data" };
  await expect(vm.preview({ ...base, highAvailability: lease })).rejects.toThrow(/needs highAvailability.enabled/);
  await vm.up({ ...base, highAvailability: { ...lease, enabled: true } });
  expect(await site.read(vm)).toMatchObject({ high_availability: { enabled: "true" }, lease: { storage_domain: {} } });
  expect(site.boots(vm)).toHaveLength(1);
});

siteTest("a VM with dedicated CPUs takes more sockets at its next boot", async (site) => {
  const vm = await site.create("db", { ...base, cpu: { pinningPolicy: "dedicated" } });
  await vm.up({ ...base, cpu: { pinningPolicy: "dedicated", sockets: 2 } });
  expect(vm.outputs.pendingChanges).toEqual(["cpu.sockets"]);
});

siteTest("settings that the engine refuses together fail in a preview", async (site) => {
  const vm = await site.create("db", { name: "db", ...stoppedVm });
  const node = (cpu: number) => ({ cpus: [cpu], memory: "512 MiB", tuneMode: "preferred" });
  for (const [inputs, reason] of [
    [{ display: { protocol: "spice", videoType: "vga" } }, /SPICE needs "qxl"/],
    [{ display: { videoType: "bochs" }, firmware: "q35_sea_bios" }, /"bochs" needs the firmware/],
    [{ disks: { logs: { size: "1 GiB", interface: "sata", readOnly: true } } }, /cannot be read-only/],
    [{ cpu: { sockets: 2 }, numaNodes: [node(0), node(1)] }, /"preferred" is for a VM with one node/],
  ] as const) {
    await expect(vm.preview({ name: "db", ...stoppedVm, ...inputs })).rejects.toThrow(reason);
  }
});

for (const when of ["with", "after"]) {
  siteTest(`a watchdog that is added ${when} another change for the next boot comes with that boot`, async (site) => {
    const inputs = { name: "db", ...runningVm, cpu: { cores: 1 }, serialConsole: false };
    const vm = await site.create("db", inputs);
    const pending = { ...inputs, cpu: { cores: 2 }, serialConsole: true };
    if (when === "after") await vm.up(pending);
    await vm.up({ ...pending, watchdog: { action: "reset" } });
    await site.run("post", `/vms/${vm.id}/stop`);
    expect(await site.read(vm, "?all_content=true&follow=watchdogs")).toMatchObject({
      cpu: { topology: { cores: "2" } },
      console: { enabled: "true" },
      watchdogs: { watchdog: { action: "reset" } },
    });
  });
}
