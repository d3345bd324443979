import { directory } from "../../simulator/access/records";
import { Driver, expectSettled, type Json, UNKNOWN } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";

let simulator: TestSimulator;
let stack: Driver;

beforeEach(async () => {
  simulator = await startTestSimulator();
  stack = new Driver(simulator.env);
});
afterEach(() => simulator.close());

const ALICE = { name: "alice", domain: "staff-authz" };
const grantsOf = async (user: string) => (await stack.invoke("getPermissions", { user })).ids;

test("field report 16: a Keycloak name is sent intact, and a name without a profile is shown the form", async () => {
  simulator.addAccount("kim@ovirt", [], "internalsso");
  const kim = await stack.create("User", "kim", { name: "kim@ovirt", domain: "internalsso-authz" });
  await expectSettled(kim, { name: "kim@ovirt", domain: "internalsso-authz" });
  await stack.create("Permission", "kim", { user: kim.outputs.userName, role: "SuperUser" });
  const tagAs = (OVIRT_USERNAME: string) =>
    new Driver({ ...simulator.env, OVIRT_USERNAME }).create("Tag", "t", { name: "t" });

  await tagAs("kim@ovirt@internalsso");
  expect(await simulator.rest.find("/tags", "t")).toBeDefined();
  for (const name of ["kim@ovirt", "kim"])
    await expect(tagAs(name)).rejects.toThrow(/No valid profile[^]*"admin@ovirt@internalsso" with Keycloak/);
});

test("of two groups with one name, the one in the given namespace is registered", async () => {
  const group = { name: "Domain Admins", domain: "staff-authz" };
  for (const namespace of ["dc=east", "dc=west"])
    directory(simulator.engine).groups.push({ entryId: namespace, profile: "staff", name: group.name, namespace });
  const { id } = await stack.create("Group", "west", { ...group, namespace: "dc=west" });
  expect(await simulator.rest.get(`/groups/${id}`)).toMatchObject({ name: group.name, namespace: "dc=west" });
  await expect(stack.create("Group", "far", { ...group, namespace: "dc=far" })).rejects.toThrow(
    /no group .* in dc=far/,
  );
});

test("a grant on an object is apart from the same grant above it", async () => {
  const { id: user } = await stack.create("User", "alice", ALICE);
  const targets = [
    {},
    { dataCenter: "Default" },
    { cluster: "Default" },
    { network: "ovirtmgmt" },
    { vnicProfile: "ovirtmgmt" },
  ];
  const grants = [];
  for (const target of targets)
    grants.push(await stack.create("Permission", "p", { user, role: "UserRole", ...target }));
  const ids = grants.map(({ id }) => id);
  expect(new Set(ids).size).toBe(targets.length);

  for (const [index, target] of targets.entries()) {
    const imported = await stack.resource("Permission").import(ids[index]!);
    expect(Object.keys(imported.inputs).sort()).toEqual([...Object.keys(target), "role", "user"].sort());
    expect((await stack.invoke("getPermissions", { role: "UserRole", ...target })).ids).toEqual([ids[index]]);
  }
  const everyones = (await stack.invoke("getPermissions", { group: "Everyone" })).items.flatMap(Object.keys);
  expect(everyones).toEqual(
    expect.arrayContaining(["template", "vnicProfile", "cpuProfile", "diskProfile", "macPool"]),
  );
  while (grants.length > 0) {
    await grants.pop()!.destroy();
    expect((await grantsOf(user)).sort()).toEqual(ids.slice(0, grants.length).sort());
  }
});

test("taking the object out of a grant replaces it, and an empty one never means the system", async () => {
  const { id: user } = await stack.create("User", "alice", ALICE);
  const grant = await stack.create("Permission", "p", { user, role: "UserRole", cluster: "Default" });
  await expect(grant.preview({ user, role: "UserRole", cluster: "" })).rejects.toThrow(/cluster: it is empty/);
  expect((await grant.up({ user, role: "UserRole" })).op).toBe("replace");
  expect((await simulator.rest.list("/permissions")).map(({ id }) => id)).toContain(grant.id);
  expect(await grantsOf(user)).toEqual([grant.id]);
});

