/** All that the layers below a front end know of it: how it spells, what it advises, and how fast it moves. */

export interface FrontEnd {
  /** An input as its users write it, from its path in the definition. A step may be a user's own key. */
  spellInput(path: readonly (string | number)[]): string;
  spellSetting(name: string): string;
  advice: {
    /** The run that goes on with an object whose create or update failed half way. */
    nextUpdate: string;
    /** Sentences, each of them whole. */
    allowMoreTime: string;
    nameIsOwn: string;
    /** For a replacement that works only if the old object goes first, where the provider cannot ask for that. */
    deleteFirst: string;
    moveEngine(from: string): string;
    /** Clauses, which complete "…, or". */
    keepObject: string;
  };
  timing: {
    /** How long a run must have been idle before nothing more can be expected of it. */
    quietMs: number;
    /** From the end of one resource's step to the start of the next that depends on it. */
    handoverMs: number;
    /** Steps that waited for the same resource start within this of each other. */
    siblingsMs: number;
    /** Reads that are due together arrive within this of each other. */
    readsMs: number;
  };
}

/** For code that uses the engine client by itself, and so has no options to advise and no steps to wait for. */
const NONE: FrontEnd = {
  spellInput: (path) => path.join("."),
  spellSetting: (name) => name,
  advice: {
    nextUpdate: "the next update",
    allowMoreTime: "Allow it more time.",
    nameIsOwn: "If it is the program's own, remove it first.",
    deleteFirst: "Remove the old one first.",
    moveEngine: () => "Import the objects again to move on purpose.",
    keepObject: "keep it",
  },
  timing: { quietMs: 0, handoverMs: 0, siblingsMs: 0, readsMs: 0 },
};

let current = NONE;

/** A process serves one front end, which says so as it starts. */
export function useFrontEnd(frontEnd: FrontEnd): void {
  current = frontEnd;
}

export function frontEnd(): FrontEnd {
  return current;
}
