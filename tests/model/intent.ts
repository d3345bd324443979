/** What the user asks of one command, worked out from the program, Pulumi's own records and the engine. */
import { userDataOf, type Written } from "./author";
import type { Entry } from "./project";
import { type Command, isIncluded, isKey, type Kind, type Naming, REFERENCES } from "./scenario";
import { BLANK, type Inventory } from "./site";

export type Fate = "stays" | "dropped" | "replaced";

export interface Situation {
  naming: Naming;
  program: Written[];
  command: Command;
  state: Entry[];
  engine: Inventory;
  /** What each template was made from, by its id. The engine does not tell. */
  recipes: Map<string, { vm?: string; clonePermissions?: boolean }>;
}

export const KIND_OF_INPUT = { template: "Template", vm: "Vm", disk: "Disk" } as const;

export class Intent {
  readonly program;
  readonly command;
  readonly engine;
  /** The resources of the state that manage an object. */
  readonly holders;
  /** The ids of the objects that this run reads by `import` or `get`. */
  readonly read = new Set<string>();
  private readonly fates = new Map<Entry, Fate>();

  constructor(private readonly situation: Situation) {
    ({ program: this.program, command: this.command, engine: this.engine } = situation);
    this.holders = situation.state.filter((it) => !it.external && !it.vacant);
    if (this.command.verb !== "up") return;
    for (const it of this.program) {
      const id = this.sourceOf(it);
      if (id && (it.source!.via === "get" || id !== this.holderFor(it.key)?.id)) this.read.add(id);
    }
  }

  resource(key?: string) {
    return this.program.find((it) => it.key === key);
  }

  holderFor(key: string) {
    return this.holders.find((it) => it.key === key && !it.condemned);
  }

  holdersOf(id: string) {
    return this.holders.filter((it) => it.id === id);
  }

  fateOf(holder: Entry): Fate {
    if (!this.fates.has(holder)) this.fates.set(holder, this.decide(holder));
    return this.fates.get(holder)!;
  }

  /** Whether the program still has a use for the object, by whichever resource. */
  isWanted(id: string) {
    return this.read.has(id) || this.holdersOf(id).some((it) => this.fateOf(it) === "stays");
  }

  /** Pulumi then forgets the resource without calling the provider. */
  skipsDelete({ retainOnDelete, deletedWith }: Entry) {
    return retainOnDelete || this.holders.some((it) => it.key === deletedWith && this.fateOf(it) !== "stays");
  }

  /** Whether the replacement needs what the old object has: its unique name, or an attachment's disk. */
  needsItsPlace({ key, kind }: Entry) {
    const hasFixedName = !!this.resource(key)?.name || ["verbatim", "enforced"].includes(this.situation.naming);
    return kind === "DiskAttachment" || (hasFixedName && (kind === "Vm" || kind === "Template"));
  }

  deletesFirst(holder: Entry) {
    // Pulumi overrides the option where the stack's naming has nothing random.
    if (["verbatim", "disabled", "enforced"].includes(this.situation.naming)) return true;
    // For `--replace` it does not ask the provider.
    const isForced = this.command.replace?.includes(holder.key);
    return this.resource(holder.key)?.deleteBeforeReplace ?? (!isForced && this.needsItsPlace(holder));
  }

  /** What the resource refers to in the state, however indirectly. */
  ancestorsOf(holder: Entry, withParents = false): Entry[] {
    const keys = [...holder.references, ...(withParents ? [holder.parent, holder.deletedWith] : [])];
    // The state lists a resource after its dependencies, also where an old and a new one share a key.
    const earlier = this.holders.slice(0, this.holders.indexOf(holder)).filter(({ key }) => keys.includes(key));
    return earlier.flatMap((it) => [it, ...this.ancestorsOf(it, withParents)]);
  }

  /** The object that the resource's `import` or `get` names, if there is exactly one. */
  sourceOf({ kind, source, spelling }: Written) {
    return source && source.via !== "state" ? this.named(kind, spelling!) : undefined;
  }

  named(kind: Kind, idOrName: string) {
    const matches = this.engine.find(kind, idOrName);
    return matches.length === 1 ? matches[0]!.id : undefined;
  }

  private decide(holder: Entry): Fate {
    const { verb, replace } = this.command;
    // Pulumi refuses to delete these.
    const dropped = holder.protect ? "stays" : "dropped";
    if (verb !== "up") return verb === "destroy" ? dropped : "stays";
    if (holder.condemned) return "dropped";
    const resource = this.resource(holder.key);
    // Pulumi imports, reads, and deletes the dependents of what it deletes first, whatever the targets.
    const source = resource && this.sourceOf(resource);
    if (source && source !== holder.id) return "dropped";
    if (resource?.source?.via === "get") return "stays";
    if (this.isSweptAlong(holder)) return resource ? "replaced" : "dropped";
    if (!isIncluded(this.command, holder.key)) return "stays";
    if (!resource) return dropped;
    return replace?.includes(holder.key) || this.asksForAnother(resource, holder) ? "replaced" : "stays";
  }

  private isSweptAlong(holder: Entry): boolean {
    if (holder.kind === "Vm" && JSON.parse(holder.text).ignoreChanges?.includes("template")) return false;
    return this.ancestorsOf(holder).some(
      (it) =>
        holder.references.includes(it.key) &&
        (this.isSweptAlong(it) || (this.fateOf(it) === "replaced" && this.deletesFirst(it))),
    );
  }

  private asksForAnother(resource: Written, holder: Entry) {
    const thing = this.engine.get(holder.id);
    if (!thing) return true;
    const heeds = (input: string) => !resource.ignoreChanges?.includes(input);
    const differs = {
      description: !!resource.description && resource.description !== thing.description,
      cloudInit: !!resource.userData && !thing.userData?.includes(userDataOf(resource.userData)),
    };
    if (resource.replaceOnChanges?.some((input) => heeds(input) && differs[input as keyof typeof differs])) return true;
    const recipe = this.situation.recipes.get(thing.id);
    if (recipe && !resource.source && !!recipe.clonePermissions !== !!resource.clonePermissions) return true;
    const actual = { ...thing, ...recipe };
    return REFERENCES.filter(heeds).some((input) => {
      const reference = resource[input] ?? (input === "template" && actual.template && !resource.source && BLANK);
      return reference && this.objectAfter(KIND_OF_INPUT[input], reference) !== actual[input];
    });
  }

  /** The id that a reference has after the run, unless its object is yet to be made. */
  private objectAfter(kind: Kind, reference: string) {
    const resource = this.resource(reference);
    if (!resource || !isKey(reference)) return this.named(kind, reference);
    const holder = this.holderFor(reference);
    if (holder && this.fateOf(holder) === "replaced") return undefined;
    return this.sourceOf(resource) ?? holder?.id;
  }
}
