/** For a step that the engine refuses until another resource of the run has taken its own. */
import { EngineError } from "../../api";
import type { Context, DeleteStep } from "../definitions/definition";
import { listed } from "../errors";
import type { Activity } from "./precedence";

const RETRY_EVERY_MS = 3000;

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

/** Removes an object whose users, which refer to it by name, may be going in the same run. */
export async function removeOnceUnused<Entity, V>(step: DeleteStep<Entity, V>, inUse: RegExp): Promise<void> {
  let refusal: unknown;
  const removed = async (): Promise<boolean> => {
    try {
      await step.remove();
      return true;
    } catch (error) {
      if (!(error instanceof EngineError) || !inUse.test(error.detail ?? "")) throw error;
      refusal = error;
      return false;
    }
  };
  if (!(await step.waitForOthers(removed, `waiting for ${step.label} to fall out of use`))) throw refusal;
}

/** What still depends on an object once the rest of the run has had its turn. */
export async function lastingUsers<Entity, V, User>(
  step: DeleteStep<Entity, V>,
  read: () => Promise<User[]>,
): Promise<User[]> {
  let users: User[] = [];
  await step.waitForOthers(
    async () => (users = await read()).length === 0,
    `waiting for ${step.label} to fall out of use`,
  );
  return users;
}
