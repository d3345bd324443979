/** A Pulumi YAML project under the real CLI, served by the provider or by the floor. */
import { execFile } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { stringify } from "yaml";
import { PLUGIN_FOLDER, ROOT } from "../../scripts/bundle";
import { offlineEnvironment } from "../../scripts/toolchain";

const PARALLEL = 8;

export type Resources = Record<string, { type: string; properties: object }>;

export interface Usage {
  seconds: number;
  /** Of all the plugin's processes in one command. */
  cpuSeconds: number;
  /** The peak resident size of the largest. */
  megabytes: number;
}

export async function timed(command: string, args: string[], options: object): Promise<[number, string]> {
  const started = performance.now();
  const { stdout } = await promisify(execFile)(command, args, { maxBuffer: 2 ** 28, ...options }).catch((error) => {
    throw new Error(`${error.message}\n${String(error.stdout).slice(-3000)}`);
  });
  return [(performance.now() - started) / 1000, stdout];
}

export class Project {
  private constructor(
    private readonly folder: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  static async create(
    scratch: string,
    resources: Resources,
    env: Record<string, string>,
    plugin = PLUGIN_FOLDER,
  ): Promise<Project> {
    const home = mkdtempSync(join(scratch, "stack-"));
    const folder = join(home, "project");
    mkdirSync(folder);
    const plugins = { providers: [{ name: "ovirt", path: plugin }] };
    const program = { name: "bench", runtime: "yaml", plugins, resources };
    writeFileSync(join(folder, "Pulumi.yaml"), stringify(program, { aliasDuplicateObjects: false }));
    const project = new Project(folder, {
      ...process.env,
      ...offlineEnvironment(home),
      ...env,
      PULUMI_SKIP_CHECKPOINTS: "true",
      NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, "usage.js"))}`,
      PLUGIN_USAGE_FILE: join(home, "usage.jsonl"),
    });
    await timed("pulumi", ["stack", "init", "dev"], { cwd: folder, env: project.env });
    return project;
  }

  /** The same program on the plugin that does nothing. */
  static async onFloor(scratch: string, resources: Resources, createMs = 0): Promise<Project> {
    const outfile = join(scratch, "floor", "pulumi-resource-ovirt");
    const banner = { js: "#!/usr/bin/env node" };
    const entryPoints = [join(__dirname, "floor.ts")];
    await build({ entryPoints, outfile, banner, bundle: true, platform: "node", minifyWhitespace: true });
    chmodSync(outfile, 0o755);
    const env = { FLOOR_CREATE_MS: String(createMs), FLOOR_SCHEMA: join(ROOT, "schema.json") };
    return Project.create(scratch, resources, env, join(scratch, "floor"));
  }

  /** A copy of this stack, with all its outputs, on the floor's plugin: what the size of the state alone costs. */
  copyOnto(floor: Project): Project {
    const home = `${dirname(floor.folder)}-copy`;
    cpSync(dirname(this.folder), home, { recursive: true });
    cpSync(join(floor.folder, "Pulumi.yaml"), join(home, "project/Pulumi.yaml"));
    return new Project(join(home, "project"), { ...floor.env, ...offlineEnvironment(home), PULUMI_STACK: "dev" });
  }

  up(): Promise<Usage> {
    return this.run(["up", "--yes", "--skip-preview"]);
  }

  refresh(): Promise<Usage> {
    return this.run(["refresh", "--yes", "--skip-preview", "--expect-no-changes"]);
  }

  preview(): Promise<Usage> {
    return this.run(["preview", "--expect-no-changes"]);
  }

  private async run(args: string[]): Promise<Usage> {
    const { folder: cwd, env } = this;
    const file = String(env.PLUGIN_USAGE_FILE);
    writeFileSync(file, "");
    const [seconds] = await timed("pulumi", [...args, "--non-interactive", `--parallel=${PARALLEL}`], { cwd, env });
    const lines = readFileSync(file, "utf8").trim().split("\n");
    const processes: Usage[] = lines.map((line) => JSON.parse(line));
    return {
      seconds,
      cpuSeconds: processes.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0),
      megabytes: Math.max(...processes.map(({ megabytes }) => megabytes)),
    };
  }
}
