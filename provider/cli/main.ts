import { Command } from "commander";
import { useFrontEnd } from "../front-end";
import { messageOf } from "../lifecycle/errors";
import { PULUMI } from "../pulumi/front-end";
import { VERSION } from "../version";
import { discoverCommand, doctorCommand, driftCommand, mendYamlCommand } from "./adoption";
import { backupCommand } from "./backup";
import { simulateCommand } from "./simulate";

useFrontEnd(PULUMI);

const program = new Command("pulumi-ovirt")
  .description("Helper commands for the Pulumi provider for oVirt.")
  .version(VERSION)
  .addCommand(doctorCommand())
  .addCommand(discoverCommand())
  .addCommand(mendYamlCommand())
  .addCommand(driftCommand())
  .addCommand(simulateCommand())
  .addCommand(backupCommand());

program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`error: ${messageOf(error)}\n`);
  process.exitCode = 1;
});
