import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { addVms, DISK, vmXml } from "../simulator/plain-vms";

let sim: TestSimulator;
let cluster: string;

beforeEach(async () => {
  sim = await startTestSimulator();
  cluster = (await sim.rest.find("/clusters", "Default")).id;
});
afterEach(() => sim.close());

const staff = "<domain><name>staff-authz</name></domain>";

describe("a user with no administrator role", () => {
  const give = (path: string, role: string, holder: string) =>
    sim.rest.post(`${path}/permissions`, `<permission><role><name>${role}</name></role>${holder}</permission>`);

  test("manages VMs in a granted cluster, and makes disks only where granted", async () => {
    const { id } = await sim.rest.post("/users", `<user><user_name>alice@staff-authz</user_name>${staff}</user>`);
    await give(`/clusters/${cluster}`, "UserVmManager", `<user id="${id}"/>`);
    const alice = sim.restAs("alice@staff");
    const vm = await alice.post("/vms", vmXml("hers", cluster));
    expect((await alice.request("POST", `/vms/${vm.id}/diskattachments`, DISK)).status).toBe(403);

    await give(
      `/storagedomains/${(await sim.rest.find("/storagedomains", "data")).id}`,
      "DiskCreator",
      `<user id="${id}"/>`,
    );
    await alice.post(`/vms/${vm.id}/diskattachments`, DISK);
    sim.settle();
    await alice.post(`/vms/${vm.id}/start`);
    sim.settle();
    expect(await alice.get(`/vms/${vm.id}`)).not.toHaveProperty("host");
    expect(await sim.rest.get(`/vms/${vm.id}`)).toMatchObject({ status: "up", host: expect.anything() });
    expect((await alice.request("PUT", `/clusters/${cluster}`, "<cluster/>")).status).toBe(403);
  });

  test("gets in through a group, and does only what the role permits", async () => {
    const [vm] = await addVms(sim.rest, cluster, "shared", "hidden");
    const carol = sim.restAs("carol@staff");
    expect((await carol.request("GET", "/vms")).status).toBe(401);
    const { id } = await sim.rest.post("/groups", `<group><name>operators</name>${staff}</group>`);
    await give(`/vms/${vm}`, "UserRole", `<group id="${id}"/>`);
    expect(await carol.list("/vms")).toMatchObject([{ name: "shared" }]);
    expect((await carol.request("DELETE", `/vms/${vm}`)).status).toBe(403);
  });
});

test("the last SuperUser permission stays", async () => {
  const own = (await sim.rest.list("/permissions")).find(({ user }) => user);
  expect((await sim.rest.request("DELETE", `/permissions/${own.id}`)).status).toBe(409);
});
