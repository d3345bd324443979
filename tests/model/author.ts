/** Writes a drawn program and its commands as a user would, with the ids and names that the objects turned out to have. */
import type { Entry } from "./project";
import { type Command, isKey, labelOf, type Naming, type Program, type Resource, without } from "./scenario";
import type { Inventory, Thing } from "./site";

/** A resource as it was written. */
export interface Written extends Resource {
  name?: string;
  /** The id or name after `import` or `get`. */
  spelling?: string;
}

const ENTRY = { size: "1 GiB", storageDomain: "data" };

const typeOf = ({ kind }: Resource) => `ovirt:index:${kind}`;
export const userDataOf = (word: string) => `runcmd: [echo ${word}.]`;

export class Author {
  /** Once written, an id or a name stays in the program whatever becomes of its object. */
  private readonly sources = new Map<string, Thing>();

  constructor(private readonly naming: Naming) {}

  /** It leaves out what could not be written, because an earlier step was refused or has been shrunk away. */
  settle(program: Program, command: Command, state: Entry[], engine: Inventory): Written[] {
    let written: Written[] = program;
    for (const it of program) {
      const isImported = command.verb === "import" && command.subject === it.key;
      const isInState = state.some(({ key, external, vacant }) => key === it.key && !external && !vacant);
      if (it.source && (!this.sourceOf(it, state, engine) || (it.source.via === "state" && !isImported && !isInState)))
        written = without(written, it.key);
    }
    return written.map((it) => {
      const source = it.source && this.sources.get(it.key);
      const hasName = it.kind !== "Snapshot" && it.kind !== "DiskAttachment";
      const name = hasName && (it.named || this.naming === "disabled") ? (source?.name ?? it.key) : undefined;
      return { ...it, name, spelling: source?.[it.source!.by] };
    });
  }

  /** The `resources` of a YAML program. */
  resources(program: Written[], state: Entry[]) {
    const needsProvider = program.some((it) => it.provider) || state.some((it) => it.hasExplicitProvider);
    const all = {
      ...(needsProvider && { engine: { type: "pulumi:providers:ovirt" } }),
      ...Object.fromEntries(program.map((it) => [labelOf(it), this.declaration(it, program, state)])),
    };
    return JSON.parse(JSON.stringify(all), (key, it) =>
      key === "options" && !Object.keys(it).length ? undefined : it,
    );
  }

  /** The arguments of each call of the CLI: none if the command has lost its subject. */
  calls(command: Command, program: Written[], state: Entry[]): string[][] {
    const { verb, plan, skipPreview } = command;
    const subject = program.find(({ key }) => key === command.subject);
    const urn = state.find(({ key }) => key === command.subject)?.urn;
    const go = ["--yes", ...(skipPreview || plan || verb === "refresh" || verb === "import" ? ["--skip-preview"] : [])];
    if (verb === "state rename") return subject && urn ? [["state", "rename", urn, labelOf(subject), "--yes"]] : [];
    if (verb === "import") {
      if (!subject?.spelling || urn) return [];
      const flags = [`--protect=${!!subject.protect}`, "--generate-code=false"];
      return [[verb, typeOf(subject), labelOf(subject), subject.spelling, ...flags, ...go]];
    }
    const labelsOf = (key: string) => [
      ...program.filter((it) => it.key === key).map(labelOf),
      ...state.filter((it) => it.key === key).map((it) => it.urn.split("::").at(-1)),
    ];
    const scope = (["target", "exclude", "replace"] as const).flatMap((flag) =>
      (command[flag] ?? []).flatMap((key) => {
        const labels = new Set(labelsOf(key).length > 0 ? labelsOf(key) : [key]);
        return [...labels].map((label) => `--${flag}=**::${label}`);
      }),
    );
    // With --run-program, as in the documented pipelines, Pulumi refreshes each resource only as the program reaches it.
    const refresh = program.length % 2 === 0 ? ["--refresh", "--run-program"] : ["--refresh"];
    const shared = [...scope, ...(command.refresh ? refresh : []), ...(command.serial ? ["--parallel=1"] : [])];
    const call = [verb, ...go, ...shared, ...(command.continueOnError ? ["--continue-on-error"] : [])];
    if (!plan) return [call];
    return [
      ["preview", "--save-plan=plan.json", ...shared],
      [...call, "--plan=plan.json"],
    ];
  }

  private sourceOf({ key, kind, source }: Resource, state: Entry[], engine: Inventory) {
    const { of, disk } = source!;
    const holder = state.find((it) => it.key === of && !it.condemned);
    const whole = isKey(of) ? engine.get(holder?.id) : engine.find(kind, of)[0];
    const thing = this.sources.get(key) ?? (disk ? engine.disksOf(whole?.id).find((it) => it.name === disk) : whole);
    if (thing) this.sources.set(key, thing);
    return thing;
  }

  private declaration(it: Written, program: Written[], state: Entry[]) {
    const other = (key?: string) => program.find((candidate) => candidate.key === key);
    const mention = (key?: string, output = "") => (isKey(key) ? `\${${labelOf(other(key)!)}${output}}` : key);
    const provider = it.provider ? "${engine}" : undefined;
    if (it.source?.via === "get") return { type: typeOf(it), get: { id: it.spelling }, options: { provider } };

    const source = it.source && this.sources.get(it.key);
    const userData = it.userData && userDataOf(it.userData);
    const properties = {
      name: it.name,
      description: it.kind === "Snapshot" ? (source?.name ?? it.key) : it.description,
      cluster: it.kind === "Vm" || (it.kind === "Template" && source) ? "Default" : undefined,
      ...(it.kind === "Disk" && ENTRY),
      template: mention(it.template, ".id"),
      vm: mention(it.vm, ".id") ?? source?.vm,
      disk: mention(it.disk, ".id"),
      disks: it.disks && Object.fromEntries(it.disks.map((name) => [name, ENTRY])),
      cloudInit: userData && { userData: it.secret ? { "fn::secret": userData } : userData },
      clonePermissions: it.clonePermissions,
      deleteProtected: it.deleteProtected,
    };
    const types = [other(it.parent) ?? [], it].flat().map(typeOf).join("$");
    const earlier = state.find(({ key, condemned }) => key === it.key && !condemned)?.urn;
    const { protect, retainOnDelete, deleteBeforeReplace, replaceOnChanges, ignoreChanges } = it;
    const options = {
      import: it.source?.via === "import" ? it.spelling : undefined,
      aliases: earlier && !earlier.endsWith(`::${types}::${labelOf(it)}`) ? [earlier] : undefined,
      parent: mention(it.parent),
      deletedWith: mention(it.deletedWith),
      ...{ provider, protect, retainOnDelete, deleteBeforeReplace, replaceOnChanges, ignoreChanges },
    };
    return { type: typeOf(it), properties, options };
  }
}
