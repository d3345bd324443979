import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatReport } from "../../provider/cli/drift/report";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder, YamlProject } from "../support/stack";
import { helper, writesTo } from "./command";

const SECRET = "planted-secret-comment";

const vm = (name: string, properties: object, options: object = {}) => ({
  type: "ovirt:Vm",
  properties: { name, cluster: "Default", ...properties },
  options: { provider: "${engine}", ...options },
});

/** The settings are the provider resource's alone, so the command can have them from nowhere else. */
async function stackOn(sim: TestSimulator, resources: object, settings: object = {}) {
  const { url, username, password } = sim;
  const engine = {
    type: "pulumi:providers:ovirt",
    properties: { url, username, password, caFile: "ca.pem", ...settings },
  };
  const project = await YamlProject.create({}, { resources: { engine, ...resources } });
  writeFileSync(join(project.folder, "ca.pem"), sim.caCertificate);
  await project.pulumi("up", "--yes", "--skip-preview");
  return project;
}

test("drift names each property with both values and who changed it, and changes nothing", async () => {
  const sim = await startTestSimulator();
  try {
    const project = await stackOn(
      sim,
      {
        db: vm("db", {
          memory: "2048 MiB",
          comment: { "fn::secret": SECRET },
          nics: { nic1: { vnicProfile: "ovirtmgmt" } },
          state: "stopped",
        }),
        spare: {
          type: "ovirt:Disk",
          properties: { name: "spare", storageDomain: "data", size: "1 GiB", description: "mine" },
          options: { provider: "${engine}" },
        },
        gone: vm("gone", {}),
        ignored: vm("ignored", { description: "mine" }, { ignoreChanges: ["description"] }),
        web: vm("web", { memory: "1 GiB" }),
      },
      { refreshBeforeUpdate: true },
    );
    expect(await helper(project, "drift")).toMatchObject({ code: 0, output: "No drift in 5 resources.\n" });

    const [db, gone, ignored, web] = await Promise.all(
      ["db", "gone", "ignored", "web"].map((name) => sim.rest.find("/vms", name)),
    );
    const alice = await sim.rest.post(
      "/users",
      "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
    );
    await sim.rest.post(
      "/permissions",
      `<permission><role><name>SuperUser</name></role><user id="${alice.id}"/></permission>`,
    );
    await sim
      .restAs("alice@staff")
      .put(`/vms/${db.id}`, `<vm><memory>${3 * 2 ** 30}</memory><comment>another-secret</comment></vm>`);
    const [nic] = await sim.rest.list(`/vms/${db.id}/nics`);
    await sim.rest.delete(`/vms/${db.id}/nics/${nic.id}`);
    await sim.rest.delete(`/vms/${gone.id}`);
    await sim.rest.put(
      `/disks/${(await sim.rest.find("/disks", "spare")).id}`,
      "<disk><description>theirs</description></disk>",
    );
    await sim.rest.put(`/vms/${ignored.id}`, "<vm><description>theirs</description></vm>");
    await sim.rest.put(`/vms/${web.id}`, "<vm><description>never declared</description></vm>");

    const before = await project.pulumi("stack", "export");
    sim.requests.length = 0;
    const elsewhere = { env: project.env, folder: scratchFolder() };
    const [json, text, markdown] = await Promise.all([
      helper(elsewhere, "drift", "--cwd", project.folder, "--stack", "dev", "--format", "json"),
      helper(project, "drift"),
      helper(project, "drift", "--format", "markdown"),
    ]);
    const report = JSON.parse(json.stdout);
    expect(report).toMatchObject({ status: "drifted", checked: 5 });
    const byName = Object.fromEntries(report.resources.map((it: { name: string }) => [it.name, it]));
    expect(Object.keys(byName).sort()).toEqual(["db", "gone", "spare"]);
    expect(byName.spare.events).toMatchObject([{ description: expect.stringMatching(/spare was updated by admin/) }]);
    expect(byName.db.properties).toEqual([
      { path: "comment", declared: "[secret]", actual: "[secret]" },
      { path: "memory", declared: "2048 MiB", actual: "3 GiB" },
      { path: "nics.nic1", declared: expect.objectContaining({ vnicProfile: "ovirtmgmt" }), actual: null },
    ]);
    expect(byName.db.events).toContainEqual({
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      user: "alice@staff-authz",
      description: "VM db configuration was updated by alice@staff-authz.",
    });
    expect(byName.gone).toMatchObject({
      status: "deleted",
      events: [{ description: expect.stringMatching(/removed by admin/) }],
    });
    expect(text.stdout).toContain('  memory: declared "2048 MiB", actual "3 GiB"\n');
    expect(markdown.stdout).toContain('| `memory` | `"2048 MiB"` | `"3 GiB"` |');
    for (const { code, output } of [json, text, markdown]) {
      expect(code).toBe(2);
      for (const secret of [SECRET, "another-secret", sim.password]) expect(output).not.toContain(secret);
    }
    expect([writesTo(sim), sim.openSessions()]).toEqual([[], 0]);

    // With refreshBeforeUpdate, a plain preview sees the same.
    const { changeSummary } = JSON.parse(await project.pulumi("preview", "--json"));
    expect(changeSummary).toMatchObject({ update: 2, create: 1 });
    expect(await project.pulumi("stack", "export")).toBe(before);

    await sim.close();
    const failed = await helper(project, "drift");
    expect(failed.code).toBe(1);
    expect(failed.stdout).toContain("0 of 5 resources drifted, and 5 could not be checked.");
  } finally {
    await sim.close();
  }
}, 600_000);

test("drift works on an engine with API v3", async () => {
  const sim = await startTestSimulator({ engineVersion: "3.6" });
  try {
    const project = await stackOn(sim, { db: vm("db", { description: "mine" }) });
    await sim.rest.put(`/vms/${(await sim.rest.find("/vms", "db")).id}`, "<vm><name>renamed</name></vm>");
    const { code, stdout } = await helper(project, "drift");
    expect(stdout).toMatch(/name: declared "db", actual "renamed"\n.* by admin@internal.*was updated/);
    expect(code).toBe(2);

    const missing = await helper(project, "drift", "--stack", "nowhere");
    expect(missing).toMatchObject({ code: 1, output: expect.stringMatching(/no stack named 'nowhere'/) });
  } finally {
    await sim.close();
  }
}, 600_000);

test("in Markdown, what people typed on the engine stays text", () => {
  const properties = [{ path: "comment", declared: "a|b", actual: "`` <b>\n@all" }];
  const finding = { urn: "", type: "Vm", name: "db", id: "", status: "drifted" as const, properties, events: [] };
  expect(formatReport({ status: "drifted", checked: 1, resources: [finding] }, "markdown")).toContain(
    '| `comment` | `"a\\|b"` | ``` "`` <b>\\n@all" ``` |',
  );
});
