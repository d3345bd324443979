import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build, type BuildOptions } from "esbuild";

export const ROOT = join(__dirname, "..");
/** Holds the plugin by itself, as `pulumi plugin install --file` wants it. */
export const PLUGIN_FOLDER = join(ROOT, "dist/plugin");

const PLUGIN = "pulumi-resource-ovirt";

const COMMANDS = {
  "provider/pulumi/main.ts": join(PLUGIN_FOLDER, PLUGIN),
  "provider/cli/main.ts": join(ROOT, "dist/bin/pulumi-ovirt"),
};

/**
 * Node takes a file with no ending for an ES module wherever a package.json above it says so, and a plugin is copied
 * to places that we do not choose. In CommonJS these declarations keep the values that Node passed in.
 */
const EITHER_MODULE_SYSTEM = `#!/usr/bin/env node
"use strict";
var __filename = __filename ?? process.argv[1];
var __dirname = __dirname ?? process.getBuiltinModule("node:path").dirname(__filename);
var require = require ?? process.getBuiltinModule("node:module").createRequire(__filename);`;

/** On Windows, Pulumi starts only an .exe or a .cmd. A bare `node` would mean a project's own node.js there. */
const WINDOWS_LAUNCHER = `@node.exe "%~dp0${PLUGIN}" %*\r\n`;

/** The licences of the libraries in a bundle, which must travel with their code. */
function licencesOf(inputs: string[]): string {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  return [...packages]
    .sort()
    .map((path) => {
      const folder = resolve(ROOT, path);
      const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Record<
        string,
        string
      >;
      const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
      return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), "utf8"))].join(
        "\n\n",
      );
    })
    .join("\n\n----\n\n");
}

async function bundle(entry: string, outfile: string, options: BuildOptions): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [join(ROOT, entry)],
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    logLevel: "warning",
    ...options,
    metafile: true,
  });
  writeFileSync(join(dirname(outfile), "THIRD-PARTY-LICENSES.txt"), licencesOf(Object.keys(metafile.inputs)));
}

/** Each command is one file with all its dependencies, so that it starts fast and can be copied anywhere. */
export async function bundleCommands(): Promise<void> {
  for (const [entry, outfile] of Object.entries(COMMANDS)) {
    await bundle(entry, outfile, { minifyWhitespace: true, banner: { js: EITHER_MODULE_SYSTEM } });
    chmodSync(outfile, 0o755);
  }
  writeFileSync(join(PLUGIN_FOLDER, `${PLUGIN}.cmd`), WINDOWS_LAUNCHER);
}

/** `pulumi-ovirt/simulator`. */
export async function bundleSimulator(): Promise<void> {
  await bundle("simulator/index.ts", join(ROOT, "dist/simulator/index.js"), {});
}
