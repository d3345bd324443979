/** Faults that people met with other oVirt tools. */
import { Driver, expectSettled, plain } from "../support/driver";
import { many } from "../support/simulator";
import { bootDisk, GIB, MIB, runningVm, siteTest, stoppedVm } from "../support/vm-site";

const slowTemplate = { operationMs: { createVmDisks: 400, finishAddVm: 200 } };

siteTest(
  "a running VM from a slow template starts, and a second up changes nothing",
  async (site) => {
    await site.addTemplate("el9");
    const inputs = { name: "web", cluster: "Default", template: "el9", state: "running" };
    const vm = await site.create("web", inputs);
    expect((await site.read(vm)).status).toBe("up");
    expect(await site.writesOf(() => vm.up(inputs))).toEqual([]);
    await expectSettled(vm, inputs);
    await vm.up({ ...inputs, comment: "edited" });
    expect(await site.disks(vm)).toMatchObject({ root: { active: "true" } });
  },
  slowTemplate,
);

siteTest(
  "a VM, a disk and their attachment come up in one run",
  async (site) => {
    await site.addTemplate("el9");
    const { stack } = site;
    const vm = await stack.together(async () => {
      const [made, disk] = await Promise.all([
        site.create("db", { cluster: "Default", template: "el9", state: "running" }),
        stack.create("Disk", "pgdata", { name: "pgdata", storageDomain: "data", size: "1 GiB" }),
      ]);
      await stack.create("DiskAttachment", "pgdata", { vm: made.id, disk: disk.id });
      return made;
    });
    expect(await site.disks(vm)).toMatchObject({ root: { active: "true" }, pgdata: { active: "true" } });
  },
  slowTemplate,
);

siteTest("editing the comment leaves a running VM running and a stopped one stopped", async (site) => {
  for (const status of ["up", "down"]) {
    const vm = await site.create(status, stoppedVm);
    if (status === "up") await site.run("post", `/vms/${vm.id}/start`);
    const writes = await site.writesOf(() => vm.up({ name: status, ...stoppedVm, comment: "edited" }));
    expect(writes).toEqual([expect.stringMatching(/^PUT \/vms\/[^/]+$/)]);
    expect(await site.read(vm)).toMatchObject({ status, comment: "edited", next_run_configuration_exists: "false" });
  }
});

siteTest("cloud-init with a password shows no diff and causes no write", async (site) => {
  const inputs = { name: "web", ...runningVm, cloudInit: { hostName: "web", user: "admin", password: "hunter2!" } };
  const vm = await site.create("web", inputs);
  const again = async () => {
    await expectSettled(vm, inputs);
    expect((await vm.up(inputs)).op).toBe("same");
  };
  expect(await site.writesOf(again)).toEqual([]);
  expect(vm.outputs.pendingChanges).toEqual([]);
});

siteTest("memory off the hot-plug step, or below the guarantee, is a coherent update that settles", async (site) => {
  const sized = (memory: string) => ({ name: "db", ...runningVm, memory });
  const vm = await site.create("db", sized("4 GiB"));
  for (const [memory, bytes, guaranteed] of [
    ["4196 MiB", 4196 * MIB, 4 * GIB],
    ["2 GiB", 2 * GIB, 2 * GIB],
  ] as const) {
    expect(await site.logsOf(() => vm.preview(sized(memory)))).toMatch(/takes memory at its next boot/);
    expect((await vm.up(sized(memory))).op).toBe("update");
    expect(await site.read(vm)).toMatchObject({ status: "up", memory: `${4 * GIB}` });
    expect(await site.read(vm, "?next_run=true")).toMatchObject({
      memory: `${bytes}`,
      memory_policy: { guaranteed: `${guaranteed}` },
    });
    expect(vm.outputs.pendingChanges).toContain("memory");
    await expectSettled(vm, sized(memory));
  }
  await expect(vm.preview({ ...sized("2 GiB"), guaranteedMemory: "3 GiB" })).rejects.toThrow(
    "guaranteedMemory: 3 GiB is more than the memory, 2 GiB.",
  );
});

