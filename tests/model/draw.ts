/** Draws a scenario: a program, and steps that change it, the engine and the way of running. */
import { Dice } from "./dice";
import * as resources from "./draw-resources";
import { familyOf, made, ofKind } from "./draw-resources";
import { edited, isKey, withDependents, without } from "./scenario";
import type { Command, Meddling, Program, Resource, Scenario, Step } from "./scenario";

type Edit = (dice: Dice, program: Program, it: Resource) => Program | false | undefined;

const isManaged = (it: Resource) => it.source?.via !== "get";
const canBeTwinned = (it: Resource) => !it.source && it.kind !== "DiskAttachment";
const earlierThan = (program: Program, it: Resource) => program.slice(0, program.indexOf(it));
/** Pulumi replaces nothing that has the option `import`, and only a VM's or a disk's inputs suffice to make it anew. */
const isReplaceable = ({ source, kind }: Resource) =>
  !source || (source.via === "state" && (kind === "Vm" || kind === "Disk"));

const EDITS = {
  describe: (dice, program, it) => !!it.description && edited(program, it.key, { description: dice.unique("text") }),
  userData: (dice, program, it) => !!it.userData && edited(program, it.key, { userData: dice.unique("word") }),
  secret: (_, program, it) => !!it.userData && !it.secret && edited(program, it.key, { secret: true }),
  retemplate(dice, program, it) {
    if (it.kind !== "Vm" || !isReplaceable(it)) return;
    const template = resources.drawTemplateReference(dice, earlierThan(program, it));
    return template !== it.template && edited(program, it.key, { template });
  },
  remake: (_, program, it) =>
    it.kind === "Template" && !it.source && edited(program, it.key, { clonePermissions: !it.clonePermissions }),
  move(dice, program, it) {
    const vm = dice.pick(ofKind(earlierThan(program, it), "Vm").filter(({ key }) => key !== it.vm))?.key;
    return !!it.vm && !!vm && edited(program, it.key, { vm, deletedWith: it.deletedWith && vm });
  },
  disks(dice, program, it) {
    // Two resources that disagree about one VM's disks have no right result.
    const isShared = program.some(
      (other) => other !== it && [it.key, it.source?.of].some((of) => of && of === other.source?.of),
    );
    if (!it.disks || isShared || isKey(it.source?.of)) return;
    const disks = dice.chance(0.5) ? it.disks.slice(0, -1) : [...it.disks, dice.unique("more")];
    return edited(program, it.key, { disks });
  },
  drop: (_, program, it) => without(program, it.key),
  rename: (dice, program, it) => edited(program, it.key, { label: dice.unique(`${it.key}-as`) }),
  reparent(dice, program, it) {
    if (!isManaged(it) || program.some(({ parent }) => parent === it.key)) return;
    const parents = earlierThan(program, it).filter((other) => !other.parent && isManaged(other));
    return edited(program, it.key, { parent: it.parent ? undefined : dice.pick(parents)?.key });
  },
  provider: (_, program, it) => edited(program, it.key, { provider: !it.provider }),
  guard: (dice, program, it) =>
    isManaged(it) &&
    edited(program, it.key, dice.pick([{ protect: true }, { retainOnDelete: true }, { deleteBeforeReplace: true }])!),
  unguard: (_, program, it) =>
    (it.protect || it.deleteProtected) &&
    edited(program, it.key, { protect: undefined, deleteProtected: it.deleteProtected && false }),
  respell: (_, program, { key, source }) =>
    source &&
    !source.disk &&
    edited(program, key, {
      source:
        source.via === "state" ? { ...source, via: "import" } : { ...source, by: source.by === "id" ? "name" : "id" },
    }),
  forgetImport: (_, program, { key, source }) =>
    source?.via === "import" && edited(program, key, { source: { ...source, via: "state" } }),
  manage: (_, program, { key, source }) =>
    source?.via === "get" && edited(program, key, { source: { ...source, via: "import" } }),
  onlyRead: (dice, program, it) =>
    it.kind !== "DiskAttachment" &&
    isManaged(it) &&
    !program.some(({ parent }) => parent === it.key) &&
    program.map((other): Resource => {
      if (other !== it) return other;
      const source = it.source ?? { of: it.key, by: dice.pick(["id", "name"] as const)! };
      return { key: it.key, kind: it.kind, label: it.label, source: { ...source, via: "get" } };
    }),
  twin: (dice, program, it) =>
    canBeTwinned(it) && resources.addTwin(dice, program, it, dice.chance(0.75) ? "import" : "get"),
  handOver: (dice, program, it) =>
    canBeTwinned(it) && without(resources.addTwin(dice, program, it, dice.chance(0.75) ? "import" : "get"), it.key),
  add: (dice, program) =>
    dice.pick([resources.addVm, resources.addSnapshot, resources.addDisk, resources.addTemplate])!(dice, program),
  addExisting: (dice, program) => resources.addExisting(dice, program, dice.chance(0.85) ? "import" : "get"),
} satisfies Record<string, Edit>;

