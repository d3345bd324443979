import { childOf, element, type XmlElement } from "../xml/document";

/** Adds a value that v4 has no member for, at a path such as `vm/disks/detach_only`. */
export function withValue(
  document: XmlElement,
  path: string,
  value: string | number | boolean | undefined,
): XmlElement {
  if (value === undefined) return document;
  let parent = document;
  for (const name of path.split("/")) {
    let child = childOf(parent, name);
    if (!child) parent.children.push((child = element(name)));
    parent = child;
  }
  parent.text = String(value);
  return document;
}

/** The body of a DELETE that sets one flag. An unset flag is never sent: some engines heed its mere presence. */
export function flagIf(wanted: boolean, path: string): XmlElement | undefined {
  return wanted ? withValue(element("action"), path, true) : undefined;
}
