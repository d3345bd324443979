export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
}

export class XmlError extends Error {}

const TOKEN =
  /([^<]+)|<([A-Za-z_][\w.:-]*)((?:\s+[\w.:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*(\/?)>|<\/([\w.:-]+)\s*>|<!\[CDATA\[([^]*?)\]\]>|<!--[^]*?-->|<\?[^]*?\?>/y;
const ATTRIBUTE = /([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ILLEGAL = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const ENTITIES = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));

/** Reads XML 1.0 as strictly as the engine does: no DTD, no unknown entity, no illegal character. */
export function parseXml(source: string): XmlElement {
  const text = source.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  if (ILLEGAL.test(text)) throw new XmlError("illegal character");
  const document: XmlElement = { name: "", attributes: {}, children: [], text: "" };
  const open = [document];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length;) {
    const token = TOKEN.exec(text);
    const parent = open.at(-1);
    if (!token || !parent) throw new XmlError("malformed markup");
    const [, characters, name, attributes = "", selfClosing, closing, cdata] = token;
    if (characters !== undefined) parent.text += unescape(characters);
    else if (cdata !== undefined) parent.text += cdata;
    else if (name !== undefined) {
      const element = { name, attributes: parseAttributes(attributes), children: [], text: "" };
      parent.children.push(element);
      if (!selfClosing) open.push(element);
    } else if (closing !== undefined && open.pop()?.name !== closing) throw new XmlError(`stray </${closing}>`);
  }
  const [root, second] = document.children;
  if (!root || second || open.length > 1 || document.text.trim() !== "") throw new XmlError("not one root element");
  return root;
}

function parseAttributes(text: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  if (text === "") return attributes;
  for (const [, name = "", double, single = ""] of text.matchAll(ATTRIBUTE))
    attributes[name] = unescape(double ?? single);
  return attributes;
}

function unescape(text: string): string {
  return text.replace(/&(?:(#?\w+);)?/g, (_, name: string = "") => {
    const code = /^#(\d+|x[0-9a-fA-F]+)$/.test(name) ? Number(name.replace("#", "0")) : Infinity;
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : ENTITIES.get(name);
    if (character === undefined || ILLEGAL.test(character)) throw new XmlError("bad reference");
    return character;
  });
}