const EDIT_WEIGHTS: Record<keyof typeof EDITS, number> = {
  ...{ describe: 5, userData: 6, secret: 6, retemplate: 8, remake: 22, move: 4, disks: 4, drop: 5, rename: 1 },
  ...{ reparent: 1, provider: 1, guard: 1, unguard: 4, respell: 8, forgetImport: 8, manage: 8, onlyRead: 1 },
  ...{ twin: 4, handOver: 1, add: 2, addExisting: 2 },
};

/** Each edit leaves the families of earlier ones alone: what a run does to an object it also starts to read is a race. */
function drawEdits(dice: Dice, start: Program, count: number) {
  let program = start;
  const touched = new Set<string>();
  for (let tries = 0; count > 0 && tries < 40; tries++) {
    const it = dice.pick(program.filter(({ key }) => !touched.has(key)));
    const next = it && EDITS[dice.weighted(EDIT_WEIGHTS)](dice, program, it);
    if (!next) continue;
    for (const key of [it.key, ...changedKeys(program, next)])
      familyOf([...program, ...next], key).forEach((member) => touched.add(member));
    program = next;
    count--;
  }
  return { program, touched };
}

function changedKeys(before: Program, after: Program) {
  const textOf = (program: Program, key: string) => JSON.stringify(program.find((it) => it.key === key));
  return [...new Set([...before, ...after].map(({ key }) => key))].filter(
    (key) => textOf(before, key) !== textOf(after, key),
  );
}

function drawMeddling(dice: Dice, program: Program): Meddling | undefined {
  const it = dice.pick(
    dice.chance(0.4) ? ofKind(program, "Vm") : program.filter(({ kind }) => kind !== "DiskAttachment"),
  );
  const acts = {
    Vm: ["describe", "protect", "protect", "attach", "attach", "snapshot", "snapshot", "remove"],
    Template: ["derive"],
    Disk: ["describe", "remove"],
    Snapshot: ["remove"],
  }[it?.kind as string] as Meddling["act"][];
  const act = it && dice.pick(acts.filter((act) => act !== "remove" || !it.source));
  return act && { act, on: it.key };
}

function drawManner(dice: Dice, skipShare: number) {
  const plan = dice.chance(0.1) || undefined;
  const continueOnError = dice.chance(0.12) || undefined;
  const skipPreview = (!plan && dice.chance(continueOnError ? 0.7 : skipShare)) || undefined;
  return { plan, continueOnError, skipPreview, serial: dice.chance(0.12) || undefined };
}

function drawUp(dice: Dice, before: Program): Step {
  const meddling = dice.chance(0.25) ? drawMeddling(dice, before) : undefined;
  const scope = dice.weighted({ all: 12, target: 4, exclude: 2, replace: 4 });
  const { program, touched } = drawEdits(
    dice,
    before,
    scope === "replace" ? dice.pick([0, 1])! : dice.pick([1, 2, 2])!,
  );
  const refresh = dice.chance(meddling ? 0.6 : 0.08) || undefined;
  const command: Command = { verb: "up", refresh, ...drawManner(dice, 0.12) };
  const changed = changedKeys(before, program);
  if (scope === "target" && changed.length > 0) {
    const family = familyOf([...before, ...program], dice.pick(changed)!);
    const chosen = changed.filter((key) => family.has(key));
    const dependents = dice.chance(0.6) ? chosen.flatMap((key) => withDependents(program, key)) : [];
    command.target = [...new Set([...chosen, ...dependents.map(({ key }) => key)])];
  }
  const excluded = scope === "exclude" && dice.pick(before);
  if (excluded) command.exclude = [excluded.key];
  const replaced = scope === "replace" && dice.pick(program.filter((it) => isReplaceable(it) && !touched.has(it.key)));
  if (replaced) command.replace = [replaced.key];
  return { meddling, program, command };
}

