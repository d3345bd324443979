import { Command, InvalidArgumentError, Option } from "commander";
import { STRATEGY_NAMES } from "../backup/repository/manifest";
import { DEFAULT_FREEZE_SECONDS, DEFAULT_MAX_INCREMENTALS, FREEZE_MODES, MAX_FREEZE_SECONDS } from "../backup/settings";
import { create } from "./backup-create";
import { list, pruneRepository, verify } from "./backup-repository";

const DEFAULT_TIMEOUT_HOURS = 12;
const VM_FLAG = "--vm <pattern>";
const VM_HELP = "a VM's name or id; * and ? are wildcards; may be repeated";

export function backupCommand(): Command {
  const backup = new Command("backup").description("back VMs up into a folder, and look after that folder");
  const subcommand = (name: string, description: string): Command =>
    backup
      .command(name)
      .description(description)
      .addOption(
        new Option("-r, --repository <folder>", "the folder of backups")
          .env("OVIRT_BACKUP_REPOSITORY")
          .makeOptionMandatory(),
      )
      .option(VM_FLAG, VM_HELP, collect)
      .option("--json", "print the result as JSON");

  subcommand("create", "back up VMs of the engine that OVIRT_URL, OVIRT_USERNAME and OVIRT_PASSWORD name")
    .option("--tag <name>", "also the VMs with this tag; may be repeated", collect)
    .addOption(
      new Option("--strategy <name>", "(default: cbt where it works, else image_transfer)").choices(STRATEGY_NAMES),
    )
    .option("--exclude-disk <name>", "a disk's name or id to leave out; may be repeated", collect)
    .option("--full", "start a new chain")
    .option("--max-incrementals <count>", "how many may follow a full backup", wholeNumber(0), DEFAULT_MAX_INCREMENTALS)
    .addOption(new Option("--freeze <mode>", "freeze the guest's file systems").choices(FREEZE_MODES).default("prefer"))
    .option(
      "--freeze-seconds <seconds>",
      "the longest that a guest stays frozen",
      wholeNumber(1, MAX_FREEZE_SECONDS),
      DEFAULT_FREEZE_SECONDS,
    )
    .option("--before <command>", "a shell command to run before each VM's point in time is fixed")
    .option("--after <command>", "a shell command to run after that, whatever happened")
    .option("--proxy-vm <name>", "disk_attachment: the VM that this runs in (default: detected)")
    .option("--device-folder <folder>", "disk_attachment: where attached disks appear (default: /dev/disk/by-id)")
    .option("--ssh-user <name>", "ssh: the account on the hosts (default: root)")
    .option("--ssh-port <port>", "ssh: (default: the host's, as the engine has it)", wholeNumber(1))
    .option("--ssh-identity <file>", "ssh: a private key")
    .option("--ssh-known-hosts <file>", "ssh: the hosts' keys (default: as the engine has them)")
    .option("--ssh-storage-root <folder>", "ssh: where hosts link their storage (default: /rhev/data-center)")
    .option("--insecure", "do not verify the certificates of the engine and the hosts")
    .option("--timeout-hours <hours>", "the limit for one VM", wholeNumber(1), DEFAULT_TIMEOUT_HOURS)
    .option("-q, --quiet", "show no progress")
    .action(create);

  subcommand("list", "list the backups").action(list);

  subcommand("verify", "read backups in full and compare them with their checksums")
    .argument("[ids...]", "backups to verify (default: all)")
    .option("-q, --quiet", "show no progress")
    .action(verify);

  subcommand("prune", "remove the backups that no rule keeps and no kept backup rests on")
    .option("--keep-last <count>", "keep each VM's newest backups", wholeNumber(1))
    .option("--keep-daily <count>", "keep the newest backup of this many days", wholeNumber(1))
    .option("--keep-weekly <count>", "keep the newest backup of this many weeks", wholeNumber(1))
    .option("--keep-monthly <count>", "keep the newest backup of this many months", wholeNumber(1))
    .option("-n, --dry-run", "only show what would be removed")
    .action(pruneRepository);
  return backup;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `It takes a whole number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}.`,
    );
  };
}
