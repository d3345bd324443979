import { isStruct, itemTypeOf, membersOf, STRUCTS, type StructName, type Version } from "../../model";
import type { EngineVersion } from "./engine";
import { FIRST_VERSION_OF_MEMBERS, FIRST_VERSION_OF_TYPES } from "./v3/features";

/** Behaviour that the API model has no mark for, with its first version. */
const BEHAVIOUR = {
  follow: "4.2",
  /** Before, a data center's last domain leaves it only when the data center is removed. */
  detachLastDomain: "4.2",
  /** Before, the search is ignored and everyone's jobs come back. */
  jobSearch: "4.3",
  /** Before, a disk changes only through a VM that it is attached to. */
  updateFloatingDisk: "4.4",
};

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

export function supports(version: EngineVersion, behaviour: keyof typeof BEHAVIOUR): boolean {
  return atLeast(version, BEHAVIOUR[behaviour]);
}

/**
 * The first engine version on which a member can be used, such as `["bios", "type"]` of a `Vm`, or with an empty path
 * the type itself. Undefined if every version has it. List indexes and keys in the path are skipped.
 */
export function firstVersionOf(type: StructName, memberPath: readonly string[]): string | undefined {
  const marks = [FIRST_VERSION_OF_TYPES[type]];
  let owner: string = type;
  for (const member of memberPath) {
    if (!isStruct(owner)) break;
    const spec = membersOf(owner).get(member);
    if (!spec) continue;
    marks.push(firstVersionOfMember(owner, member));
    owner = itemTypeOf(spec.type) ?? spec.type;
  }
  return marks
    .filter((mark) => mark !== undefined)
    .sort(compareVersions)
    .at(-1);
}

export function firstVersionOfMember(type: StructName, member: string): string | undefined {
  for (let owner: string | undefined = type; owner && isStruct(owner); owner = STRUCTS[owner].extends) {
    const rows = Object.entries<readonly string[]>(FIRST_VERSION_OF_MEMBERS[owner] ?? {});
    const row = rows.find(([, members]) => members.includes(member));
    if (row) return row[0];
  }
  return membersOf(type).get(member)?.since;
}

export function levelOf(version: Version | undefined): string {
  return `${version?.major ?? 0}.${version?.minor ?? 0}`;
}

export function versionOf(level: string): Version {
  const [major, minor] = level.split(".").map(Number);
  return { major, minor };
}
