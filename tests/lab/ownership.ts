/** Which of the engine's objects are the suite's: those with its prefix, and those that lie in one of them. */
import type { Hardware } from "./hardware";
import type { BuiltIn } from "./names";
import type { Principals } from "./principals";
import { filterChildren, idOf, textOf, UUID, type Child } from "./xml-text";

const NAMED =
  /^(data_center|cluster|host|storage_domain|vm|template|vm_pool|instance_type|tag|role|mac_pool|affinity_label)$/;

/** The elements by which an object names what holds it. */
const HOLDERS: Record<string, string> = {
  network: "data_center",
  vnic_profile: "network",
  cpu_profile: "cluster",
  disk_profile: "storage_domain",
  disk: "storage_domain",
  image_transfer: "disk|image",
  permission: "\\w+",
  event: "\\w+",
};

const isListed = (name: string) =>
  NAMED.test(name) || name in HOLDERS || /^(user|group|storage_connection|host_storage)$/.test(name);

export class Ownership {
  private readonly ids = new Set<string>();
  /** Of the requests that were passed on. Events about them are shown. */
  readonly correlationIds = new Set<string>();

  constructor(
    private readonly prefix: string,
    private readonly builtIns: BuiltIn[],
    private readonly hardware: Hardware,
    private readonly principals: Principals,
  ) {}

  has(id: string) {
    return this.ids.has(id);
  }

  /** A reply without what belongs to others. It also learns the ids of the suite's own objects from it. */
  narrow(xml: string, path: string) {
    if (/\/domains\//.test(path)) return xml;
    const isList = /^\s*(<\?[^>]*>\s*)?<\w+>/.test(xml) && !/^\s*(<\?[^>]*>\s*)?<(action|api|fault)>/.test(xml);
    const narrowed = filterChildren(xml, (it) => !isList || !isListed(it.name) || this.learn(it) || this.isShared(it));
    if (narrowed.root && !isList) this.learn(narrowed.root);
    return narrowed.xml;
  }

  private learn(child: Child) {
    const id = idOf(child.xml) ?? "";
    if (!this.ids.has(id) && !this.isOwn(child)) return false;
    if (id) this.ids.add(id);
    return true;
  }

  private isOwn({ name, xml }: Child) {
    if (NAMED.test(name)) return this.ownName(xml)?.startsWith(this.prefix) ?? false;
    if (name === "user") return this.principals.isLent(textOf(xml, "user_name"));
    if (name === "group") return this.principals.isLent(this.ownName(xml));
    if (name === "storage_connection" || name === "host_storage")
      return this.hardware.isLent(xml) || xml.includes(`<target>${this.prefix}-`);
    if (name === "event" && this.correlationIds.has(textOf(xml, "correlation_id") ?? "")) return true;
    if ((name === "event" || name === "disk") && xml.includes(`${this.prefix}-`)) return true;
    if (name === "disk" && this.hardware.isLent(/<logical_unit\s.*/s.exec(xml)?.[0] ?? "")) return true;
    if (!(name in HOLDERS)) return false;
    const links = xml.match(new RegExp(`<(${HOLDERS[name]})\\s[^>]*>`, "g")) ?? [];
    return links.some((link) => this.ids.has(idOf(link) ?? ""));
  }

  private ownName(xml: string) {
    let name: string | undefined;
    filterChildren(xml, (child) => {
      if (child.name === "name") name = textOf(child.xml, "name");
      return true;
    });
    return name;
  }

  private isShared({ name, xml }: Child) {
    if (name !== "permission") return this.builtIns.some((it) => it.element === name && it.id === idOf(xml));
    const principals = this.builtIns.filter(({ element }) => element === "user" || element === "group");
    return principals.some(({ id }) => xml.match(UUID)?.some((it) => it === id));
  }
}
