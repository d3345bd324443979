import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../../scripts/bundle";
import { computeSites } from "../support/compute";
import { YamlProject } from "../support/stack";
import { attempt } from "./command";

const start = computeSites();
const example = (file: string) => parse(readFileSync(join(ROOT, "examples", file), "utf8"));

test("the pipelines preview, apply, and fail with a report on drift", async () => {
  const gitlab = example("ci/.gitlab-ci.yml");
  const { steps } = example("ci/.github/workflows/pulumi.yml").jobs.engine;
  const github = (name: string) => steps.find((step: { name?: string }) => step.name === name).run;
  expect([github("Preview"), github("Apply")]).toEqual([...gitlab.preview.script, ...gitlab.apply.script]);

  const { sim, rest } = await start();
  const project = new YamlProject({ ...sim.env, GITHUB_STEP_SUMMARY: "summary.md", npm_config_offline: "true" });
  project.write({ resources: example("yaml/Pulumi.yaml").resources });
  await project.pulumi("stack", "init", "prod");
  mkdirSync(join(project.folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(join(ROOT, "dist/bin/pulumi-ovirt"), join(project.folder, "node_modules/.bin/pulumi-ovirt"));
  // Both services run a step so.
  const step = (script: string) => attempt("bash", ["-eo", "pipefail", "-c", script], project);

  expect(await step(github("Preview"))).toMatchObject({ code: 0, output: expect.stringContaining("2 to create") });
  expect(await rest.list("/vms")).toEqual([]);
  expect(await step(github("Apply"))).toMatchObject({ code: 0 });
  const [{ id }] = await rest.list("/vms");
  await rest.post(`/vms/${id}/stop`);
  await rest.waitFor(`/vms/${id}`, ({ status }) => status === "down");

  for (const [script, report] of [
    [github("Drift"), "summary.md"],
    [gitlab.drift.script[0], gitlab.drift.artifacts.paths[0]],
  ]) {
    expect(await step(script)).toMatchObject({ code: 2 });
    expect(readFileSync(join(project.folder, report), "utf8")).toMatch(
      /`state` \| `"running"` \| `"stopped"`[^]*powered off by admin/,
    );
  }
}, 600_000);
