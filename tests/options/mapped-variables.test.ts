import { helper } from "../adoption/command";
import { computeSites } from "../support/compute";
import { YamlProject } from "../support/stack";

const start = computeSites();

test("drift asks each provider's own engine, under envVarMappings", async () => {
  const [north, south] = [await start(), await start()];
  const southern = Object.entries(south.sim.env).map(([name, value]) => [name.replace("OVIRT", "SOUTH"), value, name]);
  const envVarMappings = Object.fromEntries(southern.map(([source, , target]) => [source, target]));
  const tag = (name: string, options = {}) => ({
    type: "ovirt:Tag",
    properties: { name, description: "mine" },
    options,
  });
  const project = await YamlProject.create(
    { ...north.sim.env, ...Object.fromEntries(southern) },
    {
      resources: {
        south: { type: "pulumi:providers:ovirt", options: { envVarMappings } },
        up: tag("up"),
        down: tag("down", { provider: "${south}" }),
      },
    },
  );
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(await helper(project, "drift")).toMatchObject({ code: 0, output: "No drift in 2 resources.\n" });

  await south.rest.put(
    `/tags/${(await south.rest.find("/tags", "down")).id}`,
    "<tag><description>theirs</description></tag>",
  );
  const { stdout } = await helper(project, "drift", "--format=json");
  expect(JSON.parse(stdout).resources).toMatchObject([{ name: "down", properties: [{ actual: "theirs" }] }]);

  const { output } = await helper({ ...project, env: { ...project.env, SOUTH_USERNAME: undefined } }, "drift");
  expect(output).toContain("The provider south takes OVIRT_USERNAME from SOUTH_USERNAME, which is not set");
});
