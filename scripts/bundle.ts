import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build, type BuildOptions } from "esbuild";

export const ROOT = join(__dirname, "..");
/** Holds the plugin by itself, as `pulumi plugin install --file` wants it. */
export const PLUGIN_FOLDER = join(ROOT, "dist/plugin");

const COMMANDS = {
  "provider/pulumi/main.ts": join(PLUGIN_FOLDER, "pulumi-resource-ovirt"),
  "provider/cli/main.ts": join(ROOT, "dist/bin/pulumi-ovirt"),
};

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
    await bundle(entry, outfile, { minifyWhitespace: true, banner: { js: "#!/usr/bin/env node" } });
    chmodSync(outfile, 0o755);
  }
}

/** `pulumi-ovirt/simulator`. */
export async function bundleSimulator(): Promise<void> {
  await bundle("simulator/index.ts", join(ROOT, "dist/simulator/index.js"), {});
}
