/** Judges what one command did to the engine. */
import { userDataOf } from "./author";
import { Guards, PULUMI_BREAKS, PULUMI_REFUSES, PULUMI_REFUSES_LATE, undeclared } from "./guards";
import type { Intent } from "./intent";
import type { Ownership } from "./ownership";
import type { Entry } from "./project";
import { isIncluded } from "./scenario";
import type { Inventory, Thing } from "./site";

export interface Fault {
  rule: "lost" | "orphaned" | "doubled" | "missing" | "late guard" | "false preview" | "needless refusal" | "secret";
  text: string;
  /** The resources that it is about. */
  keys: string[];
}

export interface Result {
  ok: boolean;
  previewed: "no" | "clean" | "refused";
  output: string;
  /** The keys of the resources that the CLI shows an error for. */
  failing: string[];
  state: Entry[];
  engine: Inventory;
}

const titleOf = ({ kind, name }: Thing) => `the ${kind} ${name}`;

export class Checks {
  private readonly guards;
  private readonly removed;

  constructor(
    private readonly intent: Intent,
    private readonly ownership: Ownership,
    private readonly result: Result,
  ) {
    this.guards = new Guards(intent, ownership);
    this.removed = intent.engine.notIn(result.engine);
  }

  /** The worst first. */
  faults(): Fault[] {
    const byOutcome = this.result.ok ? this.missing() : [...this.lateGuard(), ...this.failure()];
    return [...this.lost(), ...this.orphaned(), ...this.doubled(), ...byOutcome];
  }

  private about(rule: Fault["rule"], thing: Thing, text: string): Fault {
    const vm = this.vmWith(thing.id, this.intent.engine) ?? this.vmWith(thing.id, this.result.engine);
    const entries = [...this.intent.holders, ...this.result.state];
    const keys = entries.filter(({ id }) => [thing.id, thing.vm, vm?.id].includes(id)).map(({ key }) => key);
    return { rule, keys, text: `${titleOf(thing)}${vm ? ` of ${vm.name}` : ""} ${text}` };
  }

  private vmWith(disk: string, engine: Inventory) {
    return engine.all("Vm").find(({ disks }) => disks!.includes(disk));
  }

  private went(id?: string) {
    return this.removed.some((it) => it.id === id);
  }

  private lost() {
    return this.removed.filter((it) => !this.mayGo(it)).map((it) => this.about("lost", it, "was removed"));
  }

  private mayGo(thing: Thing) {
    const { intent, ownership, result } = this;
    if (result.previewed === "refused") return false;
    // It holds no data, and its VM is judged.
    if (thing.kind === "DiskAttachment" && this.went(thing.vm)) return true;
    if (intent.isWanted(thing.id)) return false;
    // A VM's snapshots go with it: also those of others, and those that Pulumi forgets without telling the provider.
    if (thing.kind === "Snapshot" && this.went(thing.vm)) return true;
    if (result.state.some((it) => it.id === thing.id && !it.external && !it.vacant)) return false;

    const holders = intent.holdersOf(thing.id);
    const vm = thing.vm ?? this.vmWith(thing.id, intent.engine)?.id;
    const vmHolders = vm ? intent.holdersOf(vm) : [];
    if (holders.length > 0) {
      const isOwnedByWantedVm = vmHolders.some(
        (it) => intent.fateOf(it) === "stays" && ownership.of(it).must.includes(thing.id),
      );
      return !isOwnedByWantedVm && holders.some((it) => !intent.skipsDelete(it));
    }
    if (thing.kind === "DiskAttachment")
      return vmHolders.some((it) => intent.resource(it.key) && undeclared(intent, ownership, it).includes(thing.disk!));
    if (intent.engine.all("Template").some(({ id, disks }) => this.went(id) && disks!.includes(thing.id))) return true;
    return this.went(vm) && vmHolders.some((it) => ownership.of(it).may.includes(thing.id));
  }

  private orphaned() {
    const { intent, ownership, result } = this;
    const isLeftBehind = (thing: Thing) => {
      const holders = intent.holdersOf(thing.id);
      const vm = this.vmWith(thing.id, intent.engine);
      const vmHolders = vm ? intent.holdersOf(vm.id) : [];
      if (holders.length === 0)
        return (
          this.went(vm?.id) &&
          !intent.read.has(thing.id) &&
          vmHolders.every((it) => ownership.of(it).must.includes(thing.id))
        );
      // Pulumi does not call the provider for these.
      if (holders.some((it) => intent.skipsDelete(it))) return false;
      return this.went(vm?.id) || !vmHolders.some((it) => ownership.of(it).may.includes(thing.id));
    };
    const isPart = ({ kind, id, disk }: Thing) =>
      kind === "DiskAttachment"
        ? !intent.engine.get(disk)
        : result.engine.things.some((it) => it.kind !== "Snapshot" && it.disks?.includes(id));
    return result.engine.things
      .filter(({ id }) => !result.state.some((it) => it.id === id))
      .filter((it) => (intent.engine.get(it.id) ? isLeftBehind(it) : !isPart(it)))
      .map((it) => this.about("orphaned", it, "is on the engine, and nothing in the state stands for it"));
  }

