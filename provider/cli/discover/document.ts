/** The document that `pulumi import --file` reads. */
import type { Resource } from "../../lifecycle";
import { tokenOf } from "../../pulumi/tokens";

const ID_DIGITS = 8;

export interface Found {
  resource: Resource;
  id: string;
  name: string;
  /** The names of what holds it, then its own. */
  qualifiedName: string;
}

export interface ImportEntry {
  type: string;
  name: string;
  id: string;
}

/** Fit to be a variable in every language, whatever the engine's name holds. */
function slug(...parts: string[]): string {
  const words = parts.join("-").normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return (words.match(/[a-z\d]+/g) ?? []).join("-");
}

/** From the shortest name to one that no other object can have. */
function namesFor({ resource, id, name, qualifiedName }: Found): string[] {
  const type = resource.name.replace(/(?<=.)[A-Z]/g, "-$&");
  const short = id.split("/").map((part) => part.slice(0, ID_DIGITS));
  return [slug(type, name), slug(type, qualifiedName), slug(type, name, ...short), slug(type, name, id)];
}

/** A generator drops the hyphens, so `web-1` and `web1` would meet as one variable. */
function variableOf(name: string): string {
  return name.replaceAll("-", "");
}

export function importEntries(found: Found[]): ImportEntry[] {
  const choices = found.map(namesFor);
  const wishes = new Map<string, number>();
  for (const names of choices)
    for (const variable of new Set(names.map(variableOf))) wishes.set(variable, (wishes.get(variable) ?? 0) + 1);
  return found.map(({ resource, id }, index) => ({
    type: tokenOf(resource.name),
    name: choices[index]?.find((name) => wishes.get(variableOf(name)) === 1) ?? slug(resource.name, id),
    id,
  }));
}
