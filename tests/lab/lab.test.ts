/** The suite's own promises to whoever lends it a lab. The simulator plays the real engine. */
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { Driver, expectSettled } from "../support/driver";
import { fixturesOn } from "../support/image-site";
import { startLocalSimulator, type TestSimulator } from "../support/simulator";
import { bareSite, hostInputs, inventory, iscsiLun, nfs, TARGET } from "../support/site";
import { scratchFolder } from "../support/stack";
import { runningVm } from "../support/vm-site";
import { sitesOf, type Lab } from "./lab-file";
import { reasonToSkip } from "./not-offered";
import { openSite } from "./open";
import { begin, end, labFrom } from "./run";

const SITE = {
  hosts: ["a", "b"].map((name) => ({ address: `${name}.lab.example.com`, rootPassword: "<lab&secret>" })),
  nics: ["eth0", "eth3", "eth1", "eth2"],
  nfs: ["filer.lab.example.com:/one", "filer.lab.example.com:/two"],
  iscsi: { address: "198.51.100.7", target: TARGET, luns: [iscsiLun(5)] },
  directories: [{ name: "staff-authz", profile: "staff", password: "unset", users: ["dave"] }],
};

async function everything({ rest }: TestSimulator) {
  const more = ["disks", "templates", "tags", "users", "permissions", "macpools"];
  return { ...(await inventory(rest)), more: await Promise.all(more.map((name) => rest.list(`/${name}`))) };
}

function labTest(title: string, body: (lab: Lab, engine: TestSimulator) => Promise<void>) {
  test.concurrent(title, async () => {
    const engine = await startLocalSimulator();
    try {
      await fixturesOn(engine.rest).addVm("web");
      engine.site.requireRootPassword(SITE.hosts[0].address, SITE.hosts[0].rootPassword);
      const file = join(scratchFolder(), "lab.yaml");
      const directories = [{ ...SITE.directories[0], password: engine.password }];
      writeFileSync(file, stringify({ prefix: "trial", sites: [{ ...SITE, directories }] }));
      await body(labFrom({ ...engine.env, OVIRT_LAB: file, OVIRT_LIVE_TEST: "1" }), engine);
    } finally {
      await engine.close();
    }
  });
}

labTest(
  "it works under its prefix on what is lent, and a later run removes all that a killed one left",
  async (lab, engine) => {
    const asFound = await everything(engine);
    await begin(lab);
    const site = await openSite(lab, {});
    const stack = new Driver(site.env);
    const inputs = { ...runningVm, name: "web", deleteProtected: true };
    await expectSettled(await stack.create("Vm", "web", inputs), inputs);
    const network = {
      name: "app",
      dataCenter: "Default",
      vlan: 9,
      clusters: [{ cluster: "Default", required: false }],
    };
    await stack.create("Network", "app", network);
    const second = hostInputs("second", "Default", { networks: [{ network: "app", nic: "eth1" }] });
    const host = await stack.create("Host", "second", second);
    await expectSettled(host, second);
    const blocks = { dataCenter: "Default", iscsi: { address: "192.0.2.20", target: TARGET, luns: [iscsiLun(1)] } };
    await expectSettled(await stack.create("StorageDomain", "blocks", blocks), blocks);
    await (await stack.create("StorageDomain", "kept", { dataCenter: "Default", nfs: nfs("kept") })).destroy();
    await stack.create("User", "alice", { name: "alice", domain: "staff-authz" });
    await stack.create("Permission", "alice", { role: "UserRole", user: "alice@staff-authz" });
    expect((await site.restAs("alice@staff").request("GET", "/vms", "", { filter: "true" })).status).toBe(200);

    expect((await site.rest.list("/vms")).map(({ name }) => name)).toEqual(["web"]);
    expect((await engine.rest.list("/vms")).map(({ name }) => name).sort()).toEqual(["triala-web", "web"]);
    expect((await engine.rest.get(`/hosts/${host.id}`)).address).toBe("b.lab.example.com");
    expect(await engine.rest.find(`/hosts/${host.id}/nics`, "eth3.9")).toBeDefined();
    expect((await engine.rest.list("/users")).map(({ user_name }) => user_name)).toContain("dave@staff-authz");
    const holdDomains = () => ["/one", "/two", iscsiLun(5)].map((place) => engine.site.holdsDomain(place));
    expect(holdDomains()).toEqual([true, true, true]);

    await begin(lab);
    await end(lab);
    expect(await everything(engine)).toEqual(asFound);
    expect(holdDomains()).toEqual([false, false, false]);
    expect(existsSync(join(lab.folder, "triala.json"))).toBe(false);
  },
);

labTest("each test finds the site as the first did, and none reaches a foreign object", async (lab, engine) => {
  const foreign = await engine.rest.find("/vms", "web");
  await begin(lab);
  let site = await openSite(lab, {});
  const first = await inventory(site.rest);
  for (const method of ["PUT", "DELETE"])
    expect((await site.rest.request(method, `/vms/${foreign.id}`, "<vm/>")).body.detail).toMatch(/does not own/);
  await fixturesOn(site.rest).addVm("db", [{}], { running: true });
  await site.close();

  site = await openSite(lab, {});
  expect(await inventory(site.rest)).toEqual(first);
  await site.rest.put(`/clusters/${first.clusters[0]}`, "<cluster><comment>changed</comment></cluster>");
  await site.close();

  site = await openSite(lab, {});
  expect((await site.rest.find("/clusters", "Default")).comment).toBe("");
  await site.close();
  await end(lab);
  expect(await engine.rest.find("/vms", "web")).toEqual(foreign);
});

labTest(
  "what the lab lacks is a reason to skip, and what has its prefix already is a reason to stop",
  async (lab, engine) => {
    const tag = await engine.rest.post("/tags", "<tag><name>trialary</name></tag>");
    await expect(begin(lab)).rejects.toThrow(/would take for its own.*tags: trialary/s);
    await engine.rest.delete(`/tags/${tag.id}`);
    await begin(lab);
    await expect(openSite(lab, { slowStorage: true }).catch(reasonToSkip)).resolves.toBe(
      "needs a site with slow storage",
    );
    const site = await openSite(lab, { fresh: true });
    const stack = new Driver(site.env);
    for (const name of ["north", "south"]) await bareSite(stack, name);
    expect(await bareSite(stack, "west").catch(reasonToSkip)).toBe("needs 3 hosts");
    expect(() => site.faults).toThrow(/the simulator's faults/);
    await site.close();
    await end(lab);
    expect((await engine.rest.list("/datacenters")).map(({ name }) => name)).toEqual(["Default"]);
  },
);

test("it needs the opt-in, and says what is wrong with a lab file", () => {
  const env = { OVIRT_URL: "https://engine.example.com", OVIRT_USERNAME: "a", OVIRT_PASSWORD: "b" };
  expect(() => labFrom(env)).toThrow(/Set OVIRT_LAB/);
  expect(() => labFrom({ ...env, OVIRT_LAB: "lab.yaml" })).toThrow(/erase the storage.*OVIRT_LIVE_TEST=1/);
  expect(() => sitesOf(stringify({ prefix: "trial", sites: [{ ...SITE, nfs: ["/one"] }] }))).toThrow(
    /expected "address:\/path"\s+→ at sites\[0\].nfs\[0\]/,
  );
});
