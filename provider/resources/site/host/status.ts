/** Taking a host through installation, into service and into maintenance. */
import type { Action, Host, HostStatus } from "../../../../model";
import { looseTerm, waitAWhile, type Accepted } from "../../../api";
import { frontEnd } from "../../../front-end";
import { describeAll, kinds, listed, patiently, type Context } from "../../../lifecycle";
import { networksLackedBy, placeLabelledNetworks } from "../../network/setup-networks";
import { inStorageTurn } from "../../storage/storage-domain/turns";
import type { HostValues } from "./properties";

export interface HostTarget extends Context {
  path: string;
  label: string;
}

const PASSING: (HostStatus | undefined)[] = [
  "installing",
  "installing_os",
  "reboot",
  "initializing",
  "unassigned",
  "connecting",
  "preparing_for_maintenance",
  "kdumping",
];

/** A host that has just rebooted may be called non-responsive until the engine next polls it. */
const SILENCE_MS = 10_000;
const HARDWARE_WAIT_MS = 30_000;
const HELD_BY_VMS = /have running VMs|non-migratable/;
const CHANGING_ROLE = /contending/i;

function read({ engine, path }: HostTarget): Promise<Host> {
  return engine.get("Host", path);
}

export async function atRest(target: HostTarget, doing: string, after?: Accepted): Promise<Host> {
  let silentSince: number | undefined;
  const probe = async (): Promise<Host | false> => {
    const host = await read(target);
    silentSince = host.status === "non_responsive" ? (silentSince ?? Date.now()) : undefined;
    return (
      !PASSING.includes(host.status) && (silentSince === undefined || Date.now() - silentSince > SILENCE_MS) && host
    );
  };
  return target.engine.waitFor(probe, { doing, after });
}

async function failure({ engine, label }: HostTarget, host: Host, advice: string): Promise<Error> {
  const events = await engine.explain({ search: looseTerm("host.name", host.name ?? "") });
  const status = host.status_detail ? `${host.status} (${host.status_detail})` : host.status;
  return new Error([`The ${label} is ${status}.`, ...events, advice].join("\n"));
}

export function credentials({ rootPassword, sshPort }: HostValues): Pick<Action, "root_password" | "ssh"> {
  if (rootPassword) return { root_password: rootPassword };
  return { ssh: { authentication_method: "publickey", port: sshPort } };
}

export async function awaitInstallation(target: HostTarget): Promise<Host> {
  const host = await atRest(target, `waiting for ${target.label} to be installed`);
  if (host.status !== "install_failed") return host;
  throw await failure(
    target,
    host,
    `It stays in the state. Mend the cause, and ${frontEnd().advice.nextUpdate} installs it again.`,
  );
}

export async function reinstall(target: HostTarget, wanted: HostValues): Promise<Host> {
  const { engine, path, label } = target;
  const body: Action = {
    ...credentials(wanted),
    host: wanted.configureFirewall === undefined ? undefined : { override_iptables: wanted.configureFirewall },
    reboot: wanted.rebootAfterInstall,
  };
  const tookEffect = async (): Promise<boolean> => (await read(target)).status !== "install_failed";
  await engine.act(`${path}/install`, body, { doing: `installing ${label}`, tookEffect });
  return awaitInstallation(target);
}

async function activateOnce(target: HostTarget, from: Host): Promise<Host> {
  const { engine, path, label } = target;
  const tookEffect = async (): Promise<boolean> => (await read(target)).status !== from.status;
  try {
    await engine.act(`${path}/activate`, {}, { doing: `activating ${label}`, tookEffect });
  } catch (error) {
    // The engine retries a non-operational host by itself.
    if ((await read(target)).status !== "up") throw error;
  }
  return atRest(target, `waiting for ${label} to come up`);
}

export async function bringUp(target: HostTarget, hasLabels: boolean): Promise<void> {
  const { engine, label } = target;
  let host = await atRest(target, `waiting for ${label}`);
  if (host.status !== "up" && host.status !== "non_responsive") host = await activateOnce(target, host);
  // A labelled network that joined the cluster meanwhile has passed this host by.
  for (
    let rounds = 0;
    hasLabels && rounds < 10 && (host.status === "up" || host.status === "non_operational");
    rounds++
  ) {
    const wasPlaced = await placeLabelledNetworks(engine, host);
    const lacksNone = async (): Promise<boolean> => !(await networksLackedBy(engine, host)).some((it) => it.required);
    const mayRecover = host.status_detail === "network_unreachable" && (wasPlaced || (await lacksNone()));
    if (host.status === "up" || !mayRecover) break;
    host = await activateOnce(target, host);
  }
  if (host.status !== "up") {
    const lacked = (await networksLackedBy(engine, host)).filter(({ required }) => required);
    const advice =
      host.status === "non_operational" && lacked.length > 0
        ? `Its cluster requires ${listed(describeAll("network", lacked))}. List that in the host's networks, or set required: false on the assignment.`
        : `Mend the cause, and ${frontEnd().advice.nextUpdate} activates it.`;
    throw await failure(target, host, advice);
  }
  // Until the engine knows a new host's memory, it starts no VM there.
  if (host.memory) return;
  await waitAWhile(engine, async () => Boolean((await read(target)).memory), {
    doing: `waiting for ${label} to report its hardware`,
    timeoutMs: HARDWARE_WAIT_MS,
  });
}

export function dataCenterOf({ directory }: Context, host: Host): Promise<string | undefined> {
  return directory.holderOf(kinds.cluster, host.cluster?.id ?? "", kinds.dataCenter);
}

/** Hosts go one at a time, so that VMs and storage work never head for one that is leaving. `check` can veto. */
export async function enterMaintenance(target: HostTarget, check?: (host: Host) => Promise<void>): Promise<void> {
  const { engine, path, label } = target;
  const dataCenter = await dataCenterOf(target, await read(target));
  const deactivate = async (): Promise<void> => {
    const current = await read(target);
    const host = PASSING.includes(current.status) ? await atRest(target, `waiting for ${label}`) : current;
    if (host.status === "maintenance") return;
    await check?.(host);
    const tookEffect = async (): Promise<boolean> => (await read(target)).status !== host.status;
    const doing = `putting ${label} into maintenance`;
    const after = await engine.act(`${path}/deactivate`, {}, { doing, tookEffect, retryOn: CHANGING_ROLE });
    const result = await atRest(target, `waiting for ${label} to reach maintenance`, after);
    if (result.status !== "maintenance") throw await failure(target, result, "It did not reach maintenance.");
  };
  await patiently(target, { doing: `waiting until ${label} can be spared`, refusal: HELD_BY_VMS }, () =>
    inStorageTurn(target, dataCenter, deactivate),
  );
}