/** With two holders of one object, the case that matters is to drop one and leave the other out of the run. */
function drawParting(dice: Dice, before: Program): Step | undefined {
  const twin = dice.pick(before.filter((it) => before.some(({ key }) => key !== it.key && key === it.source?.of)));
  if (!twin) return;
  const [leaving, staying] = dice.chance(0.5) ? [twin.key, twin.source!.of] : [twin.source!.of, twin.key];
  const program = without(before, leaving);
  const scope = dice.pick([{ target: changedKeys(before, program) }, { exclude: [staying] }, {}]);
  return { program, command: { verb: "up", ...scope } };
}

/** Asks for the replacement of something that is guarded or held twice, or of what that rests on. */
function drawThreat(dice: Dice, before: Program): Step | undefined {
  const isHeldTwice = (it: Resource) => before.some(({ source }) => source?.of === it.key);
  const guarded = dice.pick(before.filter((it) => it.deleteProtected || it.retainOnDelete || isHeldTwice(it)));
  const chain = made(before).filter(({ key }) => withDependents(before, key).includes(guarded!));
  const it = dice.chance(0.7) ? chain[0] : dice.pick(chain);
  if (!it) return;
  const watched = { description: EDITS.describe, cloudInit: EDITS.userData }[it.replaceOnChanges?.[0] as string];
  const edit = watched ?? (it.kind === "Template" ? EDITS.remake : EDITS.retemplate);
  const program = dice.chance(0.8) && edit(dice, before, it);
  const command: Command = { verb: "up", replace: program ? undefined : [it.key], ...drawManner(dice, 0.2) };
  return { program: program || before, command };
}

function drawOther(dice: Dice, before: Program): Step {
  const verb = dice.pick(["import", "refresh", "state rename"] as const)!;
  const it = dice.pick(before.filter(isManaged));
  if (verb === "refresh" || !it)
    return { meddling: drawMeddling(dice, before), program: before, command: { verb: "refresh" } };
  if (verb === "state rename") return { program: EDITS.rename(dice, before, it), command: { verb, subject: it.key } };
  const first = dice.chance(0.4) && dice.pick(made(before).filter(canBeTwinned));
  const program = first
    ? resources.addTwin(dice, before, first, "state")
    : resources.addExisting(dice, before, "state");
  return { program, command: { verb, subject: program.at(-1)!.key } };
}

function isGuarded(program: Program, keys: string[]) {
  return keys.some((key) =>
    withDependents(program, key).some((it) => it.protect || it.deleteProtected || it.retainOnDelete),
  );
}

export function drawScenario(seed: number): Scenario {
  const dice = new Dice(seed);
  const naming = dice.weighted({ default: 12, verbatim: 2, disabled: 2, pattern: 2, enforced: 2 });
  let program = resources.drawProgram(dice);
  const steps: Step[] = [{ program, command: { verb: "up", ...drawManner(dice, 0.8) } }];
  for (let left = dice.pick([2, 2, 3])!; left > 0; left--) {
    const step =
      (dice.chance(0.5) && drawParting(dice, program)) ||
      (dice.chance(steps.length === 1 ? 0.6 : 0.15) && drawThreat(dice, program)) ||
      (dice.chance(0.25) ? drawOther : drawUp)(dice, program);
    steps.push(step);
    // An edit that stayed after its refusal would get every later step refused too, so the user mostly takes it back.
    const isTakenBack = step.command.verb === "up" && isGuarded(program, changedKeys(program, step.program));
    if (!isTakenBack || dice.chance(0.3)) program = step.program;
  }
  if (dice.chance(program.some((it) => it.protect || it.deleteProtected) ? 0.3 : 0.85)) {
    const command: Command = { verb: "destroy", skipPreview: dice.chance(0.75) || undefined };
    steps.push({ program, command });
  }
  return { naming, steps };
}
