/** Edits of XML that leave every other byte as the sender wrote it. */

const TAG = /<(\/?)([\w.-]+)[^>]*?(\/?)>/g;

export const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

export const textOf = (xml: string, element: string) => new RegExp(`<${element}>([^<]*)</${element}>`).exec(xml)?.[1];

export const withText = (xml: string, element: string, text: string) =>
  xml.replace(new RegExp(`(?<=<${element}>)[^<]*`), () => text);

export const idOf = (xml: string) => /^\s*<[^>]*\sid="([^"]*)"/.exec(xml)?.[1];

/** Passes each whole element of these names through `edit`. They must not hold one another. */
export function mapElements(xml: string, names: string, edit: (element: string) => string) {
  return xml.replace(new RegExp(`<(${names})(?:\\s[^>]*[^/>])?>.*?</\\1>`, "gs"), (element) => edit(element));
}

/** Passes the text of each element that has no children through `edit`, with its own name and its parent's. */
export function mapTexts(xml: string, edit: (text: string, element: string, parent: string) => string) {
  const open: string[] = [];
  let [result, copied, textStart] = ["", 0, -1];
  for (const { 0: tag, 1: closes, 2: name, 3: isEmpty, index } of xml.matchAll(TAG)) {
    if (closes && textStart >= 0) {
      result += xml.slice(copied, textStart) + edit(xml.slice(textStart, index), name, open.at(-2) ?? "");
      copied = index;
    }
    textStart = closes || isEmpty ? -1 : index + tag.length;
    if (closes) open.pop();
    else if (!isEmpty) open.push(name);
  }
  return result + xml.slice(copied);
}

export interface Child {
  name: string;
  xml: string;
}

/** The root element, and a copy of the document with only the root's children that `keep` picks. */
export function filterChildren(xml: string, keep: (child: Child) => boolean) {
  let [result, copied, depth, start] = ["", 0, 0, 0];
  let root: Child | undefined;
  for (const { 0: tag, 1: closes, 2: name, 3: isEmpty, index } of xml.matchAll(TAG)) {
    root ??= { name, xml: xml.slice(index) };
    if (!closes && ++depth === 2) start = index;
    if ((closes || isEmpty) && depth-- === 2 && !keep({ name, xml: xml.slice(start, index + tag.length) })) {
      result += xml.slice(copied, start).trimEnd();
      copied = index + tag.length;
    }
  }
  return { root, xml: result + xml.slice(copied) };
}
