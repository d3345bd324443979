import { elementOf, itemElementOf, listElementOf, isStruct, itemTypeOf, membersOf, type StructName } from "../../model";
import { API_PATH, hrefOf } from "../core/hrefs";
import type { Reply } from "../core/replies";
import { offersOf, type RouteNode, type Router, segmentsOf } from "../core/router";

const whole = new WeakSet<object>();

/** Marks a nested object as read in full, so that it is written with its links and actions. */
export function markWhole<Value extends object>(value: Value): Value {
  whole.add(value);
  return value;
}

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;" };

export function escapeXml(text: string): string {
  return /[&<>"\r]/.test(text) ? text.replace(/[&<>"\r]/g, (character) => ESCAPES[character] ?? character) : text;
}

const DOUBLES = /^(memory_limit|memory_usage|usage)$/;

export function encode(router: Router, { content, links = [] }: Reply): string {
  if (!content) return "";
  const { type, value } = content;
  const writer = new Writer(router);
  let xml: string;
  if (Array.isArray(value)) {
    const items = value.map((item) => writer.struct(elementOf(type), type, item, "    ", true));
    xml = element(content.element ?? listElementOf(type), "", items.join(""), "");
  } else {
    const extra = links.map(({ href, rel }) => `    <link href="${escapeXml(href)}" rel="${rel}"/>\n`).join("");
    xml = writer.struct(content.element ?? elementOf(type), type, value, "", true, extra);
  }
  return `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${xml}`;
}

class Writer {
  private readonly offered = new Map<RouteNode, ReturnType<typeof offersOf>>();

  constructor(private readonly router: Router) {}

  struct(name: string, type: StructName, value: object, indent: string, isWhole: boolean, extra = ""): string {
    const inner = `${indent}    `;
    const href = hrefOf(type, value);
    const members = membersOf(type);
    let attributes = href ? ` href="${escapeXml(href)}"` : "";
    let body = (href && isWhole ? this.offers(href, value, inner) : "") + extra;
    for (const [key, member] of Object.entries(value)) {
      // A row may carry more than the model knows. That stays inside.
      const memberType = members.get(key)?.type;
      if (member === undefined || key === "href" || !memberType) continue;
      if (key === "id") attributes += ` id="${escapeXml(String(member))}"`;
      else body += this.member(key, memberType, member, inner, type === "Action" && key !== "job");
    }
    return element(name, attributes, body, indent);
  }

  private member(name: string, type: string, value: unknown, indent: string, isWhole: boolean): string {
    const itemType = itemTypeOf(type);
    if (itemType && Array.isArray(value)) {
      const itemName = itemElementOf(name, itemType);
      const items = value.map((item) => this.member(itemName, itemType, item, `${indent}    `, false));
      return element(name, "", items.join(""), indent);
    }
    if (isStruct(type) && typeof value === "object" && value !== null) {
      return this.struct(name, type, value, indent, isWhole || whole.has(value));
    }
    // Java writes a whole double with a fraction.
    if (type === "decimal" && DOUBLES.test(name) && Number.isInteger(value))
      return `${indent}<${name}>${String(value)}.0</${name}>\n`;
    return `${indent}<${name}>${value instanceof Date ? value.toISOString() : escapeXml(String(value))}</${name}>\n`;
  }

  private offers(href: string, value: object, indent: string): string {
    const node = this.router.find(segmentsOf(href.slice(API_PATH.length)));
    if (!node) return "";
    const { links, actions } = this.offered.get(node) ?? offersOf(node);
    this.offered.set(node, { links, actions });
    const followed = whole.has(value)
      ? Object.entries(value).flatMap(([key, member]) => (whole.has(member) ? [key.replaceAll("_", "")] : []))
      : [];
    const opening = `<link href="${escapeXml(href)}/`;
    const lines = (rels: string[], before: string): string =>
      rels.map((rel) => `${before}${opening}${rel}" rel="${rel}"/>\n`).join("");
    const unfollowed = links.filter((rel) => !followed.includes(rel));
    return (
      (actions.length > 0 ? element("actions", "", lines(actions, `${indent}    `), indent) : "") +
      lines(unfollowed, indent)
    );
  }
}

function element(name: string, attributes: string, body: string, indent: string): string {
  return body ? `${indent}<${name}${attributes}>\n${body}${indent}</${name}>\n` : `${indent}<${name}${attributes}/>\n`;
}
