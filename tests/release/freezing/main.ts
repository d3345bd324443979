/** Writes ../fixtures with a built checkout of a release: `tsx tests/release/freezing/main.ts FOLDER`. */
import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import type { Command } from "commander";
import { stringify } from "yaml";
import { offlineEnvironment } from "../../../scripts/toolchain";
import type { Front, startSimulator } from "../../../simulator";
import { Rest } from "../../support/simulator";
import { commandsOf } from "../commands";
import { CHAIN_VM, IMAGE } from "../contents";
import { API } from "../conversation";
import { type Entry, FIXTURES, PROJECT_FOLDER } from "../fixtures";
import { blankVm, writeChain } from "./chain";
import { imported, resources } from "./program";
import { Recording } from "./recording";

const release = resolve(process.argv[2] ?? "");
const fromRelease = createRequire(join(release, "package.json"));
const save = (name: string, text: string) => writeFileSync(join(FIXTURES, name), text);

/** The release runs its commands as it builds them, so they are caught on their way to the parser. */
function releasedCommands() {
  const { prototype }: typeof Command = fromRelease("commander").Command;
  let commands = {};
  prototype.parseAsync = async function () {
    commands = commandsOf(this);
    return this;
  };
  fromRelease("./provider/cli/main.ts");
  return commands;
}

/** Pulumi notes the place in its own source at which each resource was registered. */
function withoutLocalPaths(state: string, project: string) {
  const kept = (name: string, value: unknown) =>
    name === "sourcePosition" || name === "stackTrace" ? undefined : value;
  return `${JSON.stringify(JSON.parse(state.replaceAll(project, PROJECT_FOLDER)), kept, 2)}\n`;
}

/** What the provider stored: its resources' values, and the manifests of their backups. */
function storedIn(state: string, project: string) {
  const entries: Entry[] = JSON.parse(state).deployment.resources;
  const manifests = entries
    .filter(({ type }) => type === "ovirt:index:Backup")
    .map(({ outputs }) => readFileSync(`${outputs?.path}/manifest.json`.replace(PROJECT_FOLDER, project), "utf8"));
  const own = entries.filter(({ type }) => type.startsWith("ovirt:"));
  return [...own.map(({ id, inputs, outputs }) => JSON.stringify([id, inputs, outputs])), ...manifests];
}

async function freezeStackAndBackups(scratch: string) {
  const recording = new Recording();
  const start: typeof startSimulator = fromRelease("./dist/simulator").startSimulator;
  const sim = await start({ timeScale: 0.001, wrapFront: recording.wrap });
  const { url, username, password, caFile, caCertificate } = sim;
  const authorization = `Basic ${btoa(`${username}:${password}`)}`;
  const restOn = (front: Front) =>
    new Rest((method, path, body, headers) =>
      front({ method, path: API + path, body, headers: { authorization, ...headers } }),
    );

  const cwd = join(scratch, "project");
  const login = { OVIRT_URL: url, OVIRT_USERNAME: username, OVIRT_PASSWORD: password, OVIRT_CAFILE: caFile };
  const env = { ...process.env, ...offlineEnvironment(scratch), ...login };
  const run = async (program: string, ...args: string[]) =>
    (await promisify(execFile)(program, args, { cwd, env, maxBuffer: Infinity })).stdout;
  const write = (declared: object) => {
    const text = stringify({ name: "site", runtime: "yaml", resources: declared }, { aliasDuplicateObjects: false });
    writeFileSync(join(cwd, "Pulumi.yaml"), text);
  };

  try {
    mkdirSync(cwd);
    writeFileSync(join(cwd, "image.raw"), IMAGE);
    write(resources);
    const { version } = fromRelease("./package.json");
    await run("pulumi", "plugin", "install", "resource", "ovirt", version, "--file", join(release, "dist/plugin"));
    await run("pulumi", "stack", "init", "dev");
    // One step at a time, so that the writes can be replayed in the order of their replies.
    await run("pulumi", "up", "--yes", "--skip-preview", "--parallel=1");
    await restOn(recording.wrap(sim.front)).post("/vms", blankVm("legacy"));
    await run("pulumi", "import", "ovirt:index:Vm", "legacy", "legacy", "--yes", "--skip-preview", "--protect=false");
    write({ ...resources, ...imported });
    // These two are the ones whose outputs the release's own first refresh changes.
    await run("pulumi", "refresh", "--yes", "--skip-preview", "--target=**::lab", "--target=**::legacy");
    const state = withoutLocalPaths(await run("pulumi", "stack", "export"), cwd);
    save("state.json", state);
    const steps = recording.steps(storedIn(state, cwd)).map((step) => JSON.stringify(step));
    save("conversation.json", `[\n${steps.join(",\n")}\n]\n`);
    for (const file of ["Pulumi.yaml", "Pulumi.dev.yaml"]) copyFileSync(join(cwd, file), join(FIXTURES, file));
    await run("pulumi", "preview", "--refresh", "--expect-no-changes");

    await writeChain({ rest: restOn(sim.front), caCertificate }, () =>
      run(join(release, "dist/bin/pulumi-ovirt"), "backup", "create", "-r", "backups", "--vm", CHAIN_VM),
    );
    const anonymous = ["--sort=name", "--owner=0", "--group=0", "--numeric-owner"];
    await run("tar", ...anonymous, "-czf", join(FIXTURES, "backups.tar.gz"), "backups");
  } finally {
    await sim.close();
  }
}

async function main() {
  mkdirSync(FIXTURES, { recursive: true });
  copyFileSync(join(release, "schema.json"), join(FIXTURES, "schema.json"));
  save("commands.json", `${JSON.stringify(releasedCommands(), undefined, 2)}\n`);
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "freezing-")));
  await freezeStackAndBackups(scratch).finally(() => rmSync(scratch, { recursive: true }));
}

void main();
