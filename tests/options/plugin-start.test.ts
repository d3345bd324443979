import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { stringify } from "yaml";
import { VERSION } from "../../provider/version";
import { PLUGIN_FOLDER } from "../../scripts/bundle";
import { computeSites } from "../support/compute";
import { stopDaemon } from "../support/processes";
import { scratchFolder, YamlProject } from "../support/stack";

const start = computeSites();
const PLUGIN = "pulumi-resource-ovirt";

test.each([
  ["its folder", PLUGIN_FOLDER],
  ["its one file", join(PLUGIN_FOLDER, PLUGIN)],
])("the plugin works when %s is installed below a package of ES modules", async (_, source) => {
  const { sim, rest } = await start();
  const outer = scratchFolder();
  writeFileSync(join(outer, "package.json"), '{ "type": "module" }');
  const project = new YamlProject({ ...sim.env, PULUMI_HOME: join(outer, ".pulumi") });
  const resources = { web: { type: "ovirt:Vm", properties: { name: "web", cluster: "Default" } } };
  writeFileSync(join(project.folder, "Pulumi.yaml"), stringify({ name: "site", runtime: "yaml", resources }));
  await project.pulumi("plugin", "install", "resource", "ovirt", VERSION, "--file", source);
  await project.pulumi("stack", "init", "dev");
  await project.pulumi("up", "--yes", "--skip-preview");
  expect(await rest.find("/vms", "web")).toMatchObject({ status: "down" });
});

test("an installed plugin has the launcher that Pulumi seeks on Windows, whose command line starts it", async () => {
  const home = join(scratchFolder(), "First Last");
  const project = new YamlProject({ PULUMI_HOME: home });
  await project.pulumi("plugin", "install", "resource", "ovirt", VERSION, "--file", PLUGIN_FOLDER);
  const folder = join(home, "plugins", `resource-ovirt-v${VERSION}`);
  const launcher = readFileSync(join(folder, `${PLUGIN}.cmd`), "utf8");

  // No cmd.exe runs here. The @ keeps the line off standard output, where Pulumi reads the port.
  const [, script = ""] = /^@node\.exe "%~dp0([^"]+)" %\*\r\n$/.exec(launcher) ?? [];
  const child = spawn(process.execPath, [join(folder, script)]);
  try {
    const said = await Promise.race([once(child.stdout, "data"), text(child.stderr)]);
    expect(String(said)).toMatch(/^\d+\n$/);
  } finally {
    await stopDaemon(child);
  }
});
