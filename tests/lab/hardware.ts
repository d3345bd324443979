/** Puts the lab's hosts, shares, LUNs and NICs in the place of those that the tests make up, and back in replies. */
import { createHash } from "node:crypto";
import type { HttpRequest } from "../../simulator";
import { fcLun, iscsiLun, TARGET } from "../support/hardware";
import type { LabSite } from "./lab-file";
import { NotOffered } from "./not-offered";
import { idOf, mapElements, mapTexts, textOf, withText } from "./xml-text";

export const DEFAULT_HOST = "host1.example.com";
export const DEFAULT_SHARE = "storage.example.com:/exports/default";

const FILE_STORAGE = ["nfs", "glusterfs", "posixfs", "localfs"] as const;
const CONNECTIONS = "storage|storage_connection";
const PORTALS = "logical_unit|iscsi|iscsi_details|storage_connection";
const LUN = new RegExp(`(${iscsiLun(1).slice(0, -1)}|${fcLun(1).slice(0, -1)})\\d`, "g");
const MAC = /(?<=>[0-9a-f]{2}:)[0-9a-f]{2}:[0-9a-f]{2}(?=(:[0-9a-f]{2}){3}<)/gi;

/** Real things of one sort, each lent to the first made-up one that asks. */
export class Loans {
  private readonly lent = new Map<string, string>();

  constructor(
    private readonly noun: string,
    readonly offered: string[],
  ) {}

  has(shown: string) {
    return this.lent.has(shown);
  }

  real(shown: string) {
    const found = this.lent.get(shown) ?? this.offered[this.lent.size];
    if (found === undefined) throw new NotOffered(`${this.lent.size + 1} ${this.noun}`);
    this.lent.set(shown, found);
    return found;
  }

  shown(real: string) {
    return [...this.lent].find(([, it]) => it === real)?.[0];
  }
}

const placeIn = (xml: string) => [textOf(xml, "address"), textOf(xml, "path")].filter(Boolean).join(":");

function withPlace(xml: string, place: string) {
  if (!textOf(xml, "address")) return withText(xml, "path", place);
  const cut = place.indexOf(":/");
  return withText(withText(xml, "address", place.slice(0, cut)), "path", place.slice(cut + 1));
}

export class Hardware {
  private readonly hosts: Loans;
  private readonly places: Map<string, Loans>;
  /** The made-up address of the portal: by LUN, and the latest under the empty key. */
  private readonly portals = new Map<string, string>();
  private readonly luns: [shown: string, real: string][];
  private readonly macMask: number;

  constructor(
    private readonly site: LabSite,
    hasDefaultSite: boolean,
  ) {
    const addresses = site.hosts.map(({ address }) => address);
    this.hosts = new Loans("hosts", addresses);
    this.places = new Map(FILE_STORAGE.map((type) => [type, new Loans(`${type} paths`, site[type])]));
    this.luns = [
      ...(site.iscsi?.luns ?? []).map((id, at): [string, string] => [iscsiLun(at + 1), id]),
      ...site.fibreChannel.map((id, at): [string, string] => [fcLun(at + 1), id]),
    ];
    this.macMask = createHash("sha1").update(site.prefix).digest().readUInt16BE();
    if (hasDefaultSite) {
      this.hosts.real(DEFAULT_HOST);
      this.places.get("nfs")!.real(DEFAULT_SHARE);
    }
  }

  /** Whether a storage connection or a LUN, as the engine shows it, is one that the lab lends. */
  isLent(xml: string) {
    const { iscsi } = this.site;
    if (this.luns.some(([, real]) => real === idOf(xml))) return true;
    if (textOf(xml, "target"))
      return textOf(xml, "target") === iscsi?.target && textOf(xml, "address") === iscsi?.address;
    return [...this.places.values()].some(({ offered }) => offered.includes(placeIn(xml)));
  }