  private doubled() {
    const { intent, result } = this;
    const isSurplus = (thing: Thing) => {
      const entry = result.state.find(({ id }) => id === thing.id);
      const earlier = entry && intent.holderFor(entry.key);
      if (entry) return earlier && intent.fateOf(earlier) === "stays";
      const vm = this.vmWith(thing.id, result.engine);
      if (!vm) return false;
      const count = (id?: string) =>
        result.engine.disksOf(id).filter((it) => it.name === thing.name && !result.state.some(({ id }) => id === it.id))
          .length;
      const isDeclared = result.state.some(
        ({ id, key }) => id === vm.id && intent.resource(key)?.disks?.includes(thing.name),
      );
      return count(vm.id) > Math.max(intent.engine.get(vm.id) ? 0 : count(vm.template), Number(isDeclared));
    };
    return result.engine
      .notIn(intent.engine)
      .filter(isSurplus)
      .map((it) => this.about("doubled", it, "was made, though nothing asked for it"));
  }

  /** After a clean `up`, all that it covered is there. */
  private missing() {
    const { intent, result } = this;
    if (intent.command.verb !== "up") return [];
    return intent.program
      .filter(({ key }) => isIncluded(intent.command, key))
      .flatMap(({ key, disks = [], ignoreChanges = [], secret, userData }): Fault[] => {
        const entry = result.state.find((it) => it.key === key && !it.condemned);
        const fault = (rule: Fault["rule"], text: string) => [{ rule, text: `${key} ${text}`, keys: [key] }];
        // Without a refresh, Pulumi does not learn what others have removed.
        if (entry && !intent.command.refresh && intent.holderFor(key)?.id === entry.id && !intent.engine.get(entry.id))
          return [];
        if (!entry || !result.engine.get(entry.id)) return fault("missing", "has no object");
        const names = result.engine.disksOf(entry.id).map(({ name }) => name);
        const lacking = disks.find((name) => !names.includes(name));
        if (lacking && !entry.external && !ignoreChanges.includes("disks")) return fault("missing", `lacks ${lacking}`);
        return secret && entry.text.includes(userDataOf(userData!))
          ? fault("secret", "has its secret in plain text")
          : [];
      });
  }

  /** A replacement that fails has removed nothing on its way. */
  private lateGuard(): Fault[] {
    const { intent, result } = this;
    const hasSuccessor = ({ key, id }: Entry) => result.state.some((it) => it.key === key && it.id !== id);
    const isReplaced = (it: Entry) => intent.fateOf(it) === "replaced";
    // An error from Check or Diff may name no resource.
    const failing = intent.holders.filter(
      (it) => isReplaced(it) && (result.failing.length > 0 ? result.failing.includes(it.key) : !hasSuccessor(it)),
    );
    const begun = failing.flatMap((it) => intent.ancestorsOf(it)).filter((it) => isReplaced(it) && !hasSuccessor(it));
    const stopped = [...failing, ...begun];
    // Dropped resources get no planning call, so they may go before another's guard fails.
    return intent.holders
      .filter((it) => isReplaced(it) && this.went(it.id))
      .filter((it) => [it, ...intent.ancestorsOf(it)].some((other) => stopped.includes(other)))
      .map(({ id }) => this.about("late guard", intent.engine.get(id)!, "was removed, and then the run failed"));
  }

  private failure(): Fault[] {
    const { intent, result, guards } = this;
    const { previewed, output, failing: keys } = result;
    // The provider has no part in a rename.
    if (intent.command.verb === "state rename" || PULUMI_REFUSES_LATE.test(output) || PULUMI_BREAKS.test(output))
      return [];
    if (previewed !== "clean") {
      if (PULUMI_REFUSES.test(output) || guards.hasCause(result.engine)) return [];
      return [{ rule: "needless refusal", text: "nothing stood in the command's way", keys }];
    }
    // A plain delete gets no planning call, so no preview can refuse it.
    const isPlainDelete = (it: Entry) =>
      intent.fateOf(it) === "dropped" && (guards.isStuck(it, intent.engine) || guards.isStuck(it, result.engine));
    const isUnforeseeable = (key: string) =>
      intent.holders.some((it) => it.key === key && (isPlainDelete(it) || guards.clashesUnseen(it)));
    if (keys.length > 0 && keys.every(isUnforeseeable)) return [];
    return [{ rule: "false preview", text: "the preview was clean, and the update failed", keys }];
  }
}
