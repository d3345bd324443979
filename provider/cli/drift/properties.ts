/** Turns the lifecycle's changes into values that people read: names for ids, units for bytes, and no secret. */
import type { Change, Directory } from "../../lifecycle";
import { isId } from "../../lifecycle/references/kinds";
import { formatPath, isWithin, valueAt, type Path } from "../../lifecycle/values/paths";
import { spellScalar } from "../../lifecycle/schema/parse";
import { inputsOf, type Shape } from "../../lifecycle/schema/shape";
import { asList, asValues, type Value, type Values } from "../../lifecycle/values/values";
import type { DriftedProperty } from "./report";

const HIDDEN = "[secret]";

export interface Reader {
  directory: Directory;
  /** A `*` stands for every entry. */
  secrets: readonly Path[];
}

function shapeAt(shape: Shape | undefined, path: Path): Shape | undefined {
  return path.reduce<Shape | undefined>((outer, step) => {
    if (outer?.form === "block") return outer.properties.get(String(step))?.shape;
    return outer?.form === "scalar" ? undefined : outer?.item;
  }, shape);
}

async function readable(
  reader: Reader,
  shape: Shape | undefined,
  value: Value | undefined,
  path: Path,
): Promise<unknown> {
  if (value === undefined || !shape) return null;
  if (reader.secrets.some((secret) => isWithin(path, secret))) return HIDDEN;
  if (shape.form === "scalar") {
    const { kind } = shape.info;
    if (!kind || typeof value !== "string" || !isId(value)) return spellScalar(shape, value);
    const hasOwnPath = !kind.nested || value.includes("/");
    return (hasOwnPath ? await reader.directory.nameById(kind, value) : undefined) ?? value;
  }
  if (shape.form === "list")
    return Promise.all(asList(value).map((item, index) => readable(reader, shape.item, item, [...path, index])));
  const members = Object.entries(asValues(value))
    .filter(
      ([name, inner]) =>
        inner !== undefined && (shape.form === "map" || inputsOf(shape).some((it) => it.name === name)),
    )
    .map(async ([name, inner]) => [name, await readable(reader, shapeAt(shape, [name]), inner, [...path, name])]);
  return Object.fromEntries(await Promise.all(members));
}

/** `change` leads from the engine's value back to the declared one. */
export async function driftedProperty(
  reader: Reader,
  resourceShape: Shape,
  spelt: Values,
  { path, from, to }: Change,
): Promise<DriftedProperty> {
  const shape = shapeAt(resourceShape, path);
  const [declared, actual] = await Promise.all([to, from].map((value) => readable(reader, shape, value, path)));
  // Two objects of one name, such as each network's default profile, differ only by id.
  if (declared === actual && declared !== HIDDEN)
    return { path: formatPath(path), declared: to ?? null, actual: from ?? null };
  const keepsSpelling = shape?.form === "scalar" && !shape.info.kind && declared !== HIDDEN && declared !== null;
  return { path: formatPath(path), declared: keepsSpelling ? (valueAt(spelt, path) ?? declared) : declared, actual };
}
