import { isStruct, itemTypeOf, membersOf, type StructName } from "../../../model";
import type { EngineVersion } from "../engine";
import { atLeast, firstVersionOfMember } from "../versions";
import { unsupported } from "./route";

const ANY = Symbol("any value");

/** What an engine does that lacks a member, where that is not simply "off". */
const IMPLIED: Record<string, unknown> = {
  "Action.reason": ANY,
  "Action.use_cloud_init": true,
  "Action.use_initialization": true,
  "Action.use_sysprep": true,
  "Cpu.architecture": "x86_64",
  "CpuTopology.threads": 1,
  "Group.namespace": ANY,
  "MemoryPolicy.max": ANY,
  "Network.profile_required": ANY,
  "Nic.linked": true,
  "Snapshot.persist_memorystate": false,
  "User.namespace": ANY,
  "User.principal": ANY,
};

/**
 * A body without the members that the engine lacks, since one of them would fail the request with a 400 that names
 * nothing. A member is dropped only if the engine behaves so anyway. Otherwise the error names it.
 */
export function fit(type: StructName, body: object, version: EngineVersion, doing: string, at = ""): object {
  const kept: Record<string, unknown> = {};
  for (const [member, value] of Object.entries(body)) {
    if (value === undefined) continue;
    const spec = membersOf(type).get(member);
    const first = (version.major >= 4 && spec?.since) || firstVersionOfMember(type, member);
    if (first && !atLeast(version, first)) {
      if (isImplied(`${type}.${member}`, value)) continue;
      throw unsupported(doing, `"${at}${member}"`, first, version);
    }
    const inner = spec && (itemTypeOf(spec.type) ?? spec.type);
    const fitted = (item: object): object =>
      inner && isStruct(inner) ? fit(inner, item, version, doing, `${at}${member}.`) : item;
    kept[member] = Array.isArray(value) ? value.map(fitted) : fitted(value);
  }
  return kept;
}

function isImplied(member: string, value: unknown): boolean {
  return member in IMPLIED ? IMPLIED[member] === ANY || IMPLIED[member] === value : isOff(value);
}

function isOff(value: unknown): boolean {
  if (typeof value === "object" && value !== null) return Object.values(value).every(isOff);
  return !value || value === "none" || value === "disabled" || value === "inherit";
}
