import { PAGE_SIZE } from "../../provider/functions/search";
import { Driver, type Json } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";

let simulator: TestSimulator;
let stack: Driver;
/** Runs before the engine answers a request. */
let meddle: ((path: string) => Promise<unknown>) | undefined;

beforeEach(async () => {
  meddle = undefined;
  simulator = await startTestSimulator({
    wrapFront: (front) => async (request) => {
      await meddle?.(decodeURIComponent(request.path).replaceAll("+", " "));
      return front(request);
    },
  });
  stack = new Driver(simulator.env);
});
afterEach(() => simulator.close());

const names = async (lookup: string, args?: Json, driver = stack) =>
  (await driver.invoke(lookup, args)).items.map(({ name }: Json) => name);

const addDataCenter = (name: string) =>
  simulator.rest.post("/datacenters", `<data_center><name>${name}</name><local>false</local></data_center>`);

async function addGroups(count: number) {
  const all = Array.from({ length: count }, (_, index) => `team-${String(index).padStart(4, "0")}`);
  simulator.addAccount("erin", all);
  const ids: string[] = [];
  for (const name of all) {
    const xml = `<group><name>${name}</name><domain><name>staff-authz</name></domain></group>`;
    ids.push((await simulator.rest.post("/groups", xml)).id);
  }
  return ids;
}

test("a long list is read page by page, whole and in order", async () => {
  const ids = await addGroups(2 * PAGE_SIZE + 7);
  expect((await stack.invoke("getGroups", { search: "name=team-*" })).ids).toEqual(ids);
  const reads = simulator.requests.filter(({ path }) => path.includes("/groups?"));
  expect(reads.filter(({ path }) => path.includes(`max=${PAGE_SIZE}`))).toHaveLength(3);
  expect(reads.filter(({ path }) => !path.includes("max="))).toEqual([]);
  expect(await names("getGroups", { search: "name=team-* sortby name desc", max: 2 })).toEqual([
    "team-0406",
    "team-0405",
  ]);
});

test("an object that is removed between two pages hides no other", async () => {
  const [first, ...rest] = await addGroups(PAGE_SIZE + 5);
  meddle = async (path) => /page 2\b/.test(path) && simulator.rest.request("DELETE", `/groups/${first}`);
  expect((await stack.invoke("getGroups", { search: "name=team-*" })).ids).toEqual(rest);
});

test("a tenant gets all of their VMs, however many of others' come first", async () => {
  const own = simulator.seedVms({ count: PAGE_SIZE + 2 }).at(-1);
  const user = await stack.create("User", "alice", { name: "alice", domain: "staff-authz" });
  await stack.create("Permission", "own", { user: user.id, role: "UserVmManager", vm: own });
  const tenant = new Driver({ ...simulator.env, OVIRT_USERNAME: "alice@staff" });
  expect((await tenant.invoke("getVms", { search: "name=vm-* sortby name asc" })).ids).toEqual([own]);
  expect((await tenant.invoke("getVms", { search: "name=other sortby name asc" })).ids).toEqual([]);
  await expect(tenant.invoke("getVms", { search: "status=asleep" })).rejects.toThrow(/does not understand/);
  await expect(tenant.invoke("getVm", { name: "vm-00000" })).rejects.toThrow(/that this user can see/);
  expect(await tenant.invoke("getEngine")).not.toHaveProperty("summary");
});

test("a name is never search syntax, a path or an id", async () => {
  const hostile = [
    "*",
    "a or name=*",
    "A",
    "a",
    "it's; x",
    '"a"',
    "a\\",
    "page 2",
    "sortby name",
    "Default/a",
    "100% &?#",
    "or",
  ];
  hostile.push("00000000-0000-0000-0000-000000000009");
  const ids: string[] = [];
  for (const name of hostile) ids.push((await stack.create("Network", "n", { name, dataCenter: "Default" })).id);
  for (const [index, name] of hostile.entries())
    expect(await stack.invoke("getNetwork", { name })).toMatchObject({ name, id: ids[index] });
  for (const name of ["ovirt*", "OVIRTMGMT", "x or name=ovirtmgmt", "../vms"])
    await expect(stack.invoke("getNetwork", { name })).rejects.toThrow(`There is no network named "${name}"`);
});

test("a name in several places lists them, and a holder picks one", async () => {
  const { id } = await addDataCenter("second");
  await expect(stack.invoke("getNetwork", { name: "ovirtmgmt" })).rejects.toThrow(
    /matches 2 networks: .*second\/ovirtmgmt.*Give dataCenter or the id/,
  );
  expect((await stack.invoke("getNetwork", { name: "ovirtmgmt", dataCenter: "second" })).dataCenter).toBe(id);
  expect((await stack.invoke("getQuotas", { dataCenter: "second" })).items).toMatchObject([{ dataCenter: id }]);
  expect(await names("getVnicProfiles", { dataCenter: id })).toEqual(["ovirtmgmt"]);
  expect(await names("getHosts", { dataCenter: "second" })).toEqual([]);
  expect(await names("getHosts", { dataCenter: "Default", cluster: "Default" })).toHaveLength(1);
  await expect(stack.invoke("getCluster", { name: "Default", dataCenter: "second" })).rejects.toThrow(
    /in that data center/,
  );
});

test("a collection that the engine cannot search is filtered by name, and any other search is refused", async () => {
  expect(await names("getRoles", { search: "name=super*" })).toEqual(["SuperUser"]);
  expect(await names("getRoles", { search: 'name="p*user*role"' })).toEqual(["PowerUserRole"]);
  expect(await names("getRoles", { search: "name=Super.ser" })).toEqual([]);
  expect(await names("getVnicProfiles", { search: "name=ovirtmgmt" })).toEqual(["ovirtmgmt"]);
  await expect(stack.invoke("getRoles", { search: "description=x" })).rejects.toThrow(/cannot search roles/);
});

test("bad arguments are errors, never an empty list", async () => {
  const refusals: [string, Json, RegExp][] = [
    ["getHosts", { search: "status=asleep" }, /does not understand "status=asleep"/],
    ["getHosts", { search: "colour=red" }, /does not understand/],
    ["getHosts", { search: "name=a or" }, /does not understand/],
    ["getHosts", { search: "sortby colour" }, /does not understand/],
    ["getEvents", { search: "severity=grave" }, /does not understand/],
    ["getHosts", { search: "name=it's" }, /cannot search for '/],
    ["getHosts", { search: 'name="a' }, /not closed/],
    ["getHosts", { search: "name=* page 2" }, /every page is read/],
    ["getHosts", { search: "" }, /search/],
    ["getHosts", { cluster: "" }, /There is no cluster/],
    ["getHosts", { cluster: "absent" }, /There is no cluster named/],
    ["getHosts", { cluster: "00000000-0000-0000-0000-00000000000f" }, /There is no cluster/],
    ["getHost", {}, /either a name or an id/],
    ["getHost", { id: "host1" }, /is not an id/],
  ];
  for (const [lookup, args, message] of refusals) await expect(stack.invoke(lookup, args)).rejects.toThrow(message);
  expect(await names("getHosts", { search: "status=down" })).toEqual([]);
});
