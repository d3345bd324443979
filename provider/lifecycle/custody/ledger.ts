/** What a front end can tell of who wants an object. */

/** An object, by the name of its resource type and its id. */
export interface Held {
  resource: string;
  id: string;
}

/** A resource of the state that manages an object. */
export interface Holder extends Held {
  identity: string;
  /** The front end refuses to delete it. */
  isProtected: boolean;
  /** The front end would forget it without a delete. */
  isRetained: boolean;
  /** The front end skips its delete if some other resource goes too. */
  goesWithAnother: boolean;
  /** It has been replaced, and awaits its delete. */
  isSuperseded: boolean;
  /** A program imported it, and the front end may have kept the engine's inputs in place of the program's. */
  isImportedByProgram: boolean;
  /** The identities of the resources that its inputs come from. */
  needs: readonly string[];
}

/** Something that this run has done with an object, or is about to. */
export interface Claim extends Held {
  identity: string;
  /**
   * `read`: the program imports it or looks it up. `keep`: its resource stays in the program, unless a `replace`
   * follows. `release`: a resource that held it is being deleted. `expect`: a replacement works only if it goes.
   */
  verb: "read" | "keep" | "replace" | "release" | "expect";
  /** On a `replace`: the old object goes before the new one is made. */
  deletesFirst?: boolean;
  /** On a `replace`: it only follows from that of something which it depends on. */
  isDependent?: boolean;
}

export interface Ledger {
  /** The state at some moment of this run. Undefined if it cannot be read. */
  holders(): Promise<readonly Holder[] | undefined>;
  /** The run passes over some resources, which so make no claim although they stay. */
  isPartial?: boolean;
  add(claim: Claim): void;
  /** Those of the whole run, whichever of its processes made them. */
  claims(): readonly Claim[];
}

/** For a run in one process that knows nothing of the state. */
export function ownLedger(): Ledger {
  const claims: Claim[] = [];
  return { holders: async () => undefined, add: (claim) => void claims.push(claim), claims: () => claims };
}
