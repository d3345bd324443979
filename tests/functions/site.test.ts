import { Driver, type Json } from "../support/driver";
import { startTestSimulator, type TestSimulator, type Xml } from "../support/simulator";
import { YamlProject } from "../support/stack";

let simulator: TestSimulator;
let stack: Driver;
let host: Xml;

beforeAll(async () => {
  simulator = await startTestSimulator();
  stack = new Driver(simulator.env);
  [host] = await simulator.rest.list("/hosts");
  simulator.seedVms({ count: 2 });
});
afterAll(() => simulator.close());

const items = async (lookup: string, args?: Json): Promise<Json[]> => (await stack.invoke(lookup, args)).items;

test("the engine's version, summary, levels and CPU types", async () => {
  expect(await stack.invoke("getEngine")).toMatchObject({
    product: "oVirt Engine",
    version: (await simulator.rest.get("")).product_info.version.full_version,
    major: 4,
    minor: 5,
    summary: { vms: { total: 2, active: 0 }, hosts: { total: 1, active: 1 }, storageDomains: { total: 1 } },
  });
  const levels = await stack.invoke("getClusterLevels");
  expect(levels.items.map(({ version }: Json) => version).join()).toBe("4.2,4.3,4.4,4.5,4.6,4.7,4.8");
  expect(levels.newest).toBe("4.8");
  expect(levels.items[0].permits).toContainEqual({ name: "create_host", administrative: true });
  expect(await items("getCpuTypes", { version: "4.2" })).toEqual(levels.items[0].cpuTypes);
  expect(await items("getCpuTypes")).toContainEqual({ name: "Intel Nehalem Family", architecture: "x86_64", level: 1 });
  await expect(items("getCpuTypes", { version: "3.0" })).rejects.toThrow(/only 4.2, /);
});

test.each(["3.6", "4.2"])("look-ups on an engine %s", async (engineVersion) => {
  const older = await startTestSimulator({ engineVersion });
  try {
    const driver = new Driver(older.env);
    const { major, minor } = await driver.invoke("getEngine");
    expect(`${major}.${minor}`).toBe(engineVersion);
    expect((await driver.invoke("getClusterLevels")).newest).toBe(engineVersion);
    expect((await driver.invoke("getCpuTypes")).items).not.toEqual([]);
    const [{ id }] = (await driver.invoke("getHosts", { search: "status=up" })).items;
    for (const lookup of ["getHostNics", "getHostNumaNodes", "getStatistics"])
      expect((await driver.invoke(lookup, { host: id })).items).not.toEqual([]);
    expect((await driver.invoke("getIscsiTargets", { host: id, address: "san.example.com" })).items).toHaveLength(1);
    expect((await driver.invoke("getEvents", { max: 2 })).items).toHaveLength(2);
    expect((await driver.invoke("getIsoFiles")).items).toEqual([]);
  } finally {
    await older.close();
  }
});

test("a host's NICs and NUMA nodes", async () => {
  const slaves = ["eth1", "eth2"].map((name) => `<host_nic><name>${name}</name></host_nic>`).join("");
  await simulator.rest.post(
    `/hosts/${host.id}/setupnetworks`,
    `<action><modified_bonds><host_nic><name>bond0</name><bonding><slaves>${slaves}</slaves></bonding></host_nic></modified_bonds></action>`,
  );
  const [bond, eth0] = await items("getHostNics", { host: host.name });
  expect(bond).toMatchObject({ name: "bond0", type: "bond", members: ["eth1", "eth2"], bondOptions: { mode: "4" } });
  const { id: network } = await simulator.rest.find("/networks", "ovirtmgmt");
  expect(eth0).toMatchObject({ name: "eth0", type: "physical", network, mtu: 1500, speed: 1e9, members: [] });

  const [node] = await items("getHostNumaNodes", { host: host.id });
  expect(node).toMatchObject({ index: 0, memory: Number(host.memory) / 2, distances: [10, 21] });
  expect(node.cpus.slice(0, 2)).toEqual([0, 1]);
});

test("iSCSI targets, and their LUNs once the host has logged in", async () => {
  const portal = { address: "san.example.com", username: "chap", password: "planted-chap-secret" };
  simulator.site.requireChap(portal.address, portal.username, portal.password);
  const [found] = await items("getIscsiTargets", { host: host.name, ...portal });
  expect(found).toEqual({ address: portal.address, port: 3260, target: expect.stringMatching(/^iqn\./) });
  const iscsi = async (login?: Json) =>
    (await items("getHostLuns", { host: host.name, login })).filter(({ type }) => type === "iscsi");
  expect(await iscsi()).toEqual([]);
  await expect(iscsi({ ...portal, target: found.target, password: "wrong" })).rejects.toThrow(/authorization failure/);
  const [lun] = await iscsi({ ...portal, target: found.target });
  const raw = await simulator.rest.get(`/hosts/${host.id}/storage/${lun.id}`);
  expect(lun).toMatchObject({ ...found, status: "free", size: Number(raw.logical_units.logical_unit.size) });
});

