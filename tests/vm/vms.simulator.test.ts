import { bootsOf, setGuest } from "../../simulator/vm/guest";
import { seedVms } from "../../simulator/vm/seed";
import { many } from "../support/simulator";
import { GIB, VmSite } from "../simulator/vm-site";

const site = VmSite.forFile();
const password = (word: string) => `<initialization><root_password>${word}</root_password></initialization>`;

describe("what a guest is given at boot", () => {
  async function boot(vm: { id: string; path: string }, action = "") {
    await site.run("post", `${vm.path}/start`, `<action>${action}</action>`);
    await site.run("post", `${vm.path}/stop`);
    const { kind, initialization } = bootsOf(site.engine, vm.id).at(-1)!;
    return `${kind} ${initialization?.root_password}`;
  }

  test("the first boot only, and always the first password until the block is cleared", async () => {
    const vm = await site.addVm(password("one"));
    const again = "<use_initialization>true</use_initialization>";
    expect(await boot(vm)).toBe("cloud_init one");
    expect(await boot(vm)).toBe("none undefined");
    await site.run("put", vm.path, `<vm>${password("two")}</vm>`);
    expect(await boot(vm, again)).toBe("cloud_init one");
    expect(await boot(vm, `${again}<vm>${password("three")}</vm>`)).toBe("cloud_init one");
    await site.run("put", vm.path, "<vm><initialization/></vm>");
    await site.run("put", vm.path, `<vm>${password("four")}</vm>`);
    expect(await boot(vm, again)).toBe("cloud_init four");
  });

  test.each([
    ["rhcos_x64", "", "ignition one"],
    ["windows_7x64", "", "sysprep one"],
    ["rhel_9x64", "<use_ignition>true</use_ignition>", "none undefined"],
    ["rhel_9x64", "<use_sysprep>false</use_sysprep>", "none undefined"],
  ])("%s started with '%s' gets %s", async (os, action, expected) => {
    expect(await boot(await site.addVm(`<os><type>${os}</type></os>${password("one")}`), action)).toBe(expected);
  });

  test("a failed launch does not use up the first boot", async () => {
    const vm = await site.addVm(password("one"));
    site.engine.hostFailures.arm("launch");
    await site.run("post", `${vm.path}/start`);
    expect(await boot(vm)).toBe("cloud_init one");
  });

  test("a template's password wins over the VM's own", async () => {
    const source = await site.addVm();
    await site.run(
      "post",
      "/templates",
      `<template><name>sealed</name><vm id="${source.id}"/>${password("old")}</template>`,
    );
    expect(await boot(await site.addVm(password("new"), "<name>sealed</name>"))).toBe("cloud_init old");
  });
});

describe("the guest agent", () => {
  test("reports the link-local address first, then the static one, and nothing once the VM is down", async () => {
    const nic = `<name>eth0</name><on_boot>true</on_boot><boot_protocol>static</boot_protocol><ip><address>192.0.2.7</address></ip>`;
    const vm = await site.addVm(
      `<initialization><host_name>a.test</host_name><nic_configurations><nic_configuration>${nic}</nic_configuration></nic_configurations></initialization>`,
    );
    await site.rest.post(`${vm.path}/start`);
    site.pass(7);
    expect(await site.addresses(vm.path)).toEqual([expect.stringMatching(/^fe80::/)]);
    site.pass();
    expect(await site.addresses(vm.path)).toEqual([expect.stringMatching(/^fe80::/), "192.0.2.7"]);
    expect(await site.rest.list("/vms?search=ip%3D192.0.2.7")).toMatchObject([{ id: vm.id, fqdn: "a.test" }]);
    await site.run("post", `${vm.path}/stop`);
    expect(await site.addresses(vm.path)).toEqual([]);
  });

  test("reports a lease without a static address, and nothing if it is absent", async () => {
    const [leased, silent] = [await site.addRunningVm(), await site.addVm()];
    setGuest(site.engine, silent.name, { agent: false });
    await site.run("post", `${silent.path}/start`);
    expect(await site.addresses(leased.path)).toContainEqual(expect.stringMatching(/^10\./));
    expect(await site.addresses(silent.path)).toEqual([]);
    expect((await site.rest.get(silent.path)).fqdn).toBeUndefined();
  });
});

