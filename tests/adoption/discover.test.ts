import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder, YamlProject } from "../support/stack";
import { pythonTool } from "../support/tools";
import { helper, succeed, writesTo } from "./command";

let sim: TestSimulator;
beforeAll(async () => {
  sim = await startTestSimulator();
  const place = { env: { ...sim.env, no_proxy: "127.0.0.1" }, folder: __dirname };
  await succeed(pythonTool("python"), ["make-site.py"], place);
  sim.settle();
}, 600_000);
afterAll(() => sim.close());

const namesIn = (document: string): string[] =>
  JSON.parse(document).resources.map(({ name }: { name: string }) => name);

async function discovered(on: TestSimulator, ...args: string[]) {
  const { code, stdout, output } = await helper({ env: on.env, folder: scratchFolder() }, "discover", ...args);
  if (code !== 0) throw new Error(output);
  return namesIn(stdout);
}

/** The steps of docs/importing.md. */
async function adoptAll(on: TestSimulator, env: Record<string, string> = {}) {
  const project = await YamlProject.create({ ...on.env, ...env });
  on.requests.length = 0;
  const found = await helper(project, "discover", "--output", "import.json");
  expect(found).toMatchObject({ code: 0, output: expect.stringMatching(/^Found \d+ objects/m) });
  await project.pulumi("import", "--file", "import.json", "--out", "imported.yaml", "--yes", "--skip-preview");
  const mend = () => helper(project, "mend-yaml", "imported.yaml", "Main.yaml");
  expect([(await mend()).code, (await mend()).code]).toEqual([0, 1]);
  const generated = readFileSync(join(project.folder, "Main.yaml"), "utf8");
  await project.pulumi("preview", "--expect-no-changes", "--diff");
  expect(await helper(project, "drift")).toMatchObject({ code: 0 });
  expect(writesTo(on)).toEqual([]);
  return {
    project,
    names: namesIn(readFileSync(join(project.folder, "import.json"), "utf8")),
    program: parse(generated),
    said: found.output,
  };
}

test("a site made by the official SDK is discovered and imported, and its generated program previews clean", async () => {
  const { project, names, program, said } = await adoptAll(sim);
  // Five objects are the simulator's own site.
  expect(names.length - 5).toBeGreaterThanOrEqual(50);
  expect(Object.keys(program.resources)).toHaveLength(names.length);
  expect(names).toEqual(
    expect.arrayContaining(["network-lab-ovirtmgmt", "template-el9", "vm-pool-desktops", "role-starter"]),
  );
  expect(
    names.filter((name) => /blank|instance-type|ovf|superuser|vm-desktops|mac-pool-default|tag-root/.test(name)),
  ).toEqual([]);
  expect(program.resources["vm-awkward"].properties.description).toContain("costs $${price} or $5");
  expect(program.resources["vm-awkward"].properties.comment).toBe("kill $$$$ and $$$${more}");
  expect(said).toMatch(/warning: The VM awkward has "\$\$" in comment/);
  // Every other disk is inline in its VM, or a template's.
  expect(names.filter((name) => name.startsWith("disk-")).map((name) => name.replace(/-[\da-f]{8}$/, ""))).toEqual([
    "disk-quorum",
    "disk-spare",
    "disk-spare",
    "disk-attachment-db-quorum",
    "disk-attachment-web-1-quorum",
  ]);

  await sim.rest.post("/tags", "<tag><name>later</name></tag>");
  expect(namesIn((await helper(project, "discover", "--skip-managed")).stdout)).toEqual(["tag-later"]);
}, 900_000);

test("a data center, a cluster or a search narrows it", async () => {
  const [dataCenter, cluster, search, networks, grants] = await Promise.all([
    discovered(sim, "--data-center", "Default"),
    discovered(sim, "--cluster", "batch"),
    discovered(sim, "--search", "name=db"),
    discovered(sim, "--search", "name=d*", "--type", "network", "--data-center", "lab"),
    discovered(sim, "--type", "User", "Permission", "Snapshot", "Group"),
  ]);
  expect(dataCenter.sort()).toEqual([
    "cluster-default",
    "data-center-default",
    "host-host1",
    "network-ovirtmgmt",
    "storage-domain-data",
  ]);
  expect(cluster).toEqual(["cluster-batch", "vm-awkward", "vm-web1"]);
  expect(search).toEqual(["vm-db", "disk-quorum", "disk-attachment-db-quorum"]);
  expect(networks).toEqual(["network-db", "network-dmz"]);
  expect(grants).toEqual(
    expect.arrayContaining([expect.stringMatching(/^user-admin/), expect.stringMatching(/^permission/)]),
  );
});

test.each([
  [["--type", "Netwrok"], 'Did you mean "Network"?'],
  [["--type", "Tag", "--search", "name=red"], "--search takes one --type"],
  [["--cluster", "nowhere"], 'no cluster named "nowhere"'],
  [["--cluster", "web", "--data-center", "Default"], "not in the data center"],
])("%j is refused", async (args, message) => {
  await expect(discovered(sim, ...args)).rejects.toThrow(message);
});

test("an engine with API v3 is discovered and imported too", async () => {
  const old = await startTestSimulator({ engineVersion: "3.6" });
  try {
    old.seedVms({ count: 2 });
    const { names } = await adoptAll(old);
    expect(names.filter((name) => /^(vm|disk|host)-/.test(name))).toHaveLength(3);
  } finally {
    await old.close();
  }
}, 600_000);

test.each(["3.1", "4.3"])("engine %s is discovered without what it lacks", async (engineVersion) => {
  const old = await startTestSimulator({ engineVersion });
  try {
    old.seedVms({ count: 1 });
    expect(await discovered(old)).toEqual(expect.arrayContaining(["host-host1", "storage-domain-data", "vm-vm-00000"]));
  } finally {
    await old.close();
  }
});

test("a user who is no administrator gets what the engine shows to that user", async () => {
  const user = await sim.rest.post(
    "/users",
    "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
  );
  await sim.rest.post(
    `/vms/${(await sim.rest.find("/vms", "web1")).id}/permissions`,
    `<permission><role><name>UserVmManager</name></role><user id="${user.id}"/></permission>`,
  );
  const env = { ...sim.env, OVIRT_USERNAME: "alice@staff" };
  const { stdout, output } = await helper({ env, folder: scratchFolder() }, "discover");
  expect(namesIn(stdout).filter((name) => name.startsWith("vm-"))).toEqual(["vm-web1"]);
  expect(output).toContain("may not list any tag");
});

test("a user with a role on a cluster gets its VMs and hosts, in a program that previews clean", async () => {
  const own = await startTestSimulator();
  try {
    own.seedVms({ count: 1 });
    const user = await own.rest.post(
      "/users",
      "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
    );
    await own.rest.post(
      `/clusters/${(await own.rest.find("/clusters", "Default")).id}/permissions`,
      `<permission><role><name>UserVmManager</name></role><user id="${user.id}"/></permission>`,
    );
    const { names, said } = await adoptAll(own, { OVIRT_USERNAME: "alice@staff" });
    expect(names).toEqual(expect.arrayContaining(["cluster-default", "host-host1", "vm-vm-00000"]));
    expect(said).toContain("may not list any quota");
  } finally {
    await own.close();
  }
}, 600_000);
