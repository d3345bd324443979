/** Builds dist/: the two commands, the SDK with the components, and the simulator as a library. */
import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bundleCommands, bundleSimulator, ROOT } from "./bundle";

const DIST = join(ROOT, "dist");
/** Of these only the types are shipped as they are; their code is in the simulator's bundle. */
const BUNDLED = ["simulator", "model"];

async function main(): Promise<void> {
  rmSync(DIST, { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json"], {
    cwd: ROOT,
    stdio: "inherit",
  });
  for (const folder of BUNDLED.map((name) => join(DIST, name))) {
    for (const file of readdirSync(folder, { recursive: true, encoding: "utf8" }))
      if (/\.js(on)?$/.test(file)) rmSync(join(folder, file));
  }
  // The SDK reads its version from here.
  copyFileSync(join(ROOT, "sdk/package.json"), join(DIST, "sdk/package.json"));
  await Promise.all([bundleCommands(), bundleSimulator()]);
}

void main();
