import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, type Option } from "commander";
import { helperCommand } from "../../provider/cli/program";
import { ROOT } from "../../scripts/bundle";
import { commandBreaks, type Commands, commandsOf } from "./commands";
import { fixture } from "./fixtures";

const released: Commands = JSON.parse(fixture("commands.json"));

function breaksAfter(change: (program: Command) => unknown) {
  const program = helperCommand();
  change(program);
  return commandBreaks(released, commandsOf(program, released));
}

test("today's helper keeps every command, argument and flag of the release", () => {
  expect(breaksAfter(() => {})).toEqual([]);
});

test("the package keeps the release's two programs", () => {
  const { bin } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(bin).toMatchObject({
    "pulumi-ovirt": "dist/bin/pulumi-ovirt",
    "pulumi-resource-ovirt": "dist/plugin/pulumi-resource-ovirt",
  });
});

const command = (program: Command, words: string) =>
  words.split(" ").reduce((outer, word) => outer.commands.find((it) => it.name() === word)!, program);
const flag = (words: string, name: string, change: (option: Option) => unknown) => (program: Command) =>
  change(command(program, words).options.find(({ long }) => long === name)!);

function wholeNumber(text: string) {
  if (text === "0.5") throw new InvalidArgumentError("It takes a whole number.");
  return Number(text);
}

test.each<[string, (program: Command) => unknown]>([
  ["backup prune is lost", (it) => command(it, "backup prune").name("trim")],
  ["drift --cwd is lost", flag("drift", "--cwd", (it) => (it.long = "--folder"))],
  ["drift --stack no longer has short: -s", flag("drift", "--stack", (it) => delete it.short)],
  ["drift --stack is newly required", flag("drift", "--stack", (it) => it.makeOptionMandatory())],
  ["drift --engine is newly required", (it) => command(it, "drift").requiredOption("--engine <name>")],
  ["drift --format refuses markdown", flag("drift", "--format", (it) => it.choices(["text", "json"]))],
  ["drift --format no longer has default: text", flag("drift", "--format", (it) => it.default("json"))],
  ["doctor --json takes one value instead of nothing", flag("doctor", "--json", (it) => (it.required = true))],
  ["simulate --jitter refuses 0.5", flag("simulate", "--jitter", (it) => it.argParser(wholeNumber))],
  ["backup list --vm no longer has repeats: true", flag("backup list", "--vm", (it) => delete it.parseArg)],
  [
    "backup list --repository no longer has variable: OVIRT_BACKUP_REPOSITORY",
    flag("backup list", "--repository", (it) => it.env("BACKUPS")),
  ],
  [
    "backup verify argument 1 is newly required",
    (it) => command(it, "backup verify").registeredArguments[0]!.argRequired(),
  ],
  ["mend-yaml argument 2 is lost", (it) => Object.assign(command(it, "mend-yaml").registeredArguments, { length: 1 })],
])("the comparison reports that %s", (report, change) => {
  expect(breaksAfter(change)).toEqual([`pulumi-ovirt ${report}`]);
});

test("the comparison lets the helper grow, and a command be renamed behind an alias", () => {
  const grow = (program: Command) => {
    program.addCommand(new Command("new").requiredOption("--name <name>"));
    command(program, "drift").name("compare").alias("drift").option("--quiet").argument("[urn]");
  };
  expect(breaksAfter(grow)).toEqual([]);
});