siteTest("the disk inherited from a template grows twice, and preview refuses a shrink", async (site) => {
  await site.addTemplate("el9");
  const sized = (size: string) => ({
    name: "web",
    cluster: "Default",
    template: "el9",
    disks: { root: { size } },
    state: "running",
  });
  await expect(site.stack.resource("Vm").preview(sized("5 GiB"))).rejects.toThrow(/disks.root.size: .*10 GiB.*shrink/);
  const vm = await site.create("web", sized("40 GiB"));
  const { root } = await site.disks(vm);
  expect(root.disk.provisioned_size).toBe(`${40 * GIB}`);
  await vm.up(sized("60 GiB"));
  expect(Object.values(await site.disks(vm))).toMatchObject([
    { id: root.id, disk: { provisioned_size: `${60 * GIB}` } },
  ]);
  await expect(vm.preview(sized("20 GiB"))).rejects.toThrow(/disks.root.size: .*60 GiB.*shrink/);
});

siteTest("raw preallocated disks from a template are honoured in a clone, and preview asks for one", async (site) => {
  await site.addTemplate("fat", { disk: "<format>raw</format><sparse>false</sparse>" });
  await site.addTemplate("thin");
  const raw = { cluster: "Default", disks: { root: { format: "raw", sparse: false } } };
  await expect(site.stack.resource("Vm").preview({ ...raw, template: "fat" })).rejects.toThrow(
    /disks.root.format: .*Set clone to true/,
  );
  const asked = await site.create("asked", { ...raw, template: "thin", clone: true });
  const kept = await site.create("kept", {
    cluster: "Default",
    template: "fat",
    clone: true,
    disks: { root: { size: "11 GiB" } },
  });
  for (const vm of [asked, kept])
    expect((await site.disks(vm)).root.disk).toMatchObject({ format: "raw", sparse: "false" });

  await site.addSnapshot(asked, "makes the top layer cow");
  await expectSettled(asked, { name: "asked", ...raw, template: "thin", clone: true });
});

siteTest("a guest that ignores shutdown is powered off after a bounded wait, and removed", async (site) => {
  site.simulator.setGuest("*", { ignoresShutdown: true });
  const actions = async (work: () => Promise<unknown>) =>
    (await site.writesOf(work)).map((line) => line.replace(/ \/vms\/[^/]+/, ""));
  const inputs = { name: "stubborn", ...runningVm, shutdownTimeout: 1 };
  const vm = await site.create("stubborn", inputs);
  expect(await actions(() => vm.up({ ...inputs, state: "stopped" }))).toEqual(["POST/shutdown", "POST/stop"]);
  expect(site.stack.logs.join("\n")).toContain("did not shut down within 1 s");

  await vm.up({ name: "stubborn", ...runningVm });
  expect(await actions(() => vm.destroy())).toEqual(["POST/shutdown", "POST/stop", "DELETE"]);
  expect(await site.rest.list("/vms")).toEqual([]);
  expect(await site.rest.find("/disks", "root")).toBeUndefined();
});

siteTest("a VM is built from names alone", async (site) => {
  const template = await site.addTemplate("el9");
  const vm = await site.create("web", {
    cluster: "Default",
    template: "el9",
    disks: { logs: { size: "1 GiB", storageDomain: "data" } },
    nics: { nic2: { vnicProfile: "ovirtmgmt" } },
    placement: { hosts: ["host1"] },
  });
  const profile = await site.rest.find("/vnicprofiles", "ovirtmgmt");
  expect(await site.read(vm)).toMatchObject({ template: { id: template.id } });
  expect((await site.rest.find(`/vms/${vm.id}/nics`, "nic2")).vnic_profile.id).toBe(profile.id);
  expect(Object.keys(await site.disks(vm)).sort()).toEqual(["logs", "root"]);
});

