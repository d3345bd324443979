/** The real Pulumi CLI, with the plugin as it is bundled. */
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { PulumiFn } from "@pulumi/pulumi/automation";
import { stringify } from "yaml";
import { VERSION } from "../../provider/version";
import { PLUGIN_FOLDER } from "../../scripts/bundle";
import { offlineEnvironment } from "../../scripts/toolchain";

const folders: string[] = [];
afterAll(() => folders.splice(0).forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Removed after the test file. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), "pulumi-ovirt-test-")));
  return folders.at(-1)!;
}

/** An Automation API stack for an inline program. `env` is a simulator's. */
export async function inlineStack(
  env: Record<string, string>,
  program: PulumiFn,
  names: { project?: string; stack?: string } = {},
) {
  const { localStack } = await import("../../scripts/local-stack");
  return localStack({ folder: scratchFolder(), env, program, ...names });
}

/** Runs an example's entry file afresh, as an inline program whose exports are the stack's outputs. */
export function programIn(entryFile: string): PulumiFn {
  return async () => {
    // Only the entry file is evaluated again; Pulumi's runtime must stay the one that the Automation API set up.
    const loaded = ["@pulumi/pulumi", "pulumi-ovirt"].map((name) => [name, jest.requireActual(name)] as const);
    for (const [name, module] of loaded) jest.doMock(name, () => module);
    let outputs = {};
    jest.isolateModules(() => void (outputs = { ...jest.requireActual(entryFile) }));
    return outputs;
  };
}

export interface Outcome {
  code: number | null;
  /** Standard output, then standard error. */
  output: string;
  stdout: string;
}

/** A Pulumi YAML project, run by plain `pulumi` commands. */
export class YamlProject {
  readonly folder = join(scratchFolder(), "project");
  readonly env: Record<string, string>;
  private pluginFolder = PLUGIN_FOLDER;

  constructor(env: Record<string, string>) {
    mkdirSync(this.folder);
    // The CLI lives too briefly to gain from collecting its garbage.
    this.env = { ...offlineEnvironment(join(this.folder, "..")), GOGC: "400", ...env };
  }

  static async create(env: Record<string, string>, program: object = {}) {
    const project = new YamlProject(env);
    project.write(program);
    await project.pulumi("stack", "init", "dev");
    return project;
  }

  /** `program` holds `resources`, `outputs` and the like. */
  write(program: object) {
    // With a version Pulumi caches the schema, and starts the plugin half as often.
    const plugins = { providers: [{ name: "ovirt", path: this.pluginFolder, version: VERSION }] };
    writeFileSync(
      join(this.folder, "Pulumi.yaml"),
      stringify({ name: "site", runtime: "yaml", plugins, ...program }, { aliasDuplicateObjects: false }),
    );
  }

  /** From the next `write` on, a shell starts the plugin with these words before its name. */
  launchPluginWith(words: string) {
    this.pluginFolder = scratchFolder();
    const script = `#!/bin/sh\n${words} "${join(PLUGIN_FOLDER, "pulumi-resource-ovirt")}" "$@"\n`;
    writeFileSync(join(this.pluginFolder, "pulumi-resource-ovirt"), script, { mode: 0o755 });
  }

  attempt(...args: string[]): Promise<Outcome> {
    return new Promise((resolve) => {
      const options = { cwd: this.folder, env: { ...process.env, ...this.env }, maxBuffer: 2 ** 28 };
      const child = execFile(
        "pulumi",
        ["--non-interactive", "--color=never", ...args],
        options,
        (_error, stdout, stderr) => resolve({ code: child.exitCode, output: stdout + stderr, stdout }),
      );
    });
  }

  /** Standard output; throws if the command fails. */
  async pulumi(...args: string[]) {
    const { code, output, stdout } = await this.attempt(...args);
    if (code !== 0) throw new Error(`pulumi ${args.join(" ")} exited with ${code}:\n${output}`);
    return stdout;
  }
}
