/** The good reasons that a command can have to fail. */
import { type Intent, KIND_OF_INPUT } from "./intent";
import type { Ownership } from "./ownership";
import type { Entry } from "./project";
import { isIncluded, isKey, REFERENCES } from "./scenario";
import type { Inventory, Thing } from "./site";

/** Pulumi's own refusals, which the provider has no part in. */
export const PULUMI_REFUSES = /marked for protection|because it is protected|not specified in --target list/;
/** Pulumi only warns of this one in the preview. */
export const PULUMI_REFUSES_LATE = /error: .*previously-imported resources that still specify an ID/;

/** Faults of the CLI 3.245 in targeted runs, with an alias or with a reference that has moved. No provider is involved. */
export const PULUMI_BREAKS = /snapshot integrity error|error: Duplicate resource URN/;

export class Guards {
  constructor(
    private readonly intent: Intent,
    private readonly ownership: Ownership,
  ) {}

  /** Whether something keeps the object of a resource that is to go from being removed. */
  isStuck(holder: Entry, engine: Inventory) {
    const { intent } = this;
    const thing = engine.get(holder.id);
    if (!thing) return false;
    if (intent.skipsDelete(holder) || intent.isWanted(thing.id))
      return intent.fateOf(holder) === "replaced" && intent.needsItsPlace(holder);
    if (thing.deleteProtected) return true;

    // Pulumi deletes in rounds, by depth, and the provider cannot wait for a delete that comes in a later one.
    const leavesFirst = ({ id }: Thing) =>
      !intent.isWanted(id) && intent.holdersOf(id).every((it) => intent.ancestorsOf(it, true).includes(holder));
    const remains = (it: Thing) =>
      !leavesFirst(it) || !intent.holdersOf(it.id).some((other) => !intent.skipsDelete(other));
    const snapshots = engine.all("Snapshot").filter(({ vm }) => vm === (thing.vm ?? thing.id));
    const isInSnapshot = (disk: string) => snapshots.some((it) => it.disks!.includes(disk) && remains(it));
    const isOwn = (disk: string) => this.ownership.of(holder).must.includes(disk) && !this.isHeld(disk);
    return {
      Template: () => engine.all("Vm").some((it) => it.template === thing.id && remains(it)),
      Disk: () => engine.all("DiskAttachment").some((it) => it.disk === thing.id && remains(it)),
      DiskAttachment: () => isInSnapshot(thing.disk!),
      Snapshot: () => false,
      Vm: () => !snapshots.every(leavesFirst) || thing.disks!.some((disk) => !isOwn(disk) && isInSnapshot(disk)),
    }[thing.kind]();
  }

  /**
   * The provider is not told the option `deleteBeforeReplace`, so it cannot know in the preview that the new object will
   * be made while the old one still has its name.
   */
  clashesUnseen(holder: Entry) {
    const { intent } = this;
    return intent.fateOf(holder) === "replaced" && intent.needsItsPlace(holder) && !intent.deletesFirst(holder);
  }

  /** Pulumi deletes a dependent that the targets leave out too, and then makes it anew from its old references. */
  isSweptOutOfScope(holder: Entry) {
    return this.intent.fateOf(holder) === "replaced" && !isIncluded(this.intent.command, holder.key);
  }

  hasCause(after: Inventory) {
    const { intent } = this;
    const leaving = intent.holders.filter((it) => intent.fateOf(it) !== "stays");
    if (leaving.some((it) => this.isStuck(it, intent.engine) || this.isStuck(it, after))) return true;
    if (leaving.some((it) => this.clashesUnseen(it) || this.isSweptOutOfScope(it))) return true;
    if (intent.command.verb === "import") {
      const { kind, spelling } = intent.resource(intent.command.subject)!;
      return !intent.named(kind, spelling!);
    }
    return intent.command.verb === "up" && (this.namesWhatIsGone() || this.detachesFromSnapshot());
  }

  private isHeld(id: string) {
    return this.intent.read.has(id) || this.intent.holdersOf(id).length > 0;
  }

  private namesWhatIsGone() {
    const { intent } = this;
    return (
      (!intent.command.refresh && intent.holders.some(({ id }) => !intent.engine.get(id))) ||
      intent.program.some(
        (it) =>
          (it.source && it.source.via !== "state" && !intent.sourceOf(it)) ||
          REFERENCES.some((input) => it[input] && !isKey(it[input]) && !intent.named(KIND_OF_INPUT[input], it[input])),
      )
    );
  }

  private detachesFromSnapshot() {
    const { intent } = this;
    const held = intent.engine.all("Snapshot").flatMap((it) => it.disks!);
    return intent.holders.some(
      (holder) =>
        isIncluded(intent.command, holder.key) &&
        intent.resource(holder.key) &&
        undeclared(intent, this.ownership, holder).some((id) => held.includes(id)),
    );
  }
}

/** The VM's own disks whose entries the program no longer has. */
export function undeclared(intent: Intent, ownership: Ownership, holder: Entry) {
  const { may, inherited } = ownership.of(holder);
  const names = intent.resource(holder.key)?.disks ?? [];
  return may.filter((id) => !inherited.includes(id) && !names.includes(intent.engine.get(id)?.name ?? ""));
}
