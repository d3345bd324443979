/** Draws the resources that a program starts with or gains. */
import type { Dice } from "./dice";
import { isKey, type Kind, type Program, referencesOf, type Resource, type Source } from "./scenario";
import { SITE_VMS } from "./site";

const STEMS = { Vm: "vm", Disk: "disk", DiskAttachment: "link", Snapshot: "snap", Template: "tpl" };

export const ofKind = (program: Program, kind: Kind) => program.filter((it) => it.kind === kind);
/** Resources that the program makes itself. */
export const made = (program: Program) => program.filter((it) => !it.source);

function withOptions(dice: Dice, program: Program, resource: Resource): Resource {
  const provider = dice.trait("provider", 0.12);
  if (resource.source?.via === "get") return { ...resource, provider };
  const { kind, vm, description, userData } = resource;
  // Pulumi refuses to replace what has the option `import`, at every step anew.
  const isWatchable = description && (!resource.source || dice.chance(0.15));
  const watched = [...(isWatchable ? ["description"] : []), ...(userData ? ["cloudInit"] : [])];
  const ignorable = kind === "Vm" ? ["description", "disks", "disks", "template"] : ["description"];
  const isPartOfVm = (kind === "Snapshot" || kind === "DiskAttachment") && isKey(vm);
  const parents = program.filter((it) => !it.parent && it.source?.via !== "get");
  return {
    ...resource,
    provider,
    protect: dice.trait("protect", 0.15, 0.25),
    retainOnDelete: dice.trait("retainOnDelete", 0.2, 0.35),
    deletedWith: isPartOfVm && dice.trait("deletedWith", 0.25) ? vm : undefined,
    deleteBeforeReplace: dice.trait("deleteBeforeReplace", 0.35) && dice.chance(0.8),
    replaceOnChanges: watched.length > 0 && dice.trait("replaceOnChanges", 0.3) ? [dice.pick(watched)!] : undefined,
    ignoreChanges: description && dice.trait("ignoreChanges", 0.25) ? [dice.pick(ignorable)!] : undefined,
    parent: dice.trait("parent", 0.2, 0.4) && dice.pick(parents)?.key,
  };
}

function add(dice: Dice, program: Program, kind: Kind, inputs: Partial<Resource>): Program {
  return [...program, withOptions(dice, program, { key: dice.unique(STEMS[kind]), kind, ...inputs })];
}

export function drawTemplateReference(dice: Dice, earlier: Program) {
  const template = dice.pick(ofKind(earlier, "Template"));
  return template && dice.chance(0.8) ? template.key : dice.pick([undefined, "base"]);
}

export function addTemplate(dice: Dice, program: Program) {
  const vm = dice.chance(0.3) ? dice.pick(made(ofKind(program, "Vm")))?.key : undefined;
  return add(dice, program, "Template", {
    named: dice.chance(0.75),
    description: dice.unique("text"),
    vm: vm ?? "golden",
  });
}

export function addVm(dice: Dice, program: Program) {
  const userData = dice.trait("userData", 0.4, 0.8) && dice.unique("word");
  const [named, template] = [dice.chance(0.4), drawTemplateReference(dice, program)];
  // Such a VM is replaced create-first by its own change and delete-first by its template's, so a guard has both to meet.
  const hasTwoWays = isKey(template) && !named;
  return add(dice, program, "Vm", {
    named,
    description: dice.unique("text"),
    template,
    disks: dice.pick([["root"], ["root"], ["root", "logs"], ["logs"]]),
    deleteProtected: dice.chance(hasTwoWays ? 0.4 : 0.1) || undefined,
    userData,
    secret: userData ? dice.chance(0.4) : undefined,
  });
}

export function addSnapshot(dice: Dice, program: Program) {
  const vm = dice.pick(ofKind(program, "Vm"));
  const isByName = !vm || (vm.source && !isKey(vm.source.of) && dice.chance(0.3));
  return add(dice, program, "Snapshot", { vm: isByName ? (vm?.source?.of ?? "db") : vm.key });
}

export function addDisk(dice: Dice, program: Program) {
  const longer = add(dice, program, "Disk", { named: dice.chance(0.5), description: dice.unique("text") });
  const vm = dice.pick(ofKind(program, "Vm"));
  return vm && dice.chance(0.8)
    ? add(dice, longer, "DiskAttachment", { vm: vm.key, disk: longer.at(-1)!.key })
    : longer;
}

/** A resource for one of the site's objects. */
export function addExisting(dice: Dice, program: Program, via: Source["via"]): Program {
  const of = dice.weighted({ db: 6, mail: 3, app: 2, spare: 2, base: 1, nightly: 1 });
  const source = { of, by: dice.pick(["id", "name"] as const)!, via };
  const kind = ({ spare: "Disk", base: "Template", nightly: "Snapshot" } as const)[of as string] ?? "Vm";
  if (via === "get" || kind === "Snapshot") return add(dice, program, kind, { source });
  const isSecond = program.some((it) => it.source?.of === of);
  const description = !isSecond && dice.chance(0.45) ? dice.unique("text") : undefined;
  const disks = kind === "Vm" ? dice.pick([["root"], ["root"], SITE_VMS[of], undefined]) : undefined;
  const longer = add(dice, program, kind, { source, named: dice.chance(0.7), description, disks });
  if (disks && dice.trait("ignoreChanges", 0.25)) longer.at(-1)!.ignoreChanges = ["disks"];
  return longer;
}

/** A second resource for the object of `first`, or for one of its inline disks. */
export function addTwin(dice: Dice, program: Program, first: Resource, via: Source["via"]) {
  if (first.disks?.length && dice.chance(0.25))
    return add(dice, program, "Disk", { source: { of: first.key, disk: dice.pick(first.disks), by: "id", via } });
  const source = { of: first.key, by: dice.pick(["id", "id", "name"] as const)!, via };
  return add(dice, program, first.kind, { source, disks: dice.pick([first.disks, undefined]) });
}

/** The keys of all that are tied to the resource by references or by standing for one object. */
export function familyOf(program: Program, key: string) {
  const family = new Set([key]);
  for (let size = 0; size < family.size;) {
    size = family.size;
    for (const it of program) {
      const tied = [it.key, ...referencesOf(it), ...(it.source ? [it.source.of] : [])];
      if (tied.some((other) => family.has(other))) tied.forEach((other) => family.add(other));
    }
  }
  return family;
}

export function drawProgram(dice: Dice) {
  let program: Program = [];
  if (dice.chance(0.6)) program = addTemplate(dice, program);
  program = addVm(dice, program);
  if (dice.chance(0.7)) program = addSnapshot(dice, program);
  if (dice.chance(0.45)) program = addExisting(dice, program, dice.chance(0.8) ? "import" : "get");
  if (dice.chance(0.15)) program = addTemplate(dice, program);
  if (dice.chance(0.4)) program = addVm(dice, program);
  if (dice.chance(0.5)) program = addDisk(dice, program);
  if (dice.chance(0.2)) program = addSnapshot(dice, program);
  return program;
}