siteTest("a static address, gateway and DNS are in place before the first boot", async (site) => {
  const cloudInit = {
    interfaces: { eth0: { address: "192.0.2.10/24", gateway: "192.0.2.1" } },
    dnsServers: ["192.0.2.53"],
  };
  const inputs = { name: "web", ...runningVm, cloudInit, waitForAddress: true };
  const vm = await site.create("web", inputs);
  const ip = { address: "192.0.2.10", netmask: "255.255.255.0", gateway: "192.0.2.1" };
  expect(site.boots(vm)).toMatchObject([
    {
      kind: "cloud_init",
      initialization: {
        dns_servers: "192.0.2.53",
        nic_configurations: [{ name: "eth0", boot_protocol: "static", ip }],
      },
    },
  ]);
  expect(vm.outputs.ipAddresses).toEqual(["192.0.2.10"]);
  await expectSettled(vm, inputs);
});

siteTest(
  "the wait for an address skips link-local ones, and times out clearly with the VM in state",
  async (site) => {
    const inputs = { ...runningVm, waitForAddress: true, cloudInit: { hostName: "web.example.com" } };
    const vm = await site.create("web", inputs);
    const [device] = await site.rest.list(`/vms/${vm.id}/reporteddevices`);
    const [linkLocal, leased] = many(device.ips.ip).map(({ address }) => address);
    expect(linkLocal).toMatch(/^fe80:/);
    expect(vm.outputs).toMatchObject({ ipAddresses: [leased], fqdn: "web.example.com" });

    site.simulator.setGuest("mute", { getsLease: false });
    const mute = site.stack.resource("Vm", "mute");
    await expect(mute.up({ ...inputs, name: "mute", addressTimeout: 1 })).rejects.toThrow(
      /VM mute is running, but reported no address within 1 s.*qemu-guest-agent/,
    );
    expect((await site.read(mute)).status).toBe("up");
    expect(await site.requestsOf(() => mute.refresh())).toHaveLength(1);
    expect(mute.outputs.ipAddresses).toEqual([]);
  },
  { operationMs: { guestAddresses: 400 } },
);

siteTest("a user with no administrator role manages VMs in a granted cluster", async (site) => {
  const { rest, simulator } = site;
  const template = await site.addTemplate("el9");
  const user = await rest.post(
    "/users",
    "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
  );
  const grant = (path: string, role: string) =>
    rest.post(
      `${path}/permissions`,
      `<permission><role><name>${role}</name></role><user id="${user.id}"/></permission>`,
    );
  await grant(`/clusters/${(await rest.find("/clusters", "Default")).id}`, "UserVmManager");
  await grant(`/storagedomains/${(await rest.find("/storagedomains", "data")).id}`, "DiskCreator");
  await grant(`/templates/${template.id}`, "UserTemplateBasedVm");
  const stack = new Driver({ ...simulator.env, OVIRT_USERNAME: "alice@staff" });

  for (const source of [{}, { template: "el9" }]) {
    const disks = { root: { ...bootDisk.root, size: "11 GiB" } };
    const inputs = {
      name: "hers",
      ...runningVm,
      disks,
      ...source,
      os: { type: "rhel_8x64" },
      cloudInit: { password: "one" },
    };
    const vm = stack.resource("Vm");
    await vm.preview(inputs);
    await vm.up(inputs);
    const edited = { ...inputs, memory: "2 GiB", cpu: { cores: 2 }, serialConsole: true, rebootPolicy: "reboot" };
    await vm.up(edited);
    expect(await site.read(vm)).toMatchObject({
      status: "up",
      memory: `${2 * GIB}`,
      cpu: { topology: { cores: "2" } },
    });
    await expectSettled(vm, edited);
    await expect(vm.preview({ ...edited, placement: { affinity: "pinned" } })).rejects.toThrow(
      /placement: Only a user with an administrator role/,
    );
    const imported = await stack.resource("Vm", "imported").import("hers");
    await expectSettled(imported, imported.inputs);
    await vm.destroy();
    expect(await rest.find("/vms", "hers")).toBeUndefined();
  }
});

