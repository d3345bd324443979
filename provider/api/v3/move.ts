import { childOf, element, type XmlElement } from "../xml/document";

/** Moves all that one path matches to another. Where there are several, the last element of `to` is repeated. */
export function move(root: XmlElement, from: string, to: string): void {
  const parts = take(root, from.split("/"));
  const steps = to.split("/");
  for (const [index, part] of parts.entries()) put(root, steps, part, index > 0);
}

/** Wrappers that are left empty go too. */
function take(parent: XmlElement, [step = "", ...deeper]: string[]): XmlElement[] {
  if (step.startsWith("@")) {
    const text = parent.attributes[step.slice(1)];
    delete parent.attributes[step.slice(1)];
    return text === undefined ? [] : [element(step, { text })];
  }
  const taken: XmlElement[] = [];
  parent.children = parent.children.filter((child) => {
    if (child.name !== step) return true;
    const parts = deeper.length > 0 ? take(child, deeper) : [child];
    taken.push(...parts);
    return parts.length === 0 || (deeper.length > 0 && !isEmpty(child));
  });
  return taken;
}

function put(parent: XmlElement, [step = "", ...deeper]: string[], part: XmlElement, repeated: boolean): void {
  if (step.startsWith("@")) parent.attributes[step.slice(1)] = part.text;
  else if (deeper.length === 0) {
    // From 3.5 on, a reply may hold one value in both its old and its new form.
    const same = (other: XmlElement): boolean => other.name === step && other.attributes.id === part.attributes.id;
    if (repeated || !parent.children.some(same)) parent.children.push({ ...part, name: step });
  } else {
    let child = repeated && deeper[0]?.startsWith("@") ? undefined : childOf(parent, step);
    if (!child) parent.children.push((child = element(step)));
    put(child, deeper, part, repeated);
  }
}

function isEmpty({ children, attributes, text }: XmlElement): boolean {
  return children.length === 0 && Object.keys(attributes).length === 0 && text === "";
}
