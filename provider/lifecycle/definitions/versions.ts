/** An element that is too new for the engine is a 400 that names nothing, so inputs are checked against its version first. */
import type { StructName } from "../../../model";
import { atLeast, compareVersions, firstVersionOf, type EngineVersion } from "../../api";
import type { Resource } from "./definition";
import { PropertyError } from "../errors";
import { writeProperty } from "../schema/mapping";
import type { Path } from "../values/paths";
import { entriesOf, inputsOf, type BlockShape, type Property } from "../schema/shape";
import { asValues, hasUnknown, isValues, type Value, type Values } from "../values/values";

function memberPaths(body: unknown): string[][] {
  if (Array.isArray(body)) return body.flatMap(memberPaths);
  if (!isValues(body)) return [];
  return Object.entries(body).flatMap(([name, inner]) =>
    inner === undefined ? [] : [[name], ...memberPaths(inner).map((rest) => [name, ...rest])],
  );
}

function newest(type: StructName | undefined, paths: string[][], stated: string | undefined): string | undefined {
  const versions = [stated, ...paths.map((path) => type && firstVersionOf(type, path))];
  return versions
    .filter((version) => version !== undefined)
    .sort(compareVersions)
    .at(-1);
}

/** The first engine version that has the property; with a value, that can take this value. */
export function sinceOf(property: Property, value?: Value): string | undefined {
  const steps = property.path?.split(".") ?? [];
  const written =
    property.write && value !== undefined && !hasUnknown(value) ? memberPaths(writeProperty(property, value)) : [];
  return newest(property.entity, [...steps.map((_, at) => steps.slice(0, at + 1)), ...written], property.since);
}

function checkBlock(block: BlockShape, values: Values, path: Path, version: EngineVersion): void {
  for (const property of inputsOf(block)) {
    const { name, shape } = property;
    const value = values[name];
    if (value === undefined) continue;
    const since = sinceOf(property, value);
    if (since && !atLeast(version, since)) {
      throw new PropertyError(
        [...path, name],
        `It needs engine ${since} or later, and this engine is ${version.text}.`,
      );
    }
    if (shape.form === "block") checkBlock(shape, asValues(value), [...path, name], version);
    else if (shape.form !== "scalar" && shape.item.form === "block") {
      for (const entry of entriesOf(property, value))
        checkBlock(shape.item, asValues(entry.value), [...path, name, entry.step], version);
    }
  }
}

export function checkVersions(resource: Resource, declared: Values, version: EngineVersion): void {
  const since = resource.since ?? (resource.kind && firstVersionOf(resource.kind.type, []));
  if (since && !atLeast(version, since))
    throw new Error(`${resource.name} needs engine ${since} or later, and this engine is ${version.text}.`);
  checkBlock(resource.shape, declared, [], version);
}

/** Whether this engine has the property, so that a default is not sent to one that lacks it. */
export function isSupported(property: Property, value: Value, version: EngineVersion): boolean {
  const since = sinceOf(property, value);
  return since === undefined || atLeast(version, since);
}
