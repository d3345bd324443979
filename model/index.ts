/** The engine's API model: the one thing that the provider and the simulator share. */
import { ENUMS, STRUCTS } from "./generated/tables";
import type { Enums, Structs } from "./generated/types";
import type { MemberSpec } from "./spec";

export type * from "./generated/types";
export type { MemberSpec } from "./spec";
export { ENUMS, STRUCTS };

export type StructName = keyof Structs;
export type EnumName = keyof Enums;

export function isStruct(type: string): type is StructName {
  return Object.hasOwn(STRUCTS, type);
}

export function isEnum(type: string): type is EnumName {
  return Object.hasOwn(ENUMS, type);
}

const memberTables = new Map<StructName, ReadonlyMap<string, MemberSpec>>();

/** A struct's members, the inherited ones included. */
export function membersOf(type: StructName): ReadonlyMap<string, MemberSpec> {
  let members = memberTables.get(type);
  if (!members) {
    const { extends: base, members: own } = STRUCTS[type];
    members = new Map([...(base && isStruct(base) ? membersOf(base) : []), ...Object.entries(own)]);
    memberTables.set(type, members);
  }
  return members;
}

/** `Vm` for `Vm[]`, and undefined for a type that is not a list. */
export function itemTypeOf(type: string): string | undefined {
  return type.endsWith("[]") ? type.slice(0, -2) : undefined;
}

/** The types whose elements are named after something else. */
const RENAMED: Record<string, string> = {
  GlusterBrick: "Brick",
  NumaNode: "HostNumaNode",
  OperatingSystemInfo: "OperatingSystem",
  VirtualNumaNode: "VmNumaNode",
};

/** The XML element of one object: `data_center` for `DataCenter`. */
export function elementOf(type: string): string {
  return (RENAMED[type] ?? type.replace("OpenStack", "Openstack"))
    .replace(/(?<!^)[A-Z]/g, (letter) => `_${letter}`)
    .toLowerCase();
}

/** The XML element of a list of objects: `data_centers`, `scheduling_policies`, `qoss`. */
export function listElementOf(type: string): string {
  const element = elementOf(type);
  // The engine's own misspelling.
  if (type === "OperatingSystemInfo") return "operation_systems";
  if (element === "katello_erratum") return "katello_errata";
  return /[^aeiou]y$/.test(element) ? `${element.slice(0, -1)}ies` : `${element}s`;
}

/** The XML element of a list member's items. Objects are named after their type, plain values after the member. */
export function itemElementOf(member: string, itemType: string): string {
  return isStruct(itemType) ? elementOf(itemType) : member.replace(/ies$/, "y").replace(/s$/, "");
}

/** The members that XML carries as attributes. */
export const ATTRIBUTES: ReadonlySet<string> = new Set(["id", "href"]);
