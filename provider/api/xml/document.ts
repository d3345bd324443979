import { XMLParser } from "fast-xml-parser";

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
}

/** A document that is refused, or a value that XML cannot carry. */
export class XmlError extends Error {
  override readonly name = "XmlError";

  constructor(
    message: string,
    /** The document stops before its end, as when a connection is cut. */
    readonly truncated = false,
  ) {
    super(message);
  }
}

export const MAX_DEPTH = 64;
export const MAX_ELEMENTS = 5_000_000;
const PIECE_LENGTH = 256 * 1024;

// eslint-disable-next-line no-control-regex -- these are the characters that XML 1.0 forbids
const ILLEGAL = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\p{Surrogate}]/u;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const TAG_REST = /(?:[^>"']|"[^"]*"|'[^']*'){0,4096}>/y;
/** Indentation and navigation links: more than half of a reply, and never read. */
const BALLAST = /\n {0,256}(?:<link [^<>]*\/>|(?=<[^/]))/g;

export function element(name: string, content: Partial<XmlElement> = {}): XmlElement {
  return { attributes: {}, children: [], text: "", ...content, name };
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

/** The first character of the text that XML cannot carry, as `U+0007`. */
export function illegalXmlCharacter(text: string): string | undefined {
  const code = ILLEGAL.exec(text)?.[0].charCodeAt(0);
  return code === undefined ? undefined : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

export function writeXml({ name, attributes, children, text }: XmlElement): string {
  const start = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(value, /[&<>"\t\n\r]/g, key)}"`);
  const content = escape(text, /[&<>\r]/g, name) + children.map(writeXml).join("");
  return `<${name}${start.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

function escape(text: string, special: RegExp, owner: string): string {
  const illegal = illegalXmlCharacter(text);
  if (illegal) throw new XmlError(`"${owner}" holds the character ${illegal}, which the engine's XML cannot carry.`);
  const named: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
  return text.replace(special, (character) => named[character] ?? `&#${character.charCodeAt(0)};`);
}

/** The parser's ordered form: one key for the element's name or for text, and ":@" for the attributes. */
type ParsedNode = { ":@"?: Record<string, string>; "#text"?: string } & Record<string, ParsedNode[]>;

let parser: XMLParser | undefined;

export function parseXml(document: string): XmlElement {
  const [head, ...ends] = inspect(document);
  if (head === undefined) return parseWhole(document);
  // The parser's own tree is several times the size of ours, so a long list is parsed a piece at a time.
  const root = parseWhole(document.slice(0, head) + document.slice(ends.at(-1) ?? head));
  const pieces = ends.map((end, index) => parseWhole(`<piece>${document.slice(ends[index - 1] ?? head, end)}</piece>`));
  return { ...root, children: root.children.concat(...pieces.map(({ children }) => children)) };
}

function parseWhole(document: string): XmlElement {
  parser ??= new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: "",
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    cdataPropName: "#cdata",
    jPath: false,
  });
  let nodes: ParsedNode[];
  try {
    nodes = parser.parse(document.includes("<![CDATA[") ? document : document.replace(BALLAST, ""));
  } catch {
    throw new XmlError("The reply is not well-formed XML.");
  }
  const [root, ...others] = toElement("", nodes).children;
  if (!root || others.length > 0) throw new XmlError("The reply is not an XML document.");
  return root;
}

/**
 * Refuses, before any tree is built, what would cost too much, and what the lenient parser would let pass.
 * Gives the places between the root's children at which a long document can be cut, the last after its last child.
 */
function inspect(document: string): number[] {
  const cuts: number[] = [];
  let endOfChild = 0;
  let depth = 0;
  let elements = 0;
  for (let at = document.indexOf("<"); at >= 0; at = document.indexOf("<", at)) {
    const mark = document[at + 1];
    if (mark === "?") at = endOf(document, "?>", at);
    else if (mark === "!") {
      if (document.startsWith("<!--", at)) at = endOf(document, "-->", at);
      else if (document.startsWith("<![CDATA[", at)) at = endOf(document, "]]>", at);
      else if (!document.includes(">", at)) throw cutShort();
      else throw new XmlError("The reply holds a DTD or declares entities, which an engine never does.");
    } else {
      TAG_REST.lastIndex = at;
      if (!TAG_REST.test(document)) throw cutShort();
      at = TAG_REST.lastIndex;
      if (mark === "/") depth--;
      else if (++elements > MAX_ELEMENTS) throw new XmlError(`The reply has more than ${MAX_ELEMENTS} elements.`);
      else if (document[at - 2] !== "/") depth++;
      if (depth > MAX_DEPTH) throw new XmlError(`The reply is nested more than ${MAX_DEPTH} levels deep.`);
      if (depth < 0) throw new XmlError("The reply is not well-formed XML.");
      if (depth === 1) endOfChild = at;
      if (depth === 1 && at - (cuts.at(-1) ?? 0) > PIECE_LENGTH) cuts.push(at);
    }
  }
  if (depth > 0 || (elements === 0 && document.startsWith("<"))) throw cutShort();
  return cuts.length > 0 ? [...cuts, endOfChild] : [];
}

function endOf(document: string, closing: string, from: number): number {
  const at = document.indexOf(closing, from);
  if (at < 0) throw cutShort();
  return at + closing.length;
}

function cutShort(): XmlError {
  return new XmlError("The reply stops before its end.", true);
}

function toElement(name: string, nodes: ParsedNode[], attributes: Record<string, string> = {}): XmlElement {
  const children: XmlElement[] = [];
  let text = "";
  for (const node of nodes) {
    if (node["#text"] !== undefined) text += unescape(node["#text"]);
    else if (node["#cdata"]) text += node["#cdata"][0]?.["#text"] ?? "";
    else for (const key in node) if (key !== ":@") children.push(toElement(key, node[key] ?? [], node[":@"]));
  }
  for (const [key, value] of Object.entries(attributes)) attributes[key] = unescape(value);
  return { name, attributes, children, text: children.length > 0 ? "" : text };
}

function unescape(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:#x([\da-fA-F]{1,6});|#(\d{1,7});|(\w{1,8});)?/g, (_, hex, decimal, name) => {
    const code = hex ? parseInt(hex, 16) : Number(decimal);
    if (code <= 0x10ffff) return String.fromCodePoint(code);
    if (name && Object.hasOwn(ENTITIES, name)) return ENTITIES[name] ?? "";
    throw new XmlError("The reply refers to entities that XML does not define.");
  });
}
