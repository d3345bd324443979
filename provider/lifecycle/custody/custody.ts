/**
 * The one place that decides whether an object may be deleted. A front end asks for a delete when one resource ends,
 * which says nothing of the object: the run may have read it, or another resource may hold it.
 */
import type { Claim, Held, Holder, Ledger } from "./ledger";

export interface Keeper {
  identity: string;
  /** Otherwise only the state holds it, and the same run may yet let it go. */
  isCertain: boolean;
}

/** A replacement, as the objects around the old one see it. */
export interface Replacement {
  identity: string;
  deletesFirst: boolean;
  /** The resource whose replacement began this one: itself, or what it depends on. Undefined if that is not known. */
  root: string | undefined;
}

function on<Entry extends Held>(entries: readonly Entry[], { resource, id }: Held): Entry[] {
  return entries.filter((entry) => entry.id === id && entry.resource === resource);
}

/** The resources that this run has shown to stay in the program with the object. */
function claimants(claims: readonly Claim[]): string[] {
  const isReplacedLater = (identity: string, from: number): boolean =>
    claims.slice(from).some((later) => later.verb === "replace" && later.identity === identity);
  return claims
    .filter(({ verb, identity }, at) => verb === "read" || (verb === "keep" && !isReplacedLater(identity, at)))
    .map(({ identity }) => identity);
}

/** Each identity stands for one entry. The asker's own may have been renamed, if a replacement has superseded it. */
function remaining(holders: readonly Holder[], released: readonly string[], asker: string | undefined): Holder[] {
  const left = holders.toSorted((a, b) => Number(b.isSuperseded) - Number(a.isSuperseded));
  for (const identity of released) {
    const own = left.findIndex((holder) => holder.identity === identity);
    const at = own < 0 && identity === asker ? left.findIndex((holder) => holder.isSuperseded) : own;
    if (at >= 0) left.splice(at, 1);
  }
  return left;
}

export class Custody {
  constructor(private readonly ledger: Ledger) {}

  note(claim: Claim): void {
    this.ledger.add(claim);
  }

  /** Whoever else still wants the object once this resource lets go of it. It goes only with the last of them. */
  async release(held: Held, identity: string): Promise<Keeper | undefined> {
    const state = await this.state();
    // Nothing is awaited from here on, or two that let go together would each take itself for the last.
    this.note({ ...held, identity, verb: "release" });
    return this.keepers(state, held, identity)[0];
  }

  /** The same for a release that is only planned. */
  async keeperBesides(held: Held, identity: string): Promise<Keeper | undefined> {
    return this.keepers(await this.state(), held, identity, [identity])[0];
  }

  async isWanted(held: Held): Promise<boolean> {
    return this.keepers(await this.state(), held).length > 0;
  }

  /** The entry of this resource, which an alias may have given another identity. */
  async holder(held: Held, identity: string): Promise<Holder | undefined> {
    const holders = on(await this.state(), held);
    return holders.find((holder) => holder.identity === identity) ?? (holders.length === 1 ? holders[0] : undefined);
  }

  /** The ids of the objects of one type that anything in the run or the state refers to. */
  async idsOf(resource: string): Promise<string[]> {
    const all = [...(await this.state()), ...this.ledger.claims()];
    return [...new Set(all.filter((held) => held.resource === resource).map(({ id }) => id))];
  }

  /** Who keeps a part of an object that is being deleted. What depends on the whole would have gone by now. */
  async keeperOfPart(part: Held, whole: string): Promise<string | undefined> {
    const certain = this.keepers(await this.state(), part).find(({ isCertain }) => isCertain);
    const dependent = this.unreleased(await this.state(), part).find(
      ({ needs, isRetained, goesWithAnother }) =>
        (this.ledger.isPartial || needs.includes(whole)) && !isRetained && !goesWithAnother,
    );
    return (certain ?? dependent)?.identity;
  }

  /** Whether the program wants an object for longer than the old one of a replacement lasts. */
  async keepsThrough(other: Held, replacement: Replacement): Promise<boolean> {
    const holders = this.unreleased(await this.state(), other).filter(({ isRetained }) => !isRetained);
    const claims = on(this.ledger.claims(), other);
    if (claimants(claims).length > 0) return true;
    if (holders.length === 0 || claims.some(({ deletesFirst }) => deletesFirst)) return false;
    const { deletesFirst, root, identity } = replacement;
    const state = await this.state();
    if (deletesFirst && root !== undefined && holders.some((holder) => !dependsOn(state, holder, root))) return true;
    this.note({ ...other, identity, verb: "expect" });
    return false;
  }

  /** Whether an object is sure to be there still when the old one of a replacement is deleted. */
  async outlasts(other: Held, replacement: Replacement): Promise<boolean> {
    const state = await this.ledger.holders();
    const holders = state && on(state, other);
    const isGoing = on(this.ledger.claims(), other).some(({ verb }) => verb === "release");
    if (holders && !isGoing && (holders.length === 0 || holders.some(({ isRetained }) => isRetained))) return true;
    return this.keepsThrough(other, replacement);
  }

  /** The replacement that was let through because this object was expected to go. */
  countsOn(held: Held): string | undefined {
    return on(this.ledger.claims(), held).find(({ verb }) => verb === "expect")?.identity;
  }

  goesFirst(held: Held): boolean {
    return on(this.ledger.claims(), held).some(({ deletesFirst }) => deletesFirst);
  }

  isReplaced(held: Held): boolean {
    return on(this.ledger.claims(), held).some(({ verb }) => verb === "replace");
  }

  /** The latest replacement that takes this dependent along. */
  async rootOf(held: Held, identity: string): Promise<Claim | undefined> {
    const [state, holder] = [await this.ledger.holders(), await this.holder(held, identity)];
    if (!state || !holder) return undefined;
    return this.ledger
      .claims()
      .filter(({ verb, isDependent }) => verb === "replace" && !isDependent)
      .findLast((claim) => on(state, claim).some((root) => dependsOn(state, holder, root.identity)));
  }

  private async state(): Promise<readonly Holder[]> {
    return (await this.ledger.holders()) ?? [];
  }

  private unreleased(state: readonly Holder[], held: Held, asker?: string, planned: readonly string[] = []): Holder[] {
    const holders = on(state, held);
    const released = on(this.ledger.claims(), held).filter(({ verb }) => verb === "release");
    const own = planned.map((identity) => (holders.length === 1 && holders[0]?.identity) || identity);
    return remaining(holders, [...released.map(({ identity }) => identity), ...own], asker);
  }

  private keepers(state: readonly Holder[], held: Held, asker?: string, planned?: readonly string[]): Keeper[] {
    const holders = this.unreleased(state, held, asker, planned);
    return [
      ...claimants(on(this.ledger.claims(), held)).map((identity) => ({ identity, isCertain: true })),
      ...holders.map(({ identity, isProtected }) => ({ identity, isCertain: isProtected })),
    ];
  }
}

function dependsOn(state: readonly Holder[], holder: Holder, root: string): boolean {
  const reached = new Set([holder.identity, ...holder.needs]);
  for (const identity of reached)
    for (const next of state.find((other) => other.identity === identity)?.needs ?? []) reached.add(next);
  return reached.has(root);
}
