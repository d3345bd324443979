/** A stack that the release wrote, under today's plugin. Each test goes on from the one before. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { helper, writesTo } from "../adoption/command";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { inventory } from "../support/site";
import { YamlProject } from "../support/stack";
import { IMAGE } from "./contents";
import { simulatorAfter } from "./conversation";
import { type Entry, fixture, PROJECT_FOLDER, unpackBackups } from "./fixtures";

let sim: TestSimulator;
let project: YamlProject;
let released: Record<string, Entry>;
const { resources } = parse(fixture("Pulumi.yaml"));

/** An export holds a secret as JSON text, whose members could not be compared one by one. */
const reveal = (name: string, value: unknown): unknown =>
  name === "plaintext" && typeof value === "string" ? JSON.parse(value, reveal) : value;

async function state(): Promise<Record<string, Entry>> {
  const text = await project.pulumi("stack", "export", "--show-secrets");
  const entries: Entry[] = JSON.parse(text, reveal).deployment.resources ?? [];
  const own = entries.filter(({ type }) => type.startsWith("ovirt:"));
  return Object.fromEntries(
    own.map(({ urn, type, id, inputs, outputs }) => [urn.split("::").at(-1), { type, id, inputs, outputs }]),
  );
}

async function importReleasedState() {
  writeFileSync(join(project.folder, "state.json"), fixture("state.json").replaceAll(PROJECT_FOLDER, project.folder));
  await project.pulumi("stack", "import", "--file", "state.json");
}

beforeAll(async () => {
  sim = await simulatorAfter(JSON.parse(fixture("conversation.json")));
  project = new YamlProject(sim.env);
  project.write({ resources });
  writeFileSync(join(project.folder, "Pulumi.dev.yaml"), fixture("Pulumi.dev.yaml"));
  writeFileSync(join(project.folder, "image.raw"), IMAGE);
  unpackBackups(project.folder);
  await project.pulumi("stack", "init", "dev");
  await importReleasedState();
  released = await state();
});
afterAll(() => sim.close());

test("the release's state holds every resource type that the release had", () => {
  const types = new Set(Object.values(released).map(({ type }) => type));
  expect([...types].sort()).toEqual(Object.keys(JSON.parse(fixture("schema.json")).resources).sort());
});

test("it previews with no change, and shows no drift", async () => {
  await project.pulumi("preview", "--expect-no-changes");
  const output = `No drift in ${Object.keys(resources).length} resources.\n`;
  expect(await helper(project, "drift")).toMatchObject({ code: 0, output });
});

test("a refresh changes and loses nothing that the release stored", async () => {
  await project.pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");
  // The replay took the snapshot anew.
  const before = { ...released.before, outputs: { ...released.before!.outputs, date: expect.any(String) } };
  expect(await state()).toMatchObject({ ...released, before });
  await project.pulumi("preview", "--expect-no-changes");
  expect(writesTo(sim)).toEqual([]);
});

test("it updates in place with no refresh first, and a new backup rests on the release's", async () => {
  await importReleasedState();
  const described =
    "lab compute app strict files macs slowDisks bronze batch research shop large pgdata base desks apart operator web db";
  const changes = {
    ...Object.fromEntries(described.split(" ").map((name) => [name, { description: "Changed" }])),
    node1: { comment: "Changed" },
    gpu: { name: "gpus" },
    attached: { interface: "virtio_scsi" },
    bricks: { options: { "auth.allow": "192.0.2.*" } },
    legacy: { comment: "Changed" },
    appliance: { triggers: ["2"] },
    nightly: { triggers: ["2"] },
  };
  for (const [name, change] of Object.entries(changes)) Object.assign(resources[name].properties, change);
  // The release's notes say which disks a VM owns, so this one is grown and not made again.
  resources.web.properties.disks.logs.size = "2 MiB";
  project.write({ resources });
  await project.pulumi("up", "--yes", "--skip-preview");
  await project.pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");

  const updated = await state();
  expect(updated).toMatchObject(
    Object.fromEntries(Object.entries(changes).map(([name, inputs]) => [name, { inputs }])),
  );
  expect(Object.keys(released).filter((name) => updated[name]?.id !== released[name]!.id)).toEqual(["nightly"]);
  expect(updated.nightly!.outputs).toMatchObject({ parent: released.nightly!.id });
  const web = await sim.rest.find("/vms", String(released.web!.outputs!.name));
  expect(web).toMatchObject({ description: "Changed", status: "up" });
  const logs = (await sim.rest.list("/disks")).filter(({ name }) => name === "logs");
  expect(logs).toMatchObject([{ provisioned_size: String(2 * 2 ** 20) }]);
});

test("it is destroyed with no update first, and leaves nothing", async () => {
  const [other, untouched] = [
    await simulatorAfter(JSON.parse(fixture("conversation.json"))),
    await startTestSimulator(),
  ];
  const counts = async ({ rest }: TestSimulator) => {
    const all = await inventory(rest);
    for (const name of "disks templates vmpools instancetypes tags affinitylabels macpools users".split(" "))
      all[name] = await rest.list(`/${name}`);
    return Object.fromEntries(Object.entries(all).map(([name, objects]) => [name, objects.length]));
  };
  try {
    Object.assign(project.env, other.env);
    await importReleasedState();
    await project.pulumi("destroy", "--yes", "--skip-preview");
    expect(await counts(other)).toEqual(await counts(untouched));
  } finally {
    await Promise.all([other.close(), untouched.close()]);
  }
});
