/** Builds dist/: the two commands, and the SDK as JavaScript with its type declarations. */
import { execFileSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bundleCommands, ROOT } from "./bundle";

async function main(): Promise<void> {
  rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  await bundleCommands();
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json"], {
    cwd: ROOT,
    stdio: "inherit",
  });
  // The SDK reads its version from here.
  copyFileSync(join(ROOT, "sdk/package.json"), join(ROOT, "dist/sdk/package.json"));
}

void main();
