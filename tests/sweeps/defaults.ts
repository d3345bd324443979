/** The defaults that the reference shows, and the programs of the lifecycle cases in which they can be written out. */
import { describeDefault } from "../../provider/lifecycle/definitions/descriptions";
import { spellScalar } from "../../provider/lifecycle/schema/parse";
import { allProperties, inputsOf, type Property, type Shape } from "../../provider/lifecycle/schema/shape";
import { formatPath, type Path } from "../../provider/lifecycle/values/paths";
import { FROM_INSTANCE_TYPE } from "../../provider/resources/vm/inputs/general";
import { anyText, definitionOf, edited, stagesOf } from "../lifecycle/inputs";
import type { Case } from "../lifecycle/table";
import type { Json } from "../support/driver";

/** The first value in the Default column, or else the one that the definition has. Empty text stands for none. */
export function defaultOf(property: Property): Json {
  const literal = /`(["[{\d-][^`]*|true|false)`/.exec(describeDefault(property) ?? "")?.[1];
  const usual = property.default ?? property.engineDefault;
  if (literal !== undefined) return JSON.parse(literal);
  if (usual === undefined || usual === "") return undefined;
  return property.shape.form === "scalar" ? spellScalar(property.shape, usual) : usual;
}

/** `Vm.disks.*.bootable` and the like. */
export function inputsWithDefaults(resource: string): string[] {
  return allProperties(definitionOf(resource).shape)
    .filter(({ property }) => defaultOf(property) !== undefined)
    .map(({ path }) => [resource, ...path].join("."));
}

export interface Place {
  input: string;
  path: string;
  value: Json;
  isDeclared: boolean;
}

/** A block that asks for something by being there, unlike one that only groups settings. */
const meansSomething = ({ shape, clear }: Property) =>
  clear !== undefined || (shape.form === "block" && inputsOf(shape).some(({ role }) => role === "required"));

function placesUnder(shape: Shape, held: Json, path: Path, input: string): Place[] {
  if (shape.form === "scalar") return [];
  if (shape.form !== "block") {
    return Object.entries(held ?? {}).flatMap(([key, entry]) =>
      placesUnder(shape.item, entry, [...path, shape.form === "list" ? Number(key) : key], `${input}.*`),
    );
  }
  return inputsOf(shape).flatMap((property) => {
    const [at, name, value] = [[...path, property.name], `${input}.${property.name}`, defaultOf(property)];
    const inner = held?.[property.name];
    if (value !== undefined) return [{ input: name, path: formatPath(at), value, isDeclared: inner !== undefined }];
    return inner === undefined && meansSomething(property) ? [] : placesUnder(property.shape, inner, at, name);
  });
}

/** Inputs that have no default beside another input, because that one decides. */
const DECIDED_BY: [input: RegExp, isDecided: (program: Json) => unknown][] = [
  [/^Vm\.template$/, (it) => it.snapshot ?? it.fromBackup ?? it.fromExport],
  [/^Vm\.display\.monitors$/, (it) => it.display?.protocol === "none"],
  [new RegExp(`^Vm\\.(${FROM_INSTANCE_TYPE.join("|")})$`), (it) => it.instanceType],
  [/^VnicProfile\.networkFilter$/, (it) => it.unfiltered || it.passThrough],
  [/^Disk\.(format|sparse)$/, (it) => it.lun],
];

/** The inputs with a default that apply in this program. */
export function placesIn(resource: string, program: Json): Place[] {
  return placesUnder(definitionOf(resource).shape, program, [], resource).filter(
    ({ input }) => !DECIDED_BY.some(([it, isDecided]) => it.test(input) && isDecided(program)),
  );
}

export const leftOut = (inputs: Json, places: Place[]) =>
  edited(inputs, Object.fromEntries(places.filter((it) => it.isDeclared).map(({ path }) => [path, undefined])));

export const writtenOut = (inputs: Json, places: Place[]) =>
  edited(inputs, Object.fromEntries(places.map(({ path, value }) => [path, value])));

/** A case's programs, with any text in place of what its `given` would make. */
export function programsOf(subject: Case): Json[] {
  return stagesOf({ ...subject, inputs: (given) => ({ ...subject.inputs(given) }) }, anyText);
}

export interface Setting {
  subject: Case;
  stage: number;
  inputs: string[];
}

/** Few stages that between them have a place for every default. Those that leave an input undeclared come first. */
export function settingsAmong(cases: Case[]): Setting[] {
  const stages = cases.flatMap((subject) =>
    programsOf(subject).map((program, stage) => ({ subject, stage, places: placesIn(subject.resource, program) })),
  );
  const chosen: Setting[] = [];
  const covered = new Set<string>();
  const undeclared = new Set(
    stages.flatMap(({ places }) => places.filter((it) => !it.isDeclared).map((it) => it.input)),
  );
  const isOpen = ({ input, isDeclared }: Place) => !covered.has(input) && !(isDeclared && undeclared.has(input));
  for (;;) {
    const [best] = stages
      .map(({ places, ...it }) => ({ ...it, inputs: [...new Set(places.filter(isOpen).map(({ input }) => input))] }))
      .sort((a, b) => b.inputs.length - a.inputs.length || a.stage - b.stage);
    if (best.inputs.length === 0) return chosen;
    chosen.push(best);
    for (const input of best.inputs) covered.add(input);
  }
}
