import { chmodSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions } from "esbuild";

export const ROOT = join(__dirname, "..");
/** Holds the plugin and nothing else, as `pulumi plugin install --file` wants it. */
export const PLUGIN_FOLDER = join(ROOT, "dist/plugin");

const COMMANDS = {
  "provider/pulumi/main.ts": join(PLUGIN_FOLDER, "pulumi-resource-ovirt"),
  "provider/cli/main.ts": join(ROOT, "dist/bin/pulumi-ovirt"),
};

function bundle(entry: string, outfile: string, options: BuildOptions): Promise<unknown> {
  return build({
    entryPoints: [join(ROOT, entry)],
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    logLevel: "warning",
    ...options,
  });
}

/** Each command is one file with all its dependencies, so that it starts fast and can be copied anywhere. */
export async function bundleCommands(): Promise<void> {
  for (const [entry, outfile] of Object.entries(COMMANDS)) {
    await bundle(entry, outfile, { minifyWhitespace: true, banner: { js: "#!/usr/bin/env node" } });
    chmodSync(outfile, 0o755);
  }
}

/** `pulumi-ovirt/simulator`. */
export async function bundleSimulator(): Promise<void> {
  await bundle("simulator/index.ts", join(ROOT, "dist/simulator/index.js"), {});
}
