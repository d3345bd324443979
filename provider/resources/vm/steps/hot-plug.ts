/** The settings that a running VM can take at once. */
import { looseTerm } from "../../../api";
import { listed, MiB } from "../../../lifecycle";
import type { Edit, SomeVm, VmUpdate } from "../inputs/block";
import { differ, pick } from "./next-boot";
import { keepingPending } from "./save-settings";
import { bodyOf, settingsOf } from "../inputs/settings";

const LEASE = "highAvailability.leaseStorageDomain";

export interface HotPlug {
  paths: string[];
  /** Those of the paths that take something away, which the guest or the engine may well refuse. */
  doubtful: string[];
  values: SomeVm;
}

export function planHotPlug({ entity, actual, wanted, changes }: Edit): HotPlug {
  const running = settingsOf(entity);
  const { memory: had = 0, maxMemory = Infinity, guaranteedMemory = 0 } = running;
  const isNew = (path: string): boolean => changes.has(path) && differ(wanted, running, path);
  const step = (entity.cpu?.architecture === "ppc64" ? 256 : 128) * MiB;
  const fits = (bytes: number): boolean =>
    (bytes - had) % step === 0 && bytes <= maxMemory && !running.customProperties?.hugepages;
  const memory = isNew("memory") && wanted.memory !== undefined && fits(wanted.memory) ? wanted.memory : had;
  const { sockets = 1, cores, threads } = { ...actual.cpu, ...wanted.cpu };

  const hasOwnCpus = ["dedicated", "isolate_threads"].includes(running.cpu?.pinningPolicy ?? "");

  const isHot: Record<string, boolean> = {
    memory: memory !== had,
    guaranteedMemory: isNew("guaranteedMemory") && (wanted.guaranteedMemory ?? 0) <= memory,
    "cpu.sockets":
      isNew("cpu.sockets") && !hasOwnCpus && cores === running.cpu?.cores && threads === running.cpu?.threads,
    [LEASE]: isNew(LEASE),
  };
  const takesThem =
    !["paused", "suspended", "saving_state"].includes(entity.status ?? "") || wanted.state === "running";
  const paths = Object.keys(isHot).filter((path) => takesThem && isHot[path]);
  const takesAway: Record<string, boolean> = {
    memory: memory < had,
    "cpu.sockets": sockets < (running.cpu?.sockets ?? 1),
  };
  const lowered = paths.includes("memory") && guaranteedMemory > memory ? { guaranteedMemory: memory } : {};
  // The engine gives a lease only to a VM that is highly available by then.
  const sent = paths.includes(LEASE) ? [...paths, "highAvailability.enabled"] : paths;
  return { paths, doubtful: paths.filter((path) => takesAway[path]), values: { ...lowered, ...pick(wanted, sent) } };
}

/** The paths that the VM took. The engine answers 200 to a hot-plug that failed, so the reply's values tell. */
export async function hotPlug(step: VmUpdate): Promise<string[]> {
  const { engine, entity, label, wanted } = step;
  const { paths, values } = planHotPlug(step);
  if (paths.length === 0) return [];
  const reply = await keepingPending(step, async () => {
    // A lease cannot move in one step.
    if (paths.includes(LEASE) && entity.lease?.storage_domain && values.highAvailability?.leaseStorageDomain)
      await step.put({ lease: {} });
    return step.put(bodyOf(values));
  });
  const now = settingsOf(reply?.body ?? entity);
  // The engine adds a lease in the background; the read that ends the update checks it.
  const missed = paths.filter((path) => path !== LEASE && differ(wanted, now, path));
  if (missed.length === 0) return paths;

  const events = await engine.explain({ search: looseTerm("vm.name", entity.name ?? "") });
  const cause = events.find((event) => /hot/i.test(event)) ?? "The engine gave no reason.";
  const failure = `The running ${label} did not take the new ${listed(missed)}. ${cause}`;
  if (wanted.rebootPolicy === "fail") throw new Error(`${failure}\nIt needs a reboot, and rebootPolicy is "fail".`);
  step.warn(
    `${failure}\n${wanted.rebootPolicy === "reboot" ? "The VM is rebooted instead." : "It waits for the next boot."}`,
  );
  return paths.filter((path) => !missed.includes(path));
}