describe("updates", () => {
  test("two at once both succeed, and one is lost", async () => {
    const { path } = await site.addVm();
    await Promise.all(
      ["<comment>a</comment>", "<description>b</description>"].map((xml) => site.rest.put(path, `<vm>${xml}</vm>`)),
    );
    expect(await site.rest.get(path)).toMatchObject({ comment: "", description: "b" });
  });

  test("memory shrinks only by the devices that were hot-added", async () => {
    const { path } = await site.addRunningVm();
    const set = async (gib: number) =>
      (await site.rest.put(path, `<vm><memory>${gib * GIB}</memory></vm>`)).memory / GIB;
    expect([await set(3), await set(3.5), await set(2), await set(1)]).toEqual([3, 3.5, 3, 1]);
  });

  test("memory and sockets wait for the next run while the VM is powering up", async () => {
    const { path } = await site.addVm();
    await site.rest.post(`${path}/start`);
    site.pass(2);
    const reply = await site.rest.put(
      path,
      `<vm><memory>${2 * GIB}</memory><cpu><topology><sockets>2</sockets></topology></cpu></vm>`,
    );
    expect(reply).toMatchObject({ status: "powering_up", memory: `${GIB}`, next_run_configuration_exists: "true" });
    expect(await site.rest.get(`${path}?next_run=true`)).toMatchObject({
      memory: `${2 * GIB}`,
      cpu: { topology: { sockets: "2" } },
    });
  });

  test("after a stop the pending flag clears before the values change", async () => {
    const { path } = await site.addRunningVm();
    await site.rest.put(path, "<vm><type>desktop</type></vm>");
    await site.rest.post(`${path}/stop`);
    site.pass(1.1);
    expect(await site.rest.get(path)).toMatchObject({
      status: "down",
      next_run_configuration_exists: "false",
      type: "server",
    });
    site.pass();
    expect((await site.rest.get(path)).type).toBe("desktop");
  });

  test("a lasting CD change drops what was pending", async () => {
    const { path } = await site.addRunningVm();
    await site.rest.put(path, "<vm><type>desktop</type></vm>");
    await site.rest.put(`${path}/cdroms/00000000-0000-0000-0000-000000000000`, '<cdrom><file id=""/></cdrom>');
    expect((await site.rest.get(`${path}?next_run=true`)).type).toBe("server");
  });

  test("a semicolon splits a custom property", async () => {
    const property = "<custom_property><name>sndbuf</name><value>1;sap_agent=true</value></custom_property>";
    const { path } = await site.addVm(`<custom_properties>${property}</custom_properties>`);
    const properties = many((await site.rest.get(path)).custom_properties.custom_property);
    expect(properties.map(({ name }) => name)).toEqual(["sndbuf", "sap_agent"]);
  });

  test("NUMA nodes keep the VM from shrinking below them", async () => {
    const { path } = await site.addVm(`<memory>${2 * GIB}</memory>`);
    const node =
      "<vm_numa_node><index>0</index><memory>2048</memory><cpu><cores><core><index>0</index></core></cores></cpu></vm_numa_node>";
    await site.rest.post(`${path}/numanodes`, node);
    const smaller = `<vm><memory>${GIB}</memory><memory_policy><guaranteed>${GIB}</guaranteed></memory_policy></vm>`;
    expect(await site.refusal("PUT", path, smaller)).toMatch(/^400 .*total memory of 2048 exceeds/);
  });

  test("there is at most one watchdog", async () => {
    const { path } = await site.addVm();
    const watchdog = "<watchdog><model>i6300esb</model><action>reset</action></watchdog>";
    const { id } = await site.rest.post(`${path}/watchdogs`, watchdog);
    expect(await site.refusal("POST", `${path}/watchdogs`, watchdog)).toMatch(/^409/);
    await site.rest.put(`${path}/watchdogs/${id}`, "<watchdog><action>pause</action></watchdog>");
    expect(await site.rest.list(`${path}/watchdogs`)).toMatchObject([{ model: "i6300esb", action: "pause" }]);
  });
});

test("a stateless VM's disks go back after it stops", async () => {
  const { path, diskId } = await site.addVm("<stateless>true</stateless>");
  const imageId = async () => (await site.rest.get(`/disks/${diskId}`)).image_id;
  const before = await imageId();
  await site.run("post", `${path}/start`);
  expect(await imageId()).not.toBe(before);
  await site.run("post", `${path}/stop`);
  expect(await imageId()).toBe(before);
  expect(await site.rest.list(`${path}/snapshots`)).toMatchObject([{ snapshot_type: "active" }]);
});

test("VMs spread over the hosts, and migrate", async () => {
  const host = "<name>host2</name><address>host2.example.com</address><root_password>x</root_password>";
  const { id } = await site.run("post", "/hosts", `<host>${host}<cluster><name>Default</name></cluster></host>`);
  const { path } = await site.addRunningVm();
  expect((await site.rest.get(path)).host.id).toBe(id);
  await site.run("post", `${path}/migrate`);
  expect(await site.rest.get(path)).toMatchObject({
    status: "up",
    host: { id: (await site.rest.find("/hosts", "host1")).id },
  });
});

test("a VM comes back from the simulator's own OVF", async () => {
  const vm = await site.addVm(
    "<description>a &lt; b</description><type>desktop</type><os><type>rhel_9x64</type><boot><devices><device>network</device><device>hd</device></devices></boot></os>",
  );
  const read = () => site.rest.get(`${vm.path}?follow=nics,disk_attachments`);
  const { creation_time: _created, stop_time: _stopped, quota: _quota, ...before } = await read();
  const { data } = (await site.rest.get(`${vm.path}?all_content=true`)).initialization.configuration;
  await site.run("delete", `${vm.path}?detach_only=true`);
  const configuration = `<configuration><type>ovf</type><data><![CDATA[${data}]]></data></configuration>`;
  await site.run(
    "post",
    "/vms",
    `<vm><cluster><name>Default</name></cluster><initialization>${configuration}</initialization></vm>`,
  );
  expect(await read()).toMatchObject(before);
});

test("seeded VMs are whole", async () => {
  const id = seedVms(site.engine, { count: 3 })[2];
  await site.run("post", `/vms/${id}/start`);
  expect(await site.rest.get(`/vms/${id}?follow=nics,disk_attachments.disk`)).toMatchObject({
    name: "vm-00002",
    status: "up",
    nics: { nic: { name: "nic1" } },
    disk_attachments: { disk_attachment: { bootable: "true", disk: { alias: "root", status: "ok" } } },
  });
});
