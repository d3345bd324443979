/** A YAML project under the real CLI, at the least cost: every start of the CLI takes a third of a CPU-second or more. */
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { stringify } from "yaml";
import { version } from "../../package.json";
import { offlineEnvironment } from "../../scripts/toolchain";
import { keyOf, type Kind, type Naming } from "./scenario";

const STUCK_MS = 300_000;
const STATE = "state/.pulumi/stacks/site/dev.json";
const SETTINGS = "project/Pulumi.dev.yaml";

const AUTONAMING = {
  default: { mode: "default" },
  verbatim: { mode: "verbatim" },
  disabled: { mode: "disabled" },
  pattern: { pattern: "${name}-${hex(6)}" },
  enforced: { pattern: "${stack}-${name}", enforce: true },
};

/** A resource of Pulumi's state, with only what Pulumi itself records. */
export interface Entry {
  key: string;
  urn: string;
  kind: Kind;
  id: string;
  /** It comes from a `get`. */
  external: boolean;
  /** It has been replaced, and waits to be deleted. */
  condemned: boolean;
  /** It has been deleted, and waits to be replaced. */
  vacant: boolean;
  protect: boolean;
  retainOnDelete: boolean;
  deletedWith?: string;
  /** The keys of the resources that it refers to. */
  references: string[];
  parent?: string;
  hasExplicitProvider: boolean;
  text: string;
}

export interface Outcome {
  ok: boolean;
  output: string;
}

let newStack: Promise<[string, string][]> | undefined;

export class Project {
  private readonly folder = mkdtempSync(join(tmpdir(), "pulumi-ovirt-model-"));
  private readonly env;

  private constructor(
    private readonly plugin: string,
    env: Record<string, string>,
  ) {
    // The shell may be set up for a real engine.
    const inherited = Object.entries(process.env).filter(([name]) => !/^(OVIRT|PULUMI)_/.test(name));
    const own = { ...offlineEnvironment(this.folder), PULUMI_STACK: "dev", GOGC: "400", ...env };
    this.env = { ...Object.fromEntries(inherited), ...own };
    this.write({});
  }

  static async create(plugin: string, env: Record<string, string>, naming: Naming) {
    const files = await (newStack ??= Project.initialise(plugin));
    const project = new Project(plugin, env);
    const config = stringify({ config: { "pulumi:autonaming": AUTONAMING[naming] } });
    for (const [path, text] of files) project.put(path, path === SETTINGS ? text + config : text);
    return project;
  }

  private static async initialise(plugin: string) {
    const project = new Project(plugin, {});
    try {
      const { ok, output } = await project.run(["stack", "init", "dev"]);
      if (!ok) throw new Error(output);
      return [STATE, SETTINGS, "state/.pulumi/meta.yaml"].map((path): [string, string] => [path, project.read(path)]);
    } finally {
      project.remove();
    }
  }

  write(resources: object) {
    // With a version Pulumi caches the schema, and starts the plugin half as often.
    const plugins = { providers: [{ name: "ovirt", path: this.plugin, version }] };
    const program = { name: "site", runtime: "yaml", plugins, resources };
    this.put("project/Pulumi.yaml", stringify(program, { aliasDuplicateObjects: false }));
  }

  run(args: string[]): Promise<Outcome> {
    const options = { cwd: join(this.folder, "project"), env: this.env, timeout: STUCK_MS };
    return new Promise((resolve, reject) =>
      execFile("pulumi", ["--non-interactive", "--color=never", ...args], options, (error, stdout, stderr) => {
        const output = stdout + stderr;
        if (!error || (typeof error.code === "number" && !error.killed)) resolve({ ok: !error, output });
        else reject(new Error(`pulumi ${args.join(" ")} did not start or did not end: ${error.message}\n${output}`));
      }),
    );
  }

  state(): Entry[] {
    const keyIn = (urn?: string) => urn && keyOf(urn.split("::").at(-1)!);
    const entries = [];
    for (const it of JSON.parse(this.read(STATE)).checkpoint.latest?.resources ?? []) {
      if (!it.type.startsWith("ovirt:")) continue;
      entries.push({
        key: keyIn(it.urn)!,
        urn: it.urn,
        kind: it.type.split(":").at(-1),
        id: it.id,
        external: !!it.external,
        condemned: !!it.delete,
        vacant: !!it.pendingReplacement,
        protect: !!it.protect,
        retainOnDelete: !!it.retainOnDelete,
        deletedWith: keyIn(it.deletedWith),
        references: (it.dependencies ?? []).map(keyIn),
        parent: keyIn(it.parent),
        hasExplicitProvider: !it.provider.includes("::default"),
        text: JSON.stringify(it),
      });
    }
    return entries;
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private read(path: string) {
    return readFileSync(join(this.folder, path), "utf8");
  }

  private put(path: string, text: string) {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text);
  }
}
