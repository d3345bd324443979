/** With `main` in Pulumi.yaml, Pulumi starts the plugin in another folder than the project's. */
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { helper } from "../adoption/command";
import { computeSites } from "../support/compute";
import { YamlProject } from "../support/stack";

const start = computeSites();
const tag = { web: { type: "ovirt:Tag", properties: { name: "web" } } };

async function projectWith(main: string, caFileFrom: "setting" | "variable", resources: object = tag) {
  const { sim, ...site } = await start();
  const { OVIRT_CAFILE: _, ...login } = sim.env;
  const project = new YamlProject(caFileFrom === "variable" ? { ...login, OVIRT_CAFILE: "ca.pem" } : login);
  mkdirSync(join(project.folder, main));
  writeFileSync(join(project.folder, main, "Main.yaml"), stringify({ resources }));
  project.write({ main });
  await project.pulumi("stack", "init", "dev");
  if (caFileFrom === "setting") await project.pulumi("config", "set", "ovirt:caFile", "./ca.pem");
  const putCa = (folder: string, text = sim.caCertificate) =>
    writeFileSync(join(project.folder, folder, "ca.pem"), text);
  const passes = async () => ({
    doctor: (await helper(project, "doctor")).code === 0,
    up: (await project.attempt("up", "--yes", "--skip-preview", "--refresh")).code === 0,
    drift: (await helper(project, "drift")).code === 0,
  });
  return { ...site, project, putCa, passes };
}

const ALL_PASS = { doctor: true, up: true, drift: true };

test.each(["setting", "variable"] as const)(
  "doctor, up and drift agree on a relative CA file from the %s: the program's folder first, then the project's",
  async (caFileFrom) => {
    const { putCa, passes } = await projectWith("src/", caFileFrom);
    putCa(".");
    expect(await passes()).toEqual(ALL_PASS);
    putCa(".", "not a certificate");
    putCa("src");
    expect(await passes()).toEqual(ALL_PASS);
  },
);

test("the project's CA file is found from a program outside the project", async () => {
  const { project, putCa, passes } = await projectWith("../program", "setting");
  // As a shell sets it.
  project.env.PWD = project.folder;
  putCa(".");
  expect(await passes()).toEqual(ALL_PASS);
});

test("doctor warns of a CA file that only its own folder has", async () => {
  const { project, putCa } = await projectWith("src/", "variable");
  mkdirSync(join(project.folder, "notes"));
  putCa("notes");
  const fromNotes = () => helper({ ...project, folder: join(project.folder, "notes") }, "doctor");
  expect(await fromNotes()).toMatchObject({ code: 0, output: expect.stringContaining("Pulumi will look for") });
  renameSync(join(project.folder, "notes/ca.pem"), join(project.folder, "ca.pem"));
  expect(await fromNotes()).toMatchObject({ code: 0, output: expect.not.stringContaining("Pulumi will look for") });
});

test("drift looks for a relative backup repository where the plugin wrote it", async () => {
  const backup = { type: "ovirt:Backup", properties: { vm: "db", repository: "backups" } };
  const { project, putCa, addVm } = await projectWith("src/", "variable", { backup });
  putCa("src");
  await addVm("db");
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(await helper(project, "drift")).toMatchObject({ code: 0, output: expect.stringMatching(/^No drift.*\n$/) });
});
