import { isStruct, itemTypeOf, membersOf, type StructName } from "../../model";
import type { EngineVersion } from "./engine";

export const FOLLOW_SINCE = "4.2";

/** Negative if `a` is the older of two dotted versions. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  for (let index = 0; index < 3; index++) {
    const difference = Number(left[index] ?? 0) - Number(right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

export function atLeast({ major, minor, build }: EngineVersion, first: string): boolean {
  return compareVersions(`${major}.${minor}.${build}`, first) >= 0;
}

/** The first engine version that has a member, such as `["bios", "type"]` of a `Vm`. Undefined if all have it. */
export function firstVersionOf(type: StructName, memberPath: readonly string[]): string | undefined {
  const marks: string[] = [];
  let owner: string = type;
  for (const member of memberPath) {
    const spec = isStruct(owner) ? membersOf(owner).get(member) : undefined;
    if (!spec) continue;
    if (spec.since) marks.push(spec.since);
    owner = itemTypeOf(spec.type) ?? spec.type;
  }
  return marks.sort(compareVersions).at(-1);
}
