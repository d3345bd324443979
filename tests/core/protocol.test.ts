/** Pulumi's protocol under the real CLI, on the simplest resource. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { YamlProject } from "../support/stack";

let simulator: TestSimulator;
beforeEach(async () => void (simulator = await startTestSimulator({ fresh: true })));
afterEach(() => simulator.close());

const tag = (properties: object, options: object = {}) => ({ type: "ovirt:Tag", properties, options });

function storedText(project: YamlProject) {
  const entries = readdirSync(join(project.folder, "../state"), { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"))
    .join("\n");
}

test("a provider whose configuration is unknown previews without the engine, and changing it replaces nothing", async () => {
  const program = (maxConcurrentRequests: number) => ({
    resources: {
      first: tag({ description: "x" }),
      // An id is unknown until the object exists.
      other: {
        type: "pulumi:providers:ovirt",
        properties: {
          username: { "fn::select": [0, [simulator.username, "${first.id}"]] },
          password: simulator.password,
          maxConcurrentRequests,
        },
      },
      second: tag({ name: "second", parent: "${first.id}" }, { provider: "${other}" }),
    },
  });
  const project = await YamlProject.create(simulator.env, program(2));
  await project.pulumi("up", "--yes");
  const { id } = await simulator.rest.find("/tags", "second");
  project.write(program(3));
  expect(await project.pulumi("up", "--yes", "--skip-preview")).not.toMatch(/replace/);
  expect((await simulator.rest.find("/tags", "second")).id).toBe(id);
  expect(storedText(project)).toContain("ciphertext");
  expect(storedText(project)).not.toContain(simulator.password);
});

test("ignoreChanges leaves a value that drifted, and a secret input stays secret", async () => {
  const program = (name: string, description: string) => ({
    resources: { web: tag({ name, description: { "fn::secret": description } }, { ignoreChanges: ["description"] }) },
  });
  const project = await YamlProject.create(simulator.env, program("one", "planted-text"));
  expect(await project.pulumi("up", "--yes", "--skip-preview", "--diff")).not.toContain("planted-text");
  const { id, description } = await simulator.rest.find("/tags", "one");
  expect(description).toBe("planted-text");
  await simulator.rest.put(`/tags/${id}`, "<tag><description>by hand</description></tag>");
  project.write(program("two", "other-text"));
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(await simulator.rest.get(`/tags/${id}`)).toMatchObject({ name: "two", description: "by hand" });
  expect(storedText(project)).not.toContain("planted-text");
});

test("a taken name prints the import command, and adopting an object clears nothing that the program leaves out", async () => {
  const { id } = await simulator.rest.post("/tags", "<tag><name>web</name><description>theirs</description></tag>");
  const project = await YamlProject.create(simulator.env, { resources: { web: tag({ name: "web" }) } });
  expect((await project.attempt("preview")).output).toContain(`pulumi import ovirt:index:Tag web ${id}`);
  project.write({ resources: { web: tag({ name: "www" }, { import: "web" }) } });
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(await simulator.rest.get(`/tags/${id}`)).toMatchObject({ name: "www", description: "theirs" });
});

test("a wrong password is tried once in a whole run, and an untrusted certificate says how to supply the CA", async () => {
  const resources = { a: tag({}), b: tag({}), c: tag({}) };
  const project = await YamlProject.create({ ...simulator.env, OVIRT_PASSWORD: "wrong-password" }, { resources });
  const refused = await project.attempt("up", "--yes");
  expect(refused.output).toContain("Cannot authenticate user");
  expect(refused.output).not.toContain("wrong-password");
  expect(simulator.requests.filter(({ path }) => path.includes("/sso/oauth/token"))).toHaveLength(1);

  delete project.env.OVIRT_CAFILE;
  expect((await project.attempt("preview")).output).toMatch(/certificate[^]*caFile/);
});

test("customTimeouts ends a wait, the object stays in state, and the next up finishes it", async () => {
  await simulator.close();
  simulator = await startTestSimulator();
  simulator.engine.clock.manual = true;
  const disk = (options: object) => ({
    resources: { data: { type: "ovirt:Disk", properties: { storageDomain: "data", size: "1 GiB" }, options } },
  });
  const project = await YamlProject.create(simulator.env, disk({ customTimeouts: { create: "8s" } }));
  const timedOut = await project.attempt("up", "--yes", "--skip-preview");
  expect(timedOut.code).not.toBe(0);
  expect(timedOut.output).toMatch(/customTimeouts/);
  const made = async () => (await simulator.rest.list("/disks")).filter(({ name }) => name.startsWith("data-"));
  const [{ id, status }] = await made();
  expect(status).toBe("locked");

  simulator.settle();
  simulator.engine.clock.manual = false;
  project.write(disk({}));
  expect(await project.pulumi("up", "--yes", "--skip-preview")).toContain("1 updated");
  expect(await made()).toMatchObject([{ id, status: "ok" }]);
});

test("with refreshBeforeUpdate a plain preview sees drift", async () => {
  const project = await YamlProject.create(simulator.env, {
    resources: { web: tag({ name: "web", description: "mine" }) },
  });
  await project.pulumi("config", "set", "ovirt:refreshBeforeUpdate", "true");
  await project.pulumi("up", "--yes", "--skip-preview");
  await simulator.rest.put(
    `/tags/${(await simulator.rest.find("/tags", "web")).id}`,
    "<tag><description>theirs</description></tag>",
  );
  expect(await project.pulumi("preview", "--diff")).toContain('description: "theirs" => "mine"');
});
