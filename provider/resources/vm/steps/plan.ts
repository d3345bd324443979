/** How a VM takes its changes. A preview speaks from this plan, and an update acts on it. */
import { inputName, listedInputs, MiB, PropertyError, type Changes } from "../../../lifecycle";
import { matches } from "../../../lifecycle/values/changes";
import type { Value } from "../../../lifecycle/values/values";
import { isOn, type Edit, type SomeVm } from "../inputs/block";
import { BLOCKS } from "../inputs/blocks";
import { dictatedInputs } from "../inputs/general";
import { DEFERRABLE, settingProperties, settingsOf } from "../inputs/settings";
import { runsStateless, undoneByStop } from "../inputs/stateless";
import { at, differ, pick } from "./next-boot";

export const LEASE = "highAvailability.leaseStorageDomain";

export interface HotPlug {
  paths: string[];
  /** Those of the paths that take something away, which the guest or the engine may well refuse. */
  doubtful: string[];
  values: SomeVm;
}

/** The lists hold the paths of inputs. They are empty for a VM that is stopped or is to be, which takes any change. */
export interface UpdatePlan {
  /** The changes that are stored in the VM itself, as opposed to its disks, NICs and other collections. */
  settings: Changes;
  /** The running VM takes these at once. */
  hot: HotPlug;
  /** These are stored, and the guest gets them at its next boot. */
  needBoot: string[];
  /** The engine cannot even keep these for later. */
  needStop: string[];
  /** A stateless VM takes these at once, and loses them at its next stop. */
  fleeting: string[];
  /** Stored by an earlier update, and still waiting for a boot. */
  pending: string[];
  /** Why the VM is rebooted, where `rebootPolicy` allows that. */
  rebootFor: string[];
  /** Set if `rebootPolicy` rules the changes out. */
  refusal: PropertyError | undefined;
  /** A paused or suspended VM must run first. */
  resumes: boolean;
  /** The VM is shut down before anything changes. */
  stopsFirst: boolean;
}

type Needs = Pick<UpdatePlan, "hot" | "needBoot" | "needStop" | "fleeting" | "pending">;

const NO_NEEDS: Needs = {
  hot: { paths: [], doubtful: [], values: {} },
  needBoot: [],
  needStop: [],
  fleeting: [],
  pending: [],
};

/** It asks the engine nothing. */
export function planUpdate(edit: Edit): UpdatePlan {
  const { entity, wanted, changes } = edit;
  const needs = isOn(entity) && wanted.state !== "stopped" ? needsOf(edit) : NO_NEEDS;
  const rebootFor = wanted.rebootPolicy === "reboot" ? [...needs.needStop, ...needs.needBoot, ...needs.pending] : [];
  return {
    ...needs,
    settings: changes.where(({ path }) => Object.hasOwn(settingProperties, path[0] ?? "")),
    rebootFor,
    refusal: refusalOf(edit, needs),
    resumes: mustResume(edit, rebootFor.length > 0),
    stopsFirst: isOn(entity) && (wanted.state === "stopped" || needs.needStop.length > 0),
  };
}

function needsOf(edit: Edit): Needs {
  const hot = planHotPlug(edit);
  const needBoot = waitingForBoot(edit, hot);
  const undone = undoneByStop(edit);
  // What waits for a boot would never arrive, and a disk would be detached with the guest's data on it.
  const isFutile = (path: string): boolean => needBoot.includes(path) || /^(disks|display|watchdog)\b/.test(path);
  const needStop = [
    ...new Set([
      ...BLOCKS.flatMap((block) => block.needsStop?.(edit) ?? []),
      ...undone.filter((path) => edit.wanted.rebootPolicy === "reboot" || isFutile(path)),
    ]),
  ];
  return {
    hot,
    needBoot: needBoot.filter((path) => !needStop.includes(path)),
    needStop,
    fleeting: undone.filter((path) => !needStop.includes(path)),
    pending: ownPending(edit),
  };
}

function planHotPlug({ entity, actual, wanted, changes }: Edit): HotPlug {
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

function waitingForBoot({ entity, wanted, changes }: Edit, hot: HotPlug): string[] {
  const running = settingsOf(entity);
  const deferred = [...DEFERRABLE].filter(([path, property]) => {
    const [value, now] = [wanted, running].map((values) => at(values, path) as Value | undefined);
    return changes.has(path) && !hot.paths.includes(path) && (value === undefined || !matches(property, value, now));
  });
  const declared = (["cloudInit", "instanceType"] as const).filter((input) => wanted[input]);
  const stored = ["watchdog", ...declared].filter((path) => changes.has(path));
  return [...deferred.map(([path]) => path), ...stored];
}

/** Only what is declared counts, so that a reboot for it is the program's wish. */
function ownPending({ actual, wanted, changes }: Edit): string[] {
  const wasRemoved = (path: string): boolean => at(actual, path) === undefined;
  const isOwn = (path: string): boolean =>
    at(wanted, path) !== undefined || wasRemoved(path) || dictatedInputs(wanted).includes(path);
  return (actual.pendingChanges ?? []).filter((path) => isOwn(path) && !changes.has(path));
}

function refusalOf({ wanted, entity }: Edit, { needStop, needBoot, hot }: Needs): PropertyError | undefined {
  const { rebootPolicy = "next_boot" } = wanted;
  const refused = { reboot: [], next_boot: needStop, fail: [...needStop, ...needBoot, ...hot.doubtful] }[rebootPolicy];
  if (!refused[0]) return undefined;
  const reason =
    rebootPolicy === "fail"
      ? `changing ${listedInputs(refused)} needs a reboot, and ${inputName("rebootPolicy")} is "fail"`
      : `the engine changes ${listedInputs(refused)} only while it is stopped`;
  return new PropertyError(
    refused[0],
    `VM ${entity.name} is running${runsStateless(entity) ? " stateless" : ""}, and ${reason}. Set ${inputName("rebootPolicy")} to "reboot", or state to "stopped".`,
  );
}

/** Only a guest that runs can shut down cleanly, or take disks and NICs. */
function mustResume({ entity: { status }, wanted: { state }, changes }: Edit, reboots: boolean): boolean {
  if (status === "paused") return state === "running" || state === "suspended";
  if (status !== "suspended") return false;
  return reboots || (state !== undefined && (state !== "suspended" || changes.has("disks", "nics")));
}
