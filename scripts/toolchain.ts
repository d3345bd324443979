/** Finds or makes the tools that the demo, the tests and the generators run. They are kept outside the checkout. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

const PULUMI_VERSION = "3.245.0";
export const CACHE = join(homedir(), ".cache/pulumi-ovirt");
const BIN = join(CACHE, "bin");
const INSTALLED = join(CACHE, "official");
const GO_MODULE = join(__dirname, "pulumi-tools");

export function say(message: string): void {
  process.stderr.write(`${message}\n`);
}

export function onPath(program: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

function goBuild(...packages: string[]): void {
  mkdirSync(BIN, { recursive: true });
  const flags = `-s -w -X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=v${PULUMI_VERSION}`;
  execFileSync("go", ["build", "-ldflags", flags, "-o", `${BIN}/`, ...packages], {
    cwd: GO_MODULE,
    stdio: ["ignore", 2, 2],
  });
}

/** The folder that holds `pulumi`, if there is one already. */
export function pulumiFolder(): string | undefined {
  const found = onPath("pulumi") ?? [join(BIN, "pulumi"), join(INSTALLED, "bin/pulumi")].find(existsSync);
  return found && dirname(found);
}

export async function ensurePulumi(): Promise<string> {
  const folder = pulumiFolder();
  if (folder) {
    say(`Using the Pulumi CLI in ${folder}.`);
    return folder;
  }
  if (onPath("go")) {
    say(`Building the Pulumi CLI ${PULUMI_VERSION} with Go, once. It takes about 12 CPU-minutes and 4 GB of caches.`);
    goBuild("github.com/pulumi/pulumi/pkg/v3/cmd/pulumi", "github.com/pulumi/pulumi-yaml/cmd/pulumi-language-yaml");
    return BIN;
  }
  say("Downloading the Pulumi CLI with Pulumi's installer, once. It takes about a minute.");
  const { PulumiCommand } = await import("@pulumi/pulumi/automation/index.js");
  return dirname((await PulumiCommand.install({ root: INSTALLED })).command);
}

/** The program that runs Pulumi's SDK generators: `gen-sdk nodejs|python SCHEMA FOLDER`. */
export function ensureSdkGenerator(): string {
  const program = join(BIN, "gen-sdk");
  if (existsSync(program)) return program;
  if (!onPath("go")) throw new Error("Generating an SDK needs Go: install it and run this again.");
  say("Building Pulumi's SDK generator with Go, once. It takes a few minutes.");
  goBuild("./gen-sdk");
  return program;
}

/** The environment for a Pulumi CLI that keeps everything in `folder`, and needs no account and no network. */
export function offlineEnvironment(folder: string): Record<string, string> {
  mkdirSync(join(folder, "state"), { recursive: true });
  return {
    PATH: [pulumiFolder(), dirname(process.execPath), process.env.PATH].filter(Boolean).join(delimiter),
    PULUMI_HOME: join(folder, "home"),
    PULUMI_BACKEND_URL: `file://${join(folder, "state")}`,
    PULUMI_CONFIG_PASSPHRASE: "local",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
  };
}