  inRequest({ path, body, ...request }: HttpRequest): HttpRequest {
    let xml = this.movedMacs(body);
    if (/^\s*(<\?[^>]*>\s*)?<host[\s>]/.test(xml)) xml = this.realHost(xml);
    if (/\/hosts\//.test(path)) xml = xml.replace(/(?<=>)eth(\d)(?=[.<])/g, (name, at) => this.realNic(name, at));
    xml = mapElements(xml, CONNECTIONS, (it) => this.realPlace(it));
    xml = mapElements(xml, PORTALS, (it) => this.realPortal(it));
    if (xml.includes(TARGET)) xml = xml.replaceAll(TARGET, this.iscsi.target);
    return { ...request, path: this.realLuns(path), body: this.realLuns(xml) };
  }

  inReply(body: string, path: string) {
    let xml = this.luns.reduce((text, [shown, real]) => text.replaceAll(real, shown), this.movedMacs(body));
    xml = mapTexts(xml, (text, element, parent) => {
      if (element === "address" && parent === "host") return this.hosts.shown(text) ?? text;
      if (!/\/hosts\b/.test(path) || !/^(name|value|base_interface)$/.test(element)) return text;
      return text.replace(/^[^.]+/, (nic) =>
        this.site.nics.includes(nic) ? `eth${this.site.nics.indexOf(nic)}` : nic,
      );
    });
    xml = mapElements(xml, CONNECTIONS, (it) => {
      const shown = this.places.get(textOf(it, "type") ?? "")?.shown(placeIn(it));
      return shown ? withPlace(it, shown) : it;
    });
    const { iscsi } = this.site;
    if (!iscsi) return xml;
    return mapElements(xml, PORTALS, (it) => {
      const shown = this.portals.get(idOf(it) ?? "") ?? this.portals.get("");
      return shown && textOf(it, "address") === iscsi.address ? withText(it, "address", shown) : it;
    }).replaceAll(iscsi.target, TARGET);
  }

  private get iscsi() {
    if (!this.site.iscsi) throw new NotOffered("an iSCSI target");
    return this.site.iscsi;
  }

  /** Sites that run side by side must not declare the same MAC addresses. The same step moves them back. */
  private movedMacs(xml: string) {
    return xml.replace(MAC, (octets) =>
      (parseInt(octets.replace(":", ""), 16) ^ this.macMask).toString(16).padStart(4, "0").replace(/../, "$&:"),
    );
  }

  private realHost(xml: string) {
    let password: string | undefined;
    const addressed = mapTexts(xml, (text, element, parent) => {
      if (element !== "address" || parent !== "host") return text;
      const address = this.hosts.real(text);
      password = this.site.hosts.find((it) => it.address === address)!.rootPassword;
      return address;
    });
    const escaped = password?.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);
    return escaped === undefined ? addressed : withText(addressed, "root_password", escaped);
  }

  private realNic(name: string, index: number) {
    // No host has eth9, and the test that names it expects a refusal.
    if (index > 3) return name;
    if (!this.site.nics[index]) throw new NotOffered("hosts with 4 NICs");
    return this.site.nics[index];
  }

  private realPlace(xml: string) {
    if (!textOf(xml, "path")) return xml;
    const shown = placeIn(xml);
    const loans = this.places.get(textOf(xml, "type") ?? "") ?? [...this.places.values()].find((it) => it.has(shown));
    if (!loans) throw new NotOffered(`the storage at ${shown}`);
    return withPlace(xml, loans.real(shown));
  }

  private realPortal(xml: string) {
    const [address, target, id] = [textOf(xml, "address"), textOf(xml, "target"), idOf(xml)];
    if (!address || textOf(xml, "path")) return xml;
    // The engine stores a direct LUN that no host looks at as it is given, so this one needs only names of its own.
    if (target && target !== TARGET) {
      const named = withText(xml, "target", `${this.site.prefix}-${target}`);
      return id && !id.match(LUN) ? named.replace(`id="${id}"`, `id="${this.site.prefix}-${id}"`) : named;
    }
    this.portals.set(id ?? "", address).set("", address);
    return withText(xml, "address", this.iscsi.address);
  }

  private realLuns(text: string) {
    return text.replace(LUN, (shown) => {
      const real = this.luns.find(([it]) => it === shown)?.[1];
      if (real) return real;
      throw new NotOffered(
        `${shown.at(-1)} ${shown.startsWith(fcLun(1).slice(0, -1)) ? "Fibre Channel" : "iSCSI"} LUNs`,
      );
    });
  }
}