test.each<[string, Json]>([
  ["User", ALICE],
  ["Group", { name: "operators", domain: "staff-authz" }],
  ["Permission", { group: "Everyone", role: "UserRole", cluster: "Default" }],
  ["Qos", { name: "slow", dataCenter: "Default", type: "storage" }],
])("two resources never share one %s, and a lost reply loses none", async (type, inputs) => {
  simulator.faults.inject({ kind: "cut-after", method: "POST", path: /(users|groups|permissions|qoss)$/ });
  const twins = [stack.resource(type, "a"), stack.resource(type, "b")];
  await stack.together(() => Promise.allSettled(twins.map((it) => it.up(inputs))));
  expect(simulator.faults.injected).toHaveLength(1);
  const owners = twins.filter(({ state }) => state);
  expect(owners).toHaveLength(1);
  await expectSettled(owners[0]!, inputs);
  await expect(stack.resource(type, "c").preview(inputs)).rejects.toThrow(
    new RegExp(`already[^]*import[^]*${owners[0]!.id}`),
  );
});

test("a grant to Everyone on the system, which could never be revoked, is not made", async () => {
  const forGood = { group: "Everyone", role: "SuperUser" };
  const refusal = /group: The engine never removes .* dataCenter/;
  const grant = stack.resource("Permission");
  await expect(grant.preview({ ...forGood, role: UNKNOWN })).rejects.toThrow(refusal);
  await expect(grant.up(forGood)).rejects.toThrow(refusal);
  await grant.preview({ ...forGood, cluster: UNKNOWN });
  await grant.up({ ...forGood, cluster: "Default" });
  await expect(grant.up(forGood)).rejects.toThrow(refusal);
  await expectSettled(grant, { ...forGood, cluster: "Default" });
});

test("a grant to Everyone on the system that exists is kept, and says why it cannot go", async () => {
  const forGood = { group: "Everyone", role: "UserRole" };
  const [role, group] = [
    await simulator.rest.find("/roles", "UserRole"),
    await simulator.rest.find("/groups", "Everyone"),
  ];
  const { id } = await simulator.rest.post(
    "/permissions",
    `<permission><role id="${role.id}"/><group id="${group.id}"/></permission>`,
  );
  await expect(stack.resource("Permission").up(forGood)).rejects.toThrow(new RegExp(`already[^]*import[^]*${id}`));
  const grant = await stack.resource("Permission").import(id);
  await grant.up(forGood);
  await expectSettled(grant, forGood);
  await expect(grant.preview({ ...forGood, cluster: "Default" })).rejects.toThrow(/never removes .*retainOnDelete/);
  await expect(grant.destroy()).rejects.toThrow(/never removes .*retainOnDelete/);
});

test("an account that the directory lacks is named", async () => {
  await expect(stack.create("User", "u", { ...ALICE, name: "nobody" })).rejects.toThrow(
    /staff-authz has no user "nobody"/,
  );
});

test("deletes leave what others depend on, and name it", async () => {
  const user = await stack.create("User", "alice", ALICE);
  const role = await stack.create("Role", "r", { name: "viewer", permits: ["login"] });
  const qos = await stack.create("Qos", "q", { dataCenter: "Default", type: "cpu", cpuLimit: 10 });
  const others = new Driver(simulator.env);
  const grant = await others.create("Permission", "p", { user: user.id, role: role.id, cluster: "Default" });
  const profile = await others.create("CpuProfile", "p", { name: "batch", cluster: "Default", qos: qos.id });

  await Promise.all([
    expect(user.destroy()).rejects.toThrow(/would revoke its permissions: viewer on the cluster Default/),
    expect(role.destroy()).rejects.toThrow(/Permissions is still associated/),
    expect(qos.destroy()).rejects.toThrow(/would lift the limits of CPU profile batch/),
  ]);
  expect([await grant.refresh(), await profile.refresh()]).toEqual([[], []]);

  await user.up({ ...ALICE, revokeOnDelete: true });
  await user.destroy();
  expect(await grant.refresh()).toEqual(["(deleted)"]);
}, 120_000);

