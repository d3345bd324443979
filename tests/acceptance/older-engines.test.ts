import { join } from "node:path";
import { Driver, expectSettled, UNKNOWN } from "../support/driver";
import { Program } from "../support/program";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { bareSite, inventory } from "../support/site";
import { inlineStack, programIn } from "../support/stack";

const ENTRY = join(__dirname, "../../examples/lab/index.ts");
const rootPassword = "planted-root-password";

let simulator: TestSimulator;
afterEach(() => simulator.close());

test.each(["3.1", "3.6", "4.3"])(
  "the lab example goes through up, drift, repair, import and destroy on %s",
  async (engineVersion) => {
    const { rest, env } = (simulator = await startTestSimulator({ engineVersion, fresh: true, timeScale: 0.003 }));
    const asFound = await inventory(rest);
    const stack = new Driver(env);
    const program = new Program(stack).load(ENTRY, { rootPassword });
    await program.up();
    expect(await program.changes()).toEqual({});

    const db = await rest.find("/vms", "db");
    const [nic] = await rest.list(`/vms/${db.id}/nics`);
    const app = (await rest.get(`/vnicprofiles/${nic.vnic_profile.id}`)).network.id;
    const [host, domain] = [(await rest.list("/hosts"))[0].id, (await rest.list("/storagedomains"))[0].id];
    const pgdata = (await rest.list("/disks")).find(
      ({ provisioned_size }) => Number(provisioned_size) === 100 * 2 ** 30,
    ).id;
    async function expectBuilt() {
      expect(await rest.get(`/vms/${db.id}`)).toMatchObject({
        name: "db",
        status: "up",
        memory: String(8 * 2 ** 30),
        cpu: { topology: { sockets: "4" } },
      });
      expect((await rest.list(`/vms/${db.id}/diskattachments`)).map(({ active }) => active)).toEqual(["true", "true"]);
      const carriers = (await rest.list(`/hosts/${host}/nics`))
        .filter(({ network }) => network)
        .map(({ name }) => name);
      expect(carriers.sort()).toEqual(["eth0", "eth1.100"]);
    }
    await expectBuilt();

    await rest.put(`/vms/${db.id}`, "<vm><name>renamed</name></vm>");
    await rest.delete(`/vms/${db.id}/diskattachments/${pgdata}`).then(simulator.settle);
    await rest.post(
      `/hosts/${host}/setupnetworks`,
      `<action><modified_network_attachments><network_attachment><network id="${app}"/><host_nic><name>eth2</name></host_nic></network_attachment></modified_network_attachments></action>`,
    );
    expect(await program.changes()).toEqual({
      "Vm db": ["name"],
      "Host node1": ["networks[0].nic"],
      "DiskAttachment pgdata": ["(deleted)"],
    });
    await program.up();
    await expectBuilt();
    expect(await program.changes()).toEqual({});

    const ids = {
      DataCenter: "lab",
      Cluster: "lab",
      Network: app,
      Host: host,
      StorageDomain: domain,
      Vm: "db",
      Disk: pgdata,
      DiskAttachment: `${db.id}/${pgdata}`,
    };
    for (const [type, id] of Object.entries(ids)) {
      const imported = await new Driver(env).resource(type).import(id);
      await expectSettled(imported, imported.inputs);
    }

    await program.destroy();
    expect(await inventory(rest)).toEqual(asFound);
    const warnings = stack.logs.filter((line) => line.startsWith("warning"));
    expect(warnings).toEqual(
      engineVersion === "4.3" ? [] : [expect.stringMatching(/CPU type/), expect.stringMatching(/last domain/)],
    );
  },
  600_000,
);

test("a stack made on 3.6 by the real CLI shows no change once the engine is 4.x", async () => {
  simulator = await startTestSimulator({ engineVersion: "3.6", fresh: true });
  const stack = await inlineStack(simulator.env, programIn(ENTRY), { project: "lab" });
  await stack.setConfig("rootPassword", { value: rootPassword, secret: true });
  await stack.up();

  simulator.upgrade("4.3");
  await stack.preview({ expectNoChanges: true });
  await stack.refresh({ expectNoChanges: true });
  await stack.preview({ expectNoChanges: true });
  expect(simulator.requests.some(({ path }) => path.includes("follow="))).toBe(true);
}, 600_000);

