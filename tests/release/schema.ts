/** What a program that was written against one `schema.json` would trip over in another. */
export interface Type {
  type?: string;
  $ref?: string;
  items?: Type;
  additionalProperties?: Type;
  secret?: boolean;
}

type Members = Record<string, Type>;

export interface ObjectType {
  properties?: Members;
  required?: string[];
}

interface ResourceType extends ObjectType {
  inputProperties?: Members;
  requiredInputs?: string[];
}

export interface Schema {
  name: string;
  language: Record<string, { packageName?: string }>;
  config: { variables: Members; defaults?: string[] };
  provider: ResourceType;
  resources: Record<string, ResourceType>;
  functions: Record<string, { inputs?: ObjectType; outputs?: ObjectType }>;
  types: Record<string, ObjectType>;
}

/** A program breaks if it must give more than before, or may count on getting less. */
type Direction = "input" | "output";

function spelling({ type, $ref, items, additionalProperties }: Type): string {
  if (items) return `list of ${spelling(items)}`;
  return additionalProperties ? `map of ${spelling(additionalProperties)}` : ($ref ?? type ?? "an unknown type");
}

function nestedToken({ $ref, items, additionalProperties }: Type): string | undefined {
  const inner = items ?? additionalProperties;
  return inner ? nestedToken(inner) : /^#\/types\/(.*)/.exec($ref ?? "")?.[1];
}

const inputsOf = ({ inputProperties, requiredInputs }: ResourceType) => ({
  properties: inputProperties,
  required: requiredInputs,
});
const settingsOf = ({ config }: Schema) => ({ properties: config.variables, required: config.defaults });

export function schemaBreaks(release: Schema, today: Schema): string[] {
  const breaks = new Set<string>();

  function compare(where: string, direction: Direction, old: ObjectType = {}, now: ObjectType = {}) {
    for (const [name, before] of Object.entries(old.properties ?? {})) {
      const [after, token] = [now.properties?.[name], nestedToken(before)];
      if (!after) breaks.add(`${where} ${name} is lost`);
      else if (spelling(after) !== spelling(before))
        breaks.add(`${where} ${name} is ${spelling(after)} instead of ${spelling(before)}`);
      else if (before.secret && !after.secret) breaks.add(`${where} ${name} is no longer secret`);
      else if (direction === "output" && old.required?.includes(name) && !now.required?.includes(name))
        breaks.add(`${where} ${name} may now be missing`);
      if (token && today.types[token]) compare(`${token} member`, direction, release.types[token], today.types[token]);
    }
    for (const name of direction === "input" ? (now.required ?? []) : [])
      if (!old.required?.includes(name)) breaks.add(`${where} ${name} is newly required`);
  }

  if (today.name !== release.name) breaks.add(`the package ${release.name} is lost`);
  for (const [language, { packageName }] of Object.entries(release.language))
    if (today.language[language]?.packageName !== packageName) breaks.add(`the package ${packageName} is lost`);
  for (const part of ["resources", "functions", "types"] as const)
    for (const token of Object.keys(release[part])) if (!today[part][token]) breaks.add(`${token} is lost`);

  compare("setting", "input", settingsOf(release), settingsOf(today));
  const resourcesOf = ({ provider, resources }: Schema): Schema["resources"] => ({ Provider: provider, ...resources });
  for (const [token, old] of Object.entries(resourcesOf(release))) {
    const now = resourcesOf(today)[token];
    if (!now) continue;
    compare(`${token} input`, "input", inputsOf(old), inputsOf(now));
    compare(`${token} output`, "output", old, now);
  }
  for (const [token, old] of Object.entries(release.functions)) {
    const now = today.functions[token];
    if (!now) continue;
    compare(`${token} input`, "input", old.inputs, now.inputs);
    compare(`${token} output`, "output", old.outputs, now.outputs);
  }
  return [...breaks];
}
