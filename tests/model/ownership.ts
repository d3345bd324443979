/** Which disks each `Vm` resource owns, by the manual's rules and not by what the provider has noted. */
import type { Intent } from "./intent";
import type { Entry } from "./project";
import { isIncluded } from "./scenario";
import type { Inventory } from "./site";

/** Disk ids. The two differ where a run failed half way, or where keeping a disk is allowed. */
interface Claim {
  /** These may go with the VM. */
  may: string[];
  /** These must. */
  must: string[];
  /** These came from the template, and are owned whether declared or not. */
  inherited: string[];
  origin: "made" | "imported" | "generated";
}

export class Ownership {
  private readonly claims = new Map<string, Claim>();

  of({ key, id }: Entry): Claim {
    return this.claims.get(`${key} ${id}`) ?? { may: [], must: [], inherited: [], origin: "imported" };
  }

  /** Call it after every command that got past its preview. */
  record(intent: Intent, isClean: boolean, state: Entry[], engine: Inventory) {
    for (const holder of state.filter((it) => it.kind === "Vm" && !it.external && !it.condemned && !it.vacant)) {
      const isKnown = intent.holders.some(({ key, id }) => key === holder.key && id === holder.id);
      const claim = isKnown ? this.updated(holder, intent, isClean, engine) : first(holder, intent, isClean, engine);
      this.claims.set(`${holder.key} ${holder.id}`, claim);
    }
  }

  private updated(holder: Entry, intent: Intent, isClean: boolean, engine: Inventory): Claim {
    const claim = this.of(holder);
    const resource = intent.resource(holder.key);
    if (intent.command.verb !== "up" || !resource || !isIncluded(intent.command, holder.key)) return claim;
    if (resource.ignoreChanges?.includes("disks"))
      return claim.origin === "generated" && isClean ? { ...claim, may: [], origin: "imported" } : claim;
    const own = [...claim.inherited, ...declared(holder, intent, engine)];
    if (!isClean) return { ...claim, may: [...claim.may, ...own], must: claim.must.filter((id) => own.includes(id)) };
    // Pulumi may import it anew, which puts the engine's inputs into the state, and with those a delete keeps all disks.
    const isImportedAgain = resource.source?.via === "import";
    const must = isImportedAgain && (resource.source!.by === "name" || wasByName(intent, holder)) ? [] : own;
    return { ...claim, may: own, must, origin: claim.origin === "made" ? "made" : "imported" };
  }
}

function wasByName(intent: Intent, { key, id }: Entry) {
  return (JSON.parse(intent.holderFor(key)?.text ?? "{}").importID ?? id) !== id;
}

function declared({ key, id }: Entry, intent: Intent, engine: Inventory) {
  const names = intent.resource(key)?.disks ?? [];
  return engine.disksOf(id).flatMap((disk) => (names.includes(disk.name) ? disk.id : []));
}

function first(holder: Entry, intent: Intent, isClean: boolean, engine: Inventory): Claim {
  // The program that `pulumi import` generates declares every disk.
  if (intent.command.verb === "import")
    return { may: engine.get(holder.id)?.disks ?? [], must: [], inherited: [], origin: "generated" };
  if (intent.engine.get(holder.id)) {
    const isIgnored = intent.resource(holder.key)?.ignoreChanges?.includes("disks");
    // The state may still have the engine's inputs, and with those a delete keeps all disks.
    return { may: isIgnored ? [] : declared(holder, intent, engine), must: [], inherited: [], origin: "imported" };
  }
  const inheritable = engine.disksOf(engine.get(holder.id)?.template).map(({ name }) => name);
  const inherited = engine
    .disksOf(holder.id)
    .filter(({ id, name }) => inheritable.includes(name) && !intent.engine.get(id))
    .map(({ id }) => id);
  const own = [...inherited, ...declared(holder, intent, engine)];
  return { may: own, must: isClean ? own : [], inherited, origin: "made" };
}