test("what refers by name goes in the same destroy, in any order", async () => {
  const all = [
    await stack.create("User", "alice", ALICE),
    await stack.create("Role", "r", { name: "viewer", permits: ["login"] }),
    await stack.create("Qos", "q", { name: "slow", dataCenter: "Default", type: "cpu", cpuLimit: 10 }),
    await stack.create("Permission", "p", { user: "alice@staff-authz", role: "viewer", cluster: "Default" }),
    await stack.create("CpuProfile", "p", { cluster: "Default", qos: "slow" }),
  ];
  simulator.faults.inject({
    kind: "stall",
    method: "DELETE",
    path: /permissions|cpuprofiles/,
    times: 2,
    durationMs: 300,
  });
  await stack.together(() => Promise.all(all.map((it) => it.destroy())));
  expect(await simulator.rest.find("/roles", "viewer")).toBeUndefined();
  expect(await simulator.rest.find("/users", "alice")).toBeUndefined();
  expect((await stack.invoke("getQoses")).items).toEqual([]);
}, 120_000);

test("a profile refuses a QoS of another type in preview", async () => {
  const qos = await stack.create("Qos", "q", { name: "slow", dataCenter: "Default", type: "storage" });
  await expect(stack.resource("CpuProfile").preview({ cluster: "Default", qos: qos.id })).rejects.toThrow(
    /slow is a storage QoS; this takes a cpu QoS/,
  );
});

test("a Gluster volume stays while a storage domain lies on it", async () => {
  const { rest } = simulator;
  const [[cluster], [host]] = [await rest.list("/clusters"), await rest.list("/hosts")];
  await rest.put(`/clusters/${cluster.id}`, "<cluster><gluster_service>true</gluster_service></cluster>");
  const bricks = [{ host: host.id, directory: "/bricks/a" }];
  const volume = await stack.create("GlusterVolume", "v", {
    name: "vmstore",
    cluster: cluster.id,
    type: "distribute",
    bricks,
  });
  await rest.post(
    "/storagedomains",
    `<storage_domain><name>shared</name><type>data</type><host id="${host.id}"/><storage><type>glusterfs</type><vfs_type>glusterfs</vfs_type><path>${host.address}:/vmstore</path></storage></storage_domain>`,
  );
  await expect(volume.destroy()).rejects.toThrow(/storage domain shared lies on/);
  expect((await rest.find(`/clusters/${cluster.id}/glustervolumes`, "vmstore")).status).toBe("up");
}, 120_000);

test("a group with no administrator role manages VMs in the cluster that it was granted, and in no other", async () => {
  const { id: group } = await stack.create("Group", "operators", { name: "operators", domain: "staff-authz" });
  const [{ id: storageDomain }] = await simulator.rest.list("/storagedomains");
  const other = await stack.create("Cluster", "other", { name: "other", dataCenter: "Default" });
  await stack.create("Permission", "vms", { group, role: "PowerUserRole", cluster: "Default" });
  await stack.create("Permission", "disks", { group, role: "DiskCreator", storageDomain });

  const tenant = new Driver({ ...simulator.env, OVIRT_USERNAME: "carol@staff" });
  const inputs = {
    name: "own",
    cluster: "Default",
    disks: { root: { size: "1 GiB", storageDomain, bootable: true } },
    nics: { nic1: { vnicProfile: "ovirtmgmt" } },
    state: "running",
  };
  const vm = await tenant.create("Vm", "own", inputs);
  await vm.up({ ...inputs, comment: "mine" });
  await expectSettled(vm, { ...inputs, comment: "mine" });
  expect(await simulator.rest.find("/vms", "own")).toMatchObject({ status: "up", comment: "mine" });
  expect(await tenant.invoke("getVm", { name: "own", cluster: "Default" })).toMatchObject({ id: vm.id });
  await expect(tenant.create("Vm", "foreign", { cluster: other.id })).rejects.toThrow(/cluster|authorized/i);
  await vm.destroy();
  expect(await simulator.rest.list("/vms")).toEqual([]);
}, 120_000);
