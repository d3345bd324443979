/** What stands in for `dependsOn` between resources that do not refer to each other. */
import { EngineError } from "../../api";
import { listed, type Activity, type Context } from "../../lifecycle";

const RETRY_EVERY_MS = 3000;

/** One at a time in a data center: domains joining, leaving and changing state, and hosts going into maintenance. */
export function inStorageTurn<Result>(
  context: Context,
  dataCenter: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.exclusive(`storage of ${dataCenter}`, work);
}

export function isWorkload({ resource }: Activity): boolean {
  return ["Vm", "VmPool", "Template", "Snapshot", "Disk", "DiskAttachment", "GlusterVolume"].includes(resource);
}

export function isDomainOf(dataCenter: string | undefined, { resource, values }: Activity): boolean {
  return resource === "StorageDomain" && values.dataCenter === dataCenter;
}

/** Lets the removals that are under way finish first. */
export async function afterRemovalOf(
  context: Context,
  what: string,
  matters: (activity: Activity) => boolean,
): Promise<void> {
  const areDone = async (): Promise<boolean> =>
    !context.others().some((activity) => activity.verb === "delete" && matters(activity));
  await context.waitForOthers(areDone, `waiting for ${what} to be removed`);
}

/** A step cannot be taken yet, and another resource of the run may change that. */
export class NotYet extends Error {}

/**
 * Repeats an attempt that throws `NotYet`, or that the engine refuses with this text, for as long as other resources
 * of the run are at work. The attempt must not itself wait for others.
 */
export async function patiently(
  context: Context,
  { doing, refusal }: { doing: string; refusal?: RegExp },
  attempt: () => Promise<unknown>,
): Promise<void> {
  let last: { at: number; others: Activity[] } | undefined;
  const succeeds = async (): Promise<boolean> => {
    const others = context.others();
    // Each refused request leaves a failed job in the engine's log, so one is sent only when something may have changed.
    const isStale = !last || Date.now() - last.at > RETRY_EVERY_MS || last.others.some((it) => !others.includes(it));
    last = isStale || !last ? { at: Date.now(), others } : { ...last, others };
    if (!isStale) return false;
    try {
      await attempt();
      return true;
    } catch (error) {
      if (error instanceof NotYet || (error instanceof EngineError && refusal?.test(error.detail ?? ""))) return false;
      throw error;
    }
  };
  if (!(await succeeds()) && !(await context.waitForOthers(succeeds, doing))) await attempt();
}

export function stillHolds(label: string, contents: readonly string[]): NotYet {
  return new NotYet(`Refusing to remove ${label}, which still holds ${listed(contents)}. Move or remove that first.`);
}
