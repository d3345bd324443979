/** Puts the site's prefix before every name that is unique across the engine, and takes it off in replies. */
import type { Rest } from "../support/rest";
import { mapTexts } from "./xml-text";

const ALIASES: Record<string, string> = {
  base_template: "template",
  original_template: "template",
  parent: "tag",
  vm_label: "affinity_label",
  host_label: "affinity_label",
};

const PREFIXED =
  /^(data_center|cluster|host|storage_domain|vm|template|vm_pool|instance_type|tag|role|mac_pool|affinity_(group|label))$/;
const SEARCHED_BY_NAME = /\/(datacenters|clusters|hosts|storagedomains|vms|templates|vmpools)$/;
const NAMES_ANOTHER = /^(vm\.name|host\.name|storage\.name|event_vm|pool|cluster|datacenter|tag)$/;

export interface BuiltIn {
  element: string;
  id: string;
  name: string;
}

/** What every engine has from its installation. The tests see these, and cannot change them. */
export async function builtInsOf(rest: Rest): Promise<BuiltIn[]> {
  const of = async (element: string, path: string, picks: (it: Record<string, string>) => boolean) =>
    (await rest.list(path)).filter(picks).map(({ id, name }) => ({ element, id, name }));
  const { authenticated_user: admin } = await rest.get("");
  return [
    { element: "template", id: "00000000-0000-0000-0000-000000000000", name: "Blank" },
    { element: "tag", id: "00000000-0000-0000-0000-000000000000", name: "root" },
    { element: "group", id: "eee00000-0000-0000-0000-123456789eee", name: "Everyone" },
    { element: "user", id: admin.id, name: "" },
    ...(await of("role", "/roles", (it) => it.mutable === "false")),
    ...(await of("mac_pool", "/macpools", (it) => it.default_pool === "true")),
    ...(await of("instance_type", "/instancetypes", (it) => it.id.startsWith("0000000"))),
  ];
}

export class Names {
  constructor(
    private readonly prefix: string,
    private readonly builtIns: BuiltIn[],
  ) {}

  /** A name that starts with the prefix already is sent as it is, so that a test can try the longest names. */
  of(name: string, element = "") {
    const isBuiltIn = this.builtIns.some((it) => it.element === element && it.name === name);
    return name === "" || isBuiltIn || name.startsWith(this.prefix) ? name : `${this.prefix}-${name}`;
  }

  inBody(xml: string) {
    return mapTexts(xml, (text, element, parent) => {
      const kind = ALIASES[parent] ?? parent;
      return element === "name" && PREFIXED.test(kind) ? this.of(text, kind) : text;
    });
  }

  inUrl(url: string) {
    const path = url.replace(/\?.*/s, "");
    const term = (whole: string, field: string, value: string) =>
      (field === "name" ? SEARCHED_BY_NAME.test(path) : NAMES_ANOTHER.test(field))
        ? `${field}=${this.of(value, "template")}`
        : whole;
    return url
      .replace(/(?<=[?&]search=)[^&]*/, (search) =>
        encodeURIComponent(decodeURIComponent(search.replaceAll("+", " ")).replace(/([\w.]+)=(\S+)/g, term)),
      )
      .replace(/(?<=[?&]host=)(?![0-9a-f-]{36})[^&]+/, (host) => this.of(host));
  }

  inReply(text: string) {
    return text.replaceAll(`${this.prefix}-`, "");
  }
}