test.each([
  ["3.1", "Vm", { cluster: "Default", comment: "ours" }, /comment.*needs engine 3\.3/],
  ["3.6", "AffinityLabel", {}, /AffinityLabel needs engine 4\.0/],
  [
    "3.6",
    "Vm",
    { cluster: "Default", fromBackup: { repository: "backups", vm: "db" } },
    /fromBackup.*needs engine 4\.0/,
  ],
  ["4.1", "Vm", { cluster: "Default", finalBackup: { repository: "backups" } }, /strategy.*needs engine 4\.2.* or ssh/],
  ["4.1", "VmExport", { vm: UNKNOWN, ova: { host: "host1", directory: "/srv" } }, /ova.*needs engine 4\.2/],
  ["4.3", "Backup", { vm: UNKNOWN, repository: "backups", strategy: "cbt" }, /strategy.*needs engine 4\.4/],
  [
    "4.3",
    "Disk",
    { storageDomain: "data", size: "1 GiB", incrementalBackup: true },
    /incrementalBackup.*needs engine 4\.4/,
  ],
])("on %s, what a %s cannot have fails in preview", async (engineVersion, type, inputs, message) => {
  simulator = await startTestSimulator({ engineVersion });
  await expect(new Driver(simulator.env).resource(type).preview(inputs)).rejects.toThrow(message);
});

test("on 3.6, destroying a local data center stops at its host, and ends once it is done as advised", async () => {
  const { rest, env } = (simulator = await startTestSimulator({ engineVersion: "3.6" }));
  const stack = new Driver(env);
  const { dataCenter, cluster, host, domainInputs } = await bareSite(stack, "edge", { local: true });
  const inputs = domainInputs("images", { nfs: undefined, local: { path: "/images" } });
  await (await stack.create("StorageDomain", "images", inputs)).destroy();
  await expect(host.destroy()).rejects.toThrow(/Force Remove on data center edge/);
  await rest.delete(`/datacenters/${dataCenter.id}?force=true`);
  for (const resource of [host, cluster, dataCenter]) await resource.destroy();
  expect([await rest.find("/hosts", "edge1"), await rest.find("/clusters", "edge")]).toEqual([undefined, undefined]);
  expect(simulator.site.wasFormatted("/images")).toBe(false);
});

describe.each(["3.1", "3.6"])("on %s", (engineVersion) => {
  let stack: Driver;
  beforeEach(async () => {
    simulator = await startTestSimulator({ engineVersion });
    stack = new Driver(simulator.env);
  });
  const disks = { root: { size: "1 GiB", storageDomain: "data", bootable: true } };

  test("a VM is exported and imported as a copy", async () => {
    await stack.create("StorageDomain", "exports", {
      name: "exports",
      type: "export",
      dataCenter: "Default",
      host: "host1",
      nfs: { address: "nas", path: "/exports" },
    });
    const db = await stack.create("Vm", "db", { name: "db", cluster: "Default", memory: "2 GiB", disks });
    await stack.create("VmExport", "db", { vm: db.id, exportDomain: "exports" });
    const copy = await stack.create("Vm", "copy", {
      name: "copy",
      cluster: "Default",
      fromExport: { exportDomain: "exports", vm: "db" },
    });
    expect(await simulator.rest.get(`/vms/${copy.id}`)).toMatchObject({ name: "copy", memory: String(2 ** 31) });
    expect(await simulator.rest.list(`/vms/${copy.id}/diskattachments`)).toHaveLength(1);
  });

  test("destroying a VM leaves a disk that it does not own", async () => {
    const db = await stack.create("Vm", "db", { cluster: "Default", disks });
    const pgdata = await stack.create("Disk", "pgdata", { name: "pgdata", storageDomain: "data", size: "1 GiB" });
    await stack.create("DiskAttachment", "pgdata", { vm: db.id, disk: pgdata.id });
    await db.destroy();
    simulator.settle();
    const left = (await simulator.rest.list("/disks")).filter(({ content_type }) => content_type === "data");
    expect(left).toMatchObject([{ alias: "pgdata", status: "ok" }]);
  });

  test("the look-ups list what is there", async () => {
    await stack.create("Vm", "db", { name: "db", cluster: "Default", disks });
    const expected = {
      getDataCenters: "Default",
      getClusters: "Default",
      getHosts: "host1",
      getStorageDomains: "data",
      getNetworks: "ovirtmgmt",
      getVms: "db",
      getDisks: "root",
      getTemplates: "Blank",
      getRoles: "SuperUser",
    };
    for (const [lookup, name] of Object.entries(expected)) {
      expect((await stack.invoke(lookup)).items).toContainEqual(
        expect.objectContaining({ name: expect.stringContaining(name) }),
      );
    }
    expect((await stack.invoke("getHostLuns", { host: "host1" })).items).not.toEqual([]);
  });

  test("a user who is no administrator reads a VM of their own", async () => {
    const db = await stack.create("Vm", "db", { name: "db", cluster: "Default" });
    const alice = await stack.create("User", "alice", { name: "alice", domain: "staff-authz" });
    await stack.create("Permission", "alice", { user: alice.id, role: "UserVmManager", vm: db.id });
    const asAlice = new Driver({ ...simulator.env, OVIRT_USERNAME: "alice@staff" });
    expect(await asAlice.invoke("getVm", { id: db.id })).toMatchObject({ name: "db" });
  });
});
