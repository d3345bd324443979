/** Pulumi refreshes and destroys with the provider's settings from the state, not with the configuration's. */
import { copyFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { helper } from "../adoption/command";
import { computeSites } from "../support/compute";
import { Relay } from "../support/relay";
import { YamlProject } from "../support/stack";

const start = computeSites();
const ADVICE = /as the state holds them[^]*`pulumi (up --refresh --run-program)`/;
const UP = ["up", "--yes", "--skip-preview"];
const resources = { web: { type: "ovirt:Tag", properties: { name: "web" } } };
const program = (settings: Record<string, string>) => ({
  resources,
  config: Object.fromEntries(Object.entries(settings).map(([name, value]) => [`ovirt:${name}`, { value }])),
});

test("after the CA file has moved, the error says that the state's settings are used, and its command gets out", async () => {
  const { sim } = await start();
  const project = await YamlProject.create(sim.env, program({ caFile: "old.pem", refreshBeforeUpdate: "true" }));
  copyFileSync(sim.caFile, join(project.folder, "old.pem"));
  await project.pulumi(...UP);
  renameSync(join(project.folder, "old.pem"), join(project.folder, "new.pem"));
  project.write(program({ caFile: "new.pem", refreshBeforeUpdate: "true" }));

  const { code, output } = await project.attempt(...UP);
  expect(code).not.toBe(0);
  expect(output).toMatch(/old\.pem, which does not exist/);
  expect(output).toMatch(ADVICE);
  expect(await helper(project, "drift")).toMatchObject({ code: 1, output: expect.stringMatching(ADVICE) });
  await project.pulumi(...ADVICE.exec(output)![1]!.split(" "), "--yes", "--skip-preview");
  await project.pulumi(...UP, "--expect-no-changes");
});

test("after the engine's address has changed, refresh and destroy say the same, and --run-program gets out", async () => {
  const { sim, rest } = await start();
  const address = new URL(sim.url);
  const relay = await Relay.to(Number(address.port));
  address.port = String(relay.port);
  const project = await YamlProject.create(sim.env, program({ url: address.href }));
  await project.pulumi(...UP).finally(() => relay.cut({ forGood: true }));
  relay.close();
  project.write(program({ url: sim.url }));

  for (const command of ["refresh", "destroy"]) {
    const { output } = await project.attempt(command, "--yes", "--skip-preview");
    expect(output).toMatch(/Cannot reach/);
    expect(output).toMatch(ADVICE);
  }
  await project.pulumi("refresh", "--preview-only", "--run-program");
  await project.pulumi("destroy", "--yes", "--skip-preview", "--run-program");
  expect(await rest.find("/tags", "web")).toBeUndefined();
});

test("a fault in the configuration's own settings does not blame the state", async () => {
  const { sim } = await start();
  const project = await YamlProject.create(sim.env, program({ password: "wrong" }));
  const { output } = await project.attempt(...UP);
  expect(output).toMatch(/logging in/);
  expect(output).not.toMatch(ADVICE);
});
