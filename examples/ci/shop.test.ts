import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { LocalWorkspace } from "@pulumi/pulumi/automation";
import { startSimulator } from "pulumi-ovirt/simulator";
import { shop } from "./shop";

test("the shop comes up, settles and goes down", async (t) => {
  const sim = await startSimulator({ timeScale: 0.001 });
  const folder = mkdtempSync(join(tmpdir(), "shop-"));
  t.after(async () => {
    await sim.close();
    rmSync(folder, { recursive: true });
  });

  const plugin = { name: "ovirt", path: join(dirname(require.resolve("pulumi-ovirt/package.json")), "dist/plugin") };
  const projectSettings = { name: "shop", runtime: "nodejs" as const, plugins: { providers: [plugin] } };
  const stack = await LocalWorkspace.createStack(
    { projectName: "shop", stackName: "test", program: async () => shop() },
    {
      workDir: folder,
      projectSettings,
      envVars: { PULUMI_BACKEND_URL: pathToFileURL(folder).href, PULUMI_CONFIG_PASSPHRASE: "test" },
    },
  );
  // Configuration wins over the OVIRT_* variables, so the test never reaches a real engine.
  await stack.setAllConfig({
    "ovirt:url": { value: sim.url },
    "ovirt:username": { value: sim.username },
    "ovirt:password": { value: sim.password, secret: true },
    "ovirt:caFile": { value: sim.caFile },
  });

  const { outputs } = await stack.up();
  assert.equal(outputs.status?.value, "up");
  await stack.preview({ refresh: true, expectNoChanges: true });
  await stack.destroy();
});
