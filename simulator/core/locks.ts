import { conflict } from "./faults";

const RELATED_OPERATION = "Related operation is currently in progress. Please try again later.";

/** The engine's in-memory locks. A command that meets one fails at once. */
export class Locks {
  private readonly held = new Map<string, { message: string }[]>();

  /** Locks a key, usually an object's id, and returns what releases it. */
  hold(key: string, message = RELATED_OPERATION): () => void {
    const lock = { message };
    this.held.set(key, [...(this.held.get(key) ?? []), lock]);
    return () => {
      const rest = this.held.get(key)?.filter((other) => other !== lock) ?? [];
      if (rest.length > 0) this.held.set(key, rest);
      else this.held.delete(key);
    };
  }

  isHeld(key: string): boolean {
    return this.held.has(key);
  }

  /** `assertFree("remove VM", id)` throws the 409 `Cannot remove VM. <the lock's message>`. */
  assertFree(action: string, ...keys: string[]): void {
    for (const key of keys) {
      const lock = this.held.get(key)?.[0];
      if (lock) throw conflict(`Cannot ${action}. ${lock.message}`);
    }
  }
}
