import { isStruct, itemTypeOf, membersOf, type StructName } from "../../model";
import { markWhole } from "../xml/encode";
import { ErrorPage } from "./faults";
import { API_PATH, hrefOf } from "./hrefs";
import type { Reply } from "./replies";
import { segmentsOf } from "./router";

type Read = (segments: string[]) => Promise<Reply>;
type Links = Map<string, Links>;

/** Replaces links by what they lead to, with one inner read for each object and link. */
export async function follow(reply: Reply, text: string, read: Read): Promise<Reply> {
  if (!reply.content) return reply;
  const value = await expand(reply.content.type, reply.content.value, parseLinks(text), read);
  return { ...reply, content: { ...reply.content, value } };
}

function parseLinks(text: string): Links {
  const root: Links = new Map();
  for (const path of text.split(",")) {
    let links = root;
    for (const name of path.trim().split(".")) {
      const inner = links.get(name) ?? new Map<string, Links>();
      links.set(name, inner);
      links = inner;
    }
  }
  return root;
}

async function expand(type: StructName, value: object, links: Links, read: Read): Promise<object> {
  if (Array.isArray(value)) {
    const items: object[] = [];
    for (const item of value) items.push(await expand(type, item, links, read));
    return markWhole(items);
  }
  const copy: Record<string, unknown> = { ...value };
  for (const [spelling, inner] of links) {
    const name = memberNamed(type, spelling);
    const member = membersOf(type).get(name);
    const target = member && (itemTypeOf(member.type) ?? member.type);
    if (!member || !target || !isStruct(target)) throw broken(name);
    const current = copy[name];
    const present = typeof current === "object" && current !== null ? current : undefined;
    let found = present;
    if (member.link) {
      const own = hrefOf(type, value);
      const href =
        target === member.type ? present && hrefOf(target, present) : own && `${own}/${name.replaceAll("_", "")}`;
      const reply = href ? await read(segmentsOf(href.slice(API_PATH.length))) : undefined;
      found = reply?.status === 200 ? reply.content?.value : undefined;
    }
    if (!found) throw broken(name);
    copy[name] = await expand(target, found, inner, read);
  }
  return markWhole(copy);
}

/** A link may also be spelt as in a path: `diskattachments`. */
function memberNamed(type: StructName, spelling: string): string {
  const members = membersOf(type);
  if (members.has(spelling)) return spelling;
  return [...members.keys()].find((name) => name.replaceAll("_", "") === spelling) ?? spelling;
}

/** The engine has no null check here, so one unset reference fails the whole request. */
function broken(link: string): ErrorPage {
  return new ErrorPage(500, `java.lang.IllegalStateException: Problem following '${link}' link`);
}
