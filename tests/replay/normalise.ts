import { readOvf } from "../../simulator/vm/ovf/read";

/** Sorts members and items, which an OVF lists in no fixed order. */
function canonical(value: unknown): string {
  const withoutIds = (text: string) => text.replace(/[0-9a-f-]{36}/g, "");
  if (Array.isArray(value))
    return `[${value.map(canonical).sort((a, b) => withoutIds(a).localeCompare(withoutIds(b)))}]`;
  if (typeof value !== "object" || value === null || value instanceof Date) return JSON.stringify(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${key}:${canonical(member)}`).sort()}}`;
}

/** Reduces the few values that differ in spelling on every engine to what can be compared. */
export function normalise(path: string, text: string) {
  if (path.endsWith("configuration.data") && text.includes("<ovf:Envelope")) return canonical(readOvf(text));
  if (path.endsWith("certificate.content")) return "(a certificate)";
  if (/(memory_limit|usage|datum)$/.test(path) && /^-?\d+\.\d+$/.test(text)) return String(Number(text));
  // The parts of this refusal come in the order of a hash set.
  if (path.endsWith("fault") && text.includes("out of range"))
    return text
      .split(/\[|\]|, /)
      .sort()
      .join(" ");
  return text;
}

/** Generated values that do not look like ids. */
export function isOpaqueId(path: string, text: string) {
  if (path.endsWith("vdsm_name")) return /^on[0-9a-f]{13}$/.test(text);
  return /(event\.(id|index)|volume_group[._]id)$/.test(path);
}
