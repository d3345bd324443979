import { EngineError } from "../../api";
import type { DeleteStep } from "../../lifecycle";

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
