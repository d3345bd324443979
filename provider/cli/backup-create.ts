import type { Vm } from "../../model";
import { connect, type Engine, looseTerm } from "../api";
import { messageOf } from "../api/transfer/failure";
import { describeBytes } from "../api/transfer/progress";
import { createBackup } from "../backup/create";
import { type Manifest, type StrategyName, transferredBytes } from "../backup/repository/manifest";
import type { BackupSettings, ConsistencySettings } from "../backup/settings";
import { isNamed } from "../backup/subject";
import { summaryOf } from "./backup-repository";
import { type CommonFlags, matchesVm, Terminal } from "./backup-terminal";

const HOUR_MS = 3_600_000;
const LOOK_UP_MS = 600_000;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

interface Flags extends CommonFlags, ConsistencySettings {
  tag?: string[];
  strategy?: StrategyName;
  excludeDisk?: string[];
  full?: boolean;
  maxIncrementals: number;
  proxyVm?: string;
  deviceFolder?: string;
  sshUser?: string;
  sshPort?: number;
  sshIdentity?: string;
  sshKnownHosts?: string;
  sshStorageRoot?: string;
  insecure?: boolean;
  timeoutHours: number;
}

/** One VM after the other. A failure does not keep the rest from being backed up. */
export async function create(flags: Flags): Promise<void> {
  if (!flags.vm && !flags.tag) throw new Error("Choose VMs with --vm or --tag. --vm '*' takes them all.");
  const terminal = new Terminal(flags);
  const connection = connect({ insecure: flags.insecure }, process.env);
  const interrupted = new AbortController();
  const interrupt = (): void => {
    // With the listeners gone, a second signal ends the process at once.
    for (const signal of SIGNALS) process.off(signal, interrupt);
    terminal.warn("Interrupted; cleaning up on the engine.");
    interrupted.abort();
  };
  const operation = (timeoutMs: number): Engine =>
    connection.operation({
      timeoutMs,
      signal: interrupted.signal,
      onStatus: terminal.status,
      onWarning: terminal.warn,
    });

  const made: Manifest[] = [];
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    for (const { id = "", name } of await chooseVms(operation(LOOK_UP_MS), flags, terminal)) {
      try {
        const { manifest } = await createBackup(operation(flags.timeoutHours * HOUR_MS), id, settingsOf(flags));
        made.push(manifest);
        const kind = manifest.parent ? "incremental" : "full";
        terminal.text(
          `${name}: ${kind} backup ${manifest.id}, ${describeBytes(transferredBytes(manifest))} transferred`,
        );
      } catch (error) {
        terminal.fail(
          `VM ${name} was not backed up. ${interrupted.signal.aborted ? "Interrupted." : messageOf(error)}`,
        );
        if (interrupted.signal.aborted) break;
      }
    }
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    await connection.close();
  }
  const omitted = made.flatMap(({ omittedDisks }) => omittedDisks);
  for (const text of made.length > 0 ? (flags.excludeDisk ?? []) : []) {
    if (!omitted.some((disk) => isNamed(disk, text))) terminal.warn(`--exclude-disk ${text} matched no disk.`);
  }
  terminal.json(made.map(summaryOf));
}

function settingsOf(flags: Flags): BackupSettings {
  const { repository, strategy, full, maxIncrementals, freeze, freezeSeconds, before, after } = flags;
  return {
    repository,
    strategy,
    full,
    maxIncrementals,
    excludeDisks: flags.excludeDisk,
    consistency: { freeze, freezeSeconds, before, after },
    proxy: { vm: flags.proxyVm, deviceFolder: flags.deviceFolder },
    ssh: {
      user: flags.sshUser,
      port: flags.sshPort,
      identityFile: flags.sshIdentity,
      knownHostsFile: flags.sshKnownHosts,
      storageRoot: flags.sshStorageRoot,
    },
  };
}

/** A choice that matches nothing is a failure: from cron, a renamed VM would otherwise go unprotected unnoticed. */
async function chooseVms(engine: Engine, flags: Flags, terminal: Terminal): Promise<Vm[]> {
  const chosen = new Map<string | undefined, Vm>();
  const take = (matches: Vm[], choice: string): void => {
    if (matches.length === 0) terminal.fail(`No VM matches ${choice}.`);
    for (const vm of matches) chosen.set(vm.id, vm);
  };
  const all = flags.vm ? await engine.list("Vm", "vms") : [];
  for (const pattern of flags.vm ?? [])
    take(
      all.filter((vm) => matchesVm(pattern, vm)),
      `--vm ${pattern}`,
    );
  for (const tag of flags.tag ?? []) take(await taggedVms(engine, tag), `--tag ${tag}`);
  return [...chosen.values()].sort((a, b) => (a.name ?? "").localeCompare(b.name ?? ""));
}

/** The engine's search ignores case and takes in the tag's children, so each VM's own tags decide. */
async function taggedVms(engine: Engine, tag: string): Promise<Vm[]> {
  const vms = await engine.list("Vm", "vms", { search: looseTerm("tag", tag), follow: ["tags"] });
  return vms.filter(({ tags }) => tags?.some(({ name }) => name === tag));
}
