/** The commands for taking up an engine and keeping watch on it. The large ones load their code when they run. */
import { Command, Option } from "commander";
import { mendYaml } from "./discover/yaml-text";
import { DRIFT_EXIT_CODES, DRIFT_FORMATS } from "./drift/report";

function withConnectionFlags(command: Command): Command {
  return command
    .option("-s, --stack <name>", "the stack whose ovirt: settings to use (default: the current one, if any)")
    .option("--url <url>", "the engine (default: the stack's, else OVIRT_URL)")
    .option("--username <name>", "the user; the password is the stack's, else OVIRT_PASSWORD")
    .option("--ca-file <file>", "the engine's CA certificate (default: the stack's, else OVIRT_CAFILE)")
    .option("--insecure", "do not verify the engine's certificate");
}

export function doctorCommand(): Command {
  return withConnectionFlags(new Command("doctor"))
    .description("check the URL, certificate, login, version and rights, and say how to mend each")
    .option("--fetch-ca <file>", "fetch the engine's CA, and save it there once its fingerprint is confirmed")
    .option("--fingerprint <sha256>", "the fingerprint that the fetched CA must have, in place of the question")
    .option("--json", "print the checks as JSON")
    .action(async (flags) => (await import("./doctor/index.js")).doctor(flags));
}

export function discoverCommand(): Command {
  return withConnectionFlags(new Command("discover"))
    .description("write a document for `pulumi import --file` from what an engine holds")
    .option("-o, --output <file>", "where to write it (default: standard output)")
    .option("--data-center <name>", "only this data center and what it holds")
    .option("--cluster <name>", "only this cluster and what it holds")
    .option("--search <query>", "only what this search of the engine finds: VMs, unless --type says otherwise")
    .option("--type <types...>", "only these resource types, such as Vm Network")
    .option("--skip-managed", "leave out what the stack manages already")
    .action(async (flags) => (await import("./discover/index.js")).discover(flags));
}

export function mendYamlCommand(): Command {
  return new Command("mend-yaml")
    .description("escape the $$ that `pulumi import` leaves unescaped in the YAML that it generates")
    .argument("<generated>", "the file that `pulumi import --out` wrote")
    .argument("<program>", "the new file to write, such as Main.yaml")
    .action(mendYaml);
}

export function driftCommand(): Command {
  return new Command("drift")
    .description(
      "show how the engine differs from a stack, changing neither; exits 0 if clean, 2 if drifted, 1 if failed",
    )
    .option("-s, --stack <name>", "the stack (default: the current one)")
    .option("-C, --cwd <folder>", "the Pulumi project's folder")
    .addOption(new Option("--format <format>", "the report's format").choices(DRIFT_FORMATS).default("text"))
    .action(async (flags) => {
      process.exitCode = DRIFT_EXIT_CODES[await (await import("./drift/index.js")).drift(flags)];
    });
}
