import { isEnum, isStruct, itemTypeOf, membersOf, STRUCTS, type StructName } from "../../../model";
import type { EngineVersion } from "../engine";
import { atLeast } from "../versions";
import { childOf, element, type XmlElement } from "../xml/document";
import { move } from "./move";
import { COMMON_MOVES, ELEMENTS, ENUM_VALUES, type Move, MOVES } from "./shapes";

function movesOf(type: StructName): Move[] {
  const base = STRUCTS[type].extends;
  return [...(MOVES[type] ?? []), ...(base && isStruct(base) ? movesOf(base) : COMMON_MOVES)];
}

function typeOfChild(type: StructName, child: XmlElement): string {
  return membersOf(type).get(child.name)?.type ?? "string";
}

/** Rewrites a v4 element, in place, as an engine of that version takes it. */
export function toV3(type: string, source: XmlElement, version: EngineVersion): XmlElement {
  const itemType = itemTypeOf(type);
  if (itemType) {
    for (const item of source.children) item.name = ELEMENTS[toV3(itemType, item, version).name] ?? item.name;
  } else if (isStruct(type)) {
    for (const child of source.children) toV3(typeOfChild(type, child), child, version);
    for (const [v4, v3, before] of movesOf(type)) {
      if (before && atLeast(version, before)) continue;
      if (before) clearInOldForm(source, v4);
      move(source, v4, v3);
    }
  }
  return source;
}

/** An empty wrapper clears a value. Where the engine has no such wrapper, the empty value does. */
function clearInOldForm(source: XmlElement, v4Path: string): void {
  const [wrapperName = "", inner] = v4Path.split("/");
  const wrapper = childOf(source, wrapperName);
  if (inner && wrapper?.children.length === 0) wrapper.children.push(element(inner));
}

/** Rewrites a v3 element, in place, as v4 would give it. */
export function fromV3(type: string, source: XmlElement): XmlElement {
  const itemType = itemTypeOf(type);
  if (itemType) {
    source.children = source.children.filter(({ name }) => name !== "clone" && name !== "detach_only");
    for (const item of source.children) fromV3(itemType, item);
  } else if (isStruct(type)) {
    DERIVED[type]?.(source);
    for (const [v4, v3] of movesOf(type)) move(source, v3, v4);
    for (const child of source.children) fromV3(typeOfChild(type, child), child);
  } else if (isEnum(type)) source.text = ENUM_VALUES[source.text] ?? source.text;
  return source;
}

function supply(parent: XmlElement, name: string, content: Partial<XmlElement> | undefined): void {
  if (content && !childOf(parent, name)) parent.children.push(element(name, structuredClone(content)));
}

/** What v4 states and a v3 reply only implies. */
const DERIVED: { [Type in StructName]?: (source: XmlElement) => void } = {
  ClusterLevel({ attributes }) {
    attributes.id = `${attributes.major}.${attributes.minor}`;
  },
  DataCenter(source) {
    const storage = childOf(source, "storage_type");
    supply(source, "local", storage && { text: String(storage.text === "localfs") });
  },
  Disk(source) {
    const vm = childOf(source, "vm");
    const isLun = childOf(source, "lun_storage") ?? childOf(source, "lunStorage");
    supply(source, "alias", childOf(source, "name"));
    supply(source, "provisioned_size", childOf(source, "size"));
    supply(source, "vms", vm && { children: [vm] });
    if (childOf(source, "name")) supply(source, "storage_type", { text: isLun ? "lun" : "image" });
  },
  Host(source) {
    const role = childOf(source, "storage_manager");
    const state = element("state", { text: role?.text === "true" ? "spm" : "none" });
    supply(source, "spm", role && { children: [element("status", { children: [state] })] });
  },
  HostNic(source) {
    const base = /^(.+)\.\d+$/.exec(childOf(source, "name")?.text ?? "")?.[1];
    if (base && childOf(source, "vlan")) supply(source, "base_interface", { text: base });
  },
  Nic(source) {
    if (childOf(source, "interface")) supply(source, "linked", { text: "true" });
  },
  Vm(source) {
    const ips = childOf(childOf(source, "guest_info"), "ips");
    for (const { attributes } of ips?.children ?? [])
      attributes.version ??= attributes.address?.includes(":") ? "v6" : "v4";
    supply(source, "reported_devices", ips && { children: [element("reported_device", { children: [ips] })] });
  },
};
