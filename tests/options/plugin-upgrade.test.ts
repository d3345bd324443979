/** The state names the plugin's version at the last update, and a fresh CI runner has only the newer one. */
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { VERSION } from "../../provider/version";
import { PLUGIN_FOLDER, ROOT } from "../../scripts/bundle";
import { computeSites } from "../support/compute";
import { scratchFolder, YamlProject } from "../support/stack";

const NEWER = "99.0.0";
const start = computeSites();
const example = (file: string) => parse(readFileSync(join(ROOT, "examples/ci", file), "utf8"));
const job = (name: string): string[] => example(".gitlab-ci.yml")[name].script[0].split(" ").slice(1);

function copyNewerPlugin(folder: string) {
  cpSync(PLUGIN_FOLDER, folder, { recursive: true });
  const file = join(folder, "pulumi-resource-ovirt");
  const code = readFileSync(file, "utf8");
  expect(code).toContain(`"${VERSION}"`);
  writeFileSync(file, code.replaceAll(`"${VERSION}"`, `"${NEWER}"`));
  return folder;
}

/** An SDK asks for its own version of the plugin, as the option `version` does. */
function declare(project: YamlProject, version: string, names: string[], settings: object = {}) {
  const tag = (name: string) => ({
    type: "ovirt:Tag",
    properties: { name, description: version },
    options: { version },
  });
  const resources = Object.fromEntries(names.map((name) => [name, tag(name)]));
  writeFileSync(
    join(project.folder, "Pulumi.yaml"),
    stringify({ name: "shop", runtime: "yaml", ...settings, resources }),
  );
}

async function stackOnFreshRunner() {
  const { sim, rest } = await start();
  const project = new YamlProject(sim.env);
  declare(project, VERSION, ["kept", "dropped"]);
  await project.pulumi("plugin", "install", "resource", "ovirt", VERSION, "--file", PLUGIN_FOLDER);
  await project.pulumi("stack", "init", "prod");
  await project.pulumi("up", "--yes", "--skip-preview");
  rmSync(join(project.env.PULUMI_HOME!, "plugins"), { recursive: true });
  const tags = async () => (await rest.list("/tags")).filter(({ name }) => name !== "root");
  return { project, tags };
}

test("the example project's pipeline survives an upgrade, even one that also removes a resource", async () => {
  const { project, tags } = await stackOnFreshRunner();
  const { plugins } = example("Pulumi.yaml");
  copyNewerPlugin(join(project.folder, "node_modules/pulumi-ovirt/dist/plugin"));
  declare(project, NEWER, ["kept"], { plugins });
  await project.pulumi("refresh", "--preview-only", "--expect-no-changes");
  await project.pulumi(...job("apply"));
  expect(await tags()).toMatchObject([{ name: "kept", description: NEWER }]);
});

test("the pipeline's commands survive where `pulumi plugin install` gave the runner only the newer plugin", async () => {
  const { project, tags } = await stackOnFreshRunner();
  await project.pulumi("plugin", "install", "resource", "ovirt", NEWER, "--file", copyNewerPlugin(scratchFolder()));
  // The limit that the manual states: a resource that leaves the program is read and deleted by the old version.
  declare(project, NEWER, ["kept"]);
  expect((await project.attempt(...job("preview"))).output).toContain(`at version v${VERSION}`);
  declare(project, NEWER, ["kept", "dropped"]);
  await project.pulumi(...job("apply"));
  expect(await tags()).toMatchObject([{ description: NEWER }, { description: NEWER }]);
});