test("statistics of each kind of object", async () => {
  const values = async (args: Json) => (await stack.invoke("getStatistics", args)).values;
  const vm = await simulator.rest.find("/vms", "vm-00000");
  const [[nic], [disk]] = [
    await simulator.rest.list(`/vms/${vm.id}/nics`),
    await simulator.rest.list(`/vms/${vm.id}/diskattachments`),
  ];
  expect(await values({ host: host.name })).toMatchObject({ "memory.total": Number(host.memory), "swap.used": 0 });
  expect(await values({ host: host.name, numaNode: 0 })).not.toHaveProperty(["swap.used"]);
  expect(await values({ host: host.name, nic: "eth0" })).toHaveProperty(["errors.total.rx"]);
  expect(await values({ vm: vm.name })).toMatchObject({ "memory.installed": Number(vm.memory) });
  expect(await values({ vm: vm.id, nic: nic.name })).toHaveProperty(["data.total.tx"]);
  expect(await items("getStatistics", { disk: disk.id })).toContainEqual({
    name: "data.current.read",
    description: "Read data rate",
    unit: "bytes_per_second",
    kind: "gauge",
    value: 0,
  });
  await expect(values({ host: host.name, nic: "eth*" })).rejects.toThrow(/no "eth\*", only eth0/);
  await expect(values({ host: host.name, vm: vm.id })).rejects.toThrow(/exactly one/);
  await expect(values({ vm: vm.id, numaNode: 0 })).rejects.toThrow(/goes with a host/);
});

test("ISO files on ISO and data domains", async () => {
  const { rest } = simulator;
  const [[data], [dataCenter]] = [await rest.list("/storagedomains"), await rest.list("/datacenters")];
  const iso = await rest.post(
    "/storagedomains",
    `<storage_domain><name>iso</name><type>iso</type><host id="${host.id}"/><storage><type>nfs</type><address>nas.example.com</address><path>/iso</path></storage></storage_domain>`,
  );
  await rest.post(`/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${iso.id}"/>`);
  for (const file of ["a.iso", "drivers.vfd"]) simulator.site.addIsoFile("iso", file);
  const disk = await rest.post(
    "/disks",
    `<disk><name>b.iso</name><content_type>iso</content_type><format>raw</format><provisioned_size>1048576</provisioned_size><storage_domains><storage_domain id="${data.id}"/></storage_domains></disk>`,
  );
  const all = [
    { id: "a.iso", name: "a.iso", storageDomain: iso.id },
    { id: disk.id, name: "b.iso", storageDomain: data.id },
  ];
  expect(await items("getIsoFiles")).toEqual(all);
  expect(await items("getIsoFiles", { storageDomain: "iso" })).toEqual([all[0]]);
  expect(await items("getIsoFiles", { name: "b.iso" })).toEqual([all[1]]);
  expect(await items("getIsoFiles", { name: "*.iso" })).toEqual([]);
});

test("events, newest first, over several pages", async () => {
  const [{ index: after }] = await items("getEvents", { max: 1 });
  const vm = await simulator.rest.find("/vms", "vm-00001");
  for (let round = 0; round < 230; round++)
    await simulator.rest.put(`/vms/${vm.id}`, `<vm><comment>${round}</comment></vm>`);
  const raw = (await simulator.rest.list(`/events?from=${after}`)).map(({ id }) => Number(id));
  expect(raw.length).toBeGreaterThanOrEqual(230);
  expect((await items("getEvents", { after, max: 1000 })).map(({ index }) => index)).toEqual(raw);
  expect((await items("getEvents", { max: 210 })).map(({ index }) => index)).toEqual(raw.slice(0, 210));
  const found = await items("getEvents", { search: "vm.name=vm-00001" });
  expect(found).toHaveLength(100);
  expect(found[0]).toMatchObject({ vm: vm.id, severity: "normal", time: expect.stringMatching(/^\d{4}-.*Z$/) });
});

test("a YAML program reads through the real CLI", async () => {
  const call = (name: string, args: object) => ({ "fn::invoke": { function: `ovirt:index:${name}`, arguments: args } });
  const project = await YamlProject.create(simulator.env, {
    variables: { node: call("getHost", { name: host.name }), roles: call("getRoles", { search: "name=Super*" }) },
    outputs: { cluster: "${node.cluster}", role: "${roles.items[0].name}" },
  });
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(JSON.parse(await project.pulumi("stack", "output", "--json"))).toEqual({
    cluster: host.cluster.id,
    role: "SuperUser",
  });
}, 300_000);
