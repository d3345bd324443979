import { elementOf, isStruct, itemElementOf, listElementOf, type StructName } from "../../model";

/** The types whose elements are named after something else. */
const RENAMED: Partial<Record<StructName, string>> = {
  GlusterBrick: "Brick",
  NumaNode: "HostNumaNode",
  OperatingSystemInfo: "OperatingSystem",
  VirtualNumaNode: "VmNumaNode",
};

export function objectElement(type: StructName): string {
  return elementOf(RENAMED[type] ?? type);
}

export function listElement(type: StructName): string {
  // The engine's own misspelling.
  return type === "OperatingSystemInfo" ? "operation_systems" : listElementOf(RENAMED[type] ?? type);
}

export function itemElement(member: string, itemType: string): string {
  return isStruct(itemType) ? objectElement(itemType) : itemElementOf(member, itemType);
}
