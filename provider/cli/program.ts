import { Command } from "commander";
import { VERSION } from "../version";
import { discoverCommand, doctorCommand, driftCommand, mendYamlCommand } from "./adoption";
import { backupCommand } from "./backup";
import { simulateCommand } from "./simulate";

export function helperCommand(): Command {
  return new Command("pulumi-ovirt")
    .description("Helper commands for the Pulumi provider for oVirt.")
    .version(VERSION)
    .addCommand(doctorCommand())
    .addCommand(discoverCommand())
    .addCommand(mendYamlCommand())
    .addCommand(driftCommand())
    .addCommand(simulateCommand())
    .addCommand(backupCommand());
}
