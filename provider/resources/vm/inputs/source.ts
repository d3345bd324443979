/** What a VM is made from. These are the only inputs that replace it. */
import type { Template, Vm } from "../../../../model";
import { BLANK_TEMPLATE } from "../../../api";
import {
  flag,
  inputName,
  integer,
  isUuid,
  kinds,
  listed,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type ReplaceStep,
} from "../../../lifecycle";
import { planOrigin, validateOrigin } from "../../backup/vm-origins";
import type { Block, SomeVm, VmPlan, VmValues } from "./block";

const { optional, output } = propertiesOf("Vm");

/** They tell of the VM's past, which cannot drift, and which an import does not declare. */
const madeFrom = { change: "replace", writeOnly: true } as const;

export const sourceProperties = {
  template: optional(reference(kinds.template), {
    description: "The template. A name means its newest version at the time of creation.",
    defaultText: '`"Blank"`',
    engineDefault: BLANK_TEMPLATE,
    ...madeFrom,
  }),
  templateVersion: optional(integer({ min: 1 }), { description: "The number of the template's version.", ...madeFrom }),
  clone: optional(flag(), {
    description:
      "Copies the template's disks, so that the VM is independent of it. Otherwise they are thin layers on them.",
    engineDefault: false,
    ...madeFrom,
  }),
  snapshot: optional(reference(kinds.snapshot), {
    description: "A snapshot of another VM to make a full copy of: its id, or `VM/description`.",
    ...madeFrom,
  }),
  templateId: output(text(), {
    description: "The id of the template version that the VM was made from.",
    read: (vm) => (vm.original_template ?? vm.template)?.id,
  }),
};

const SOURCES = ["template", "snapshot", "fromBackup", "fromExport"] as const;

/** Undefined for a VM that is made from something else, and where the user may not read the template. */
export async function templateOf({ directory, memo }: Context, wanted: SomeVm): Promise<Template | undefined> {
  if (wanted.snapshot || wanted.fromBackup || wanted.fromExport) return undefined;
  const named = await directory.known(kinds.template, wanted.template || BLANK_TEMPLATE);
  const { templateVersion: number } = wanted;
  if (!named || number === undefined || named.version?.version_number === number) return named;
  const baseId = named.version?.base_template?.id;
  const namesakes = await memo.once(kinds.template.type, `versions of ${baseId}`, () =>
    directory.all(kinds.template, undefined, named.name),
  );
  const versions = namesakes.map(({ entity }) => entity).filter(({ version }) => version?.base_template?.id === baseId);
  const found = versions.find(({ version }) => version?.version_number === number);
  if (found) return found;
  const numbers = versions.map(({ version }) => version?.version_number ?? 0).sort((a, b) => a - b);
  throw new PropertyError("templateVersion", `Template ${named.name} has the versions ${listed(numbers.map(String))}.`);
}

/** Undefined too while the source is not known. */
export async function sourceTemplateOf(step: VmPlan): Promise<Template | undefined> {
  return [...SOURCES, "templateVersion"].some(step.isUnknown) ? undefined : templateOf(step, step.known);
}

/** Pinning the version that a VM has, or naming the template of an imported one, asks for nothing new. */
export async function sourceHeld(step: ReplaceStep<Vm, VmValues>): Promise<string[]> {
  const { entity, actual, declared, known, isUnknown } = step;
  // A backup's id names it wherever its repository has moved.
  const [was, now] = [declared.fromBackup, known.fromBackup];
  const isSameBackup = was?.backup && was.backup === now?.backup && was.storageDomain === now.storageDomain;
  if (isSameBackup && !isUnknown("fromBackup")) return ["fromBackup"];
  const isCopy = SOURCES.some((input) => input !== "template" && (declared[input] || step.declares(input)));
  if (isCopy || ["template", "templateVersion", "clone"].some(isUnknown)) return [];
  if (known.template && !isUuid(known.template)) return [];
  const template = await templateOf(step, known);
  const isSame = template !== undefined && template.id === actual.templateId;
  // A clone forgets its template, and reads as made from Blank.
  const isClone = entity.template?.id === BLANK_TEMPLATE;
  const clonesAlike = actual.templateId === BLANK_TEMPLATE || (known.clone ?? false) === isClone;
  return [...(isSame ? ["template", "templateVersion"] : []), ...(clonesAlike ? ["clone"] : [])];
}

export const source: Block = {
  validate(step) {
    const { known, declares, isUnknown, problem } = step;
    const [first, second] = SOURCES.filter((input) => known[input] || isUnknown(input));
    if (second && first !== "fromBackup")
      problem(second, `Give either ${inputName(first ?? "")} or ${inputName(second)}.`);
    if (declares("templateVersion") && !declares("template")) problem("templateVersion", "It needs template.");
    if (known.clone && first !== undefined && first !== "template")
      problem("clone", `It is for a template. A VM made with ${inputName(first)} is always a full copy.`);
    validateOrigin(step);
  },

  plan: planOrigin,
};