siteTest("a cloud-init password given as plain text is not readable in preview, logs or state", async (site) => {
  const inputs = (password: string) => ({ name: "web", ...runningVm, cloudInit: { password } });
  const vm = site.stack.resource("Vm");
  const shown: unknown[] = [];
  for (const password of ["planted-one", "planted-two"]) {
    shown.push(await vm.preview(inputs(password)), await vm.up(inputs(password)), plain(vm.state, true));
    await vm.refresh();
    shown.push(plain(vm.state, true));
  }
  const failure = await vm
    .up({ ...inputs("planted-three"), timeZone: "Nowhere" })
    .catch((error: Error) => error.message);
  expect(failure).toMatch(/Invalid time zone/);
  expect(JSON.stringify([shown, failure, plain(vm.state, true), site.stack.logs])).not.toContain("planted");
  expect(vm.inputs.cloudInit.password).toBe("planted-two");
});

siteTest(
  "a bad enum value or a malformed id fails in preview, naming the property and what it accepts",
  async (site) => {
    const cases: [object, RegExp][] = [
      [{ type: "sever" }, /type: .*one of desktop, server, high_performance.*"server"/],
      [{ nics: { nic1: { interface: "virtoi" } } }, /nics.nic1.interface: .*one of e1000/],
      [{ nics: { nic1: { mac: "56:6f" } } }, /nics.nic1.mac: .*a MAC address such as/],
      [{ template: "00000000-0000-0000-0000-00000000000g" }, /template: .*exact name or its id/],
      [{ cluster: "11111111-1111-1111-1111-111111111111" }, /cluster: There is no cluster with the id/],
      [{ memory: 8 }, /memory: .*unit is missing/],
      [{ name: "web 1" }, /name: .*letters, digits/],
      [{ description: "a — b" }, /description: .*letters and ASCII/],
      [{ os: { type: "rhel8x64" } }, /os.type: .*Did you mean "rhel_8x64"/],
      [{ cloudInit: { interfaces: { eth0: { address: "192.0.2.1" } } } }, /eth0.address: .*prefix length/],
      [{ cloudInit: { interfaces: { eth0: { gateway: "192.0.2.1" } } } }, /eth0.gateway: It needs a static address/],
      [{ cloudInit: { sshKeys: ["-----BEGIN OPENSSH PRIVATE KEY-----"] } }, /sshKeys: This is a private key/],
      [{ cloudInit: {}, sysprep: {} }, /sysprep: Give either cloudInit or sysprep/],
      [{ ignition: { config: "variant: fcos" } }, /ignition.config: It is not JSON/],
      [{ instanceType: "Small", memory: "1 GiB" }, /memory: The instance type sets it/],
      [{ maxMemory: "512 MiB" }, /maxMemory: 512 MiB is less than the memory, 1 GiB/],
      [{ cpu: { pins: { "0": "1" } } }, /cpu.pins: .*placement.hosts/],
      [{ customProperties: { vhost: "a;b" } }, /customProperties.vhost: .*semicolon/],
      [{ disks: { root: {} } }, /disks.root.size: It is required for a new disk/],
      [{ disks: { root: { size: "1 GiB", format: "cow", sparse: false } } }, /disks.root.sparse: /],
      [{ template: "Blank", templateVersion: 3 }, /templateVersion: Template Blank has the versions /],
    ];
    const previews = async () => {
      for (const [inputs, message] of cases)
        await expect(site.stack.resource("Vm").preview({ cluster: "Default", ...inputs })).rejects.toThrow(message);
    };
    expect(await site.writesOf(() => site.stack.together(previews))).toEqual([]);
  },
);
