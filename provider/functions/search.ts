/** Searches that a user wrote: checked, read page by page, and never taken as empty when the engine did not understand. */
import type { Identified, StructName, Structs } from "../../model";
import type { Query } from "../api";
import { hasAdministratorRole } from "../api/rights";
import { PropertyError, type Context } from "../lifecycle";

export const PAGE_SIZE = 200;

/** The collections that the engine searches, each with a field that all its objects have. */
const SEARCHABLE = new Map([
  ...["vms", "templates", "hosts", "clusters", "datacenters", "storagedomains", "networks", "vmpools", "groups"].map(
    (collection) => [collection, "name"] as const,
  ),
  ["disks", "alias"],
  ["users", "usrname"],
  ["events", "message"],
]);

export function isSearchable(collection: string): boolean {
  return SEARCHABLE.has(collection);
}

export interface Listing {
  search?: string;
  /** Without it, all. */
  limit?: number;
  query?: Query;
}

function checkSyntax(search: string): void {
  const unquoted = search.replace(/"[^"]*"/g, '""');
  const problem =
    (/[';]/.test(search) && "The engine cannot search for ' or ;. Put * in its place.") ||
    (unquoted.replaceAll('""', "").includes('"') && "A quotation mark is not closed.") ||
    (/(^|\s)page\s+\d+\s*$/i.test(unquoted) && 'Leave "page" out: every page is read.');
  if (problem) throw new PropertyError("search", problem);
}

/** The engine cuts a page before it hides what a non-administrator may not see, so their short page is not the last. */
function seesEverything({ engine, memo }: Context): Promise<boolean> {
  return memo.once("Api", "unfiltered", () => hasAdministratorRole(engine));
}

function idOf(entity: Identified | undefined): string | undefined {
  return entity?.id;
}

/** Undefined if the list shifted between two pages, which could hide an object. */
async function paged<Entity extends object>(
  read: (page: number, size: number) => Promise<Entity[]>,
  limit: number,
): Promise<Entity[] | undefined> {
  const size = Math.min(limit, PAGE_SIZE);
  const all = await read(1, size);
  for (let page = 2; all.length === (page - 1) * size && all.length < limit; page++) {
    const next = await read(page, size);
    const [boundary] = await read(all.length, 1);
    if (idOf(boundary) !== idOf(all.at(-1))) return undefined;
    all.push(...next);
  }
  return new Set(all.map(idOf)).size === all.length ? all.slice(0, limit) : undefined;
}

/** A search that the engine cannot parse also gives an empty list. Widened to match everything, it still does. */
async function refuseIfNotUnderstood(context: Context, type: StructName, path: string, search: string): Promise<void> {
  const everything = `${SEARCHABLE.get(path)}=*`;
  const widened = `${everything} ${/^sortby\s/i.test(search) ? "" : "or "}${search}`;
  const finds = async (text: string, max?: number): Promise<boolean> =>
    (await context.engine.list(type, path, { search: text, max })).length > 0;
  if ((await finds(widened, 1)) || (await finds(widened))) return;
  if (!(await finds(everything, (await seesEverything(context)) ? 1 : undefined))) return;
  throw new PropertyError(
    "search",
    `The engine does not understand ${JSON.stringify(search)} as a search of ${path}. Check its fields and values, and quote a value that has spaces.`,
  );
}

/** `path` must be searchable. */
export async function searchAll<Type extends StructName>(
  context: Context,
  type: Type,
  path: string,
  { search: typed = "", limit, query }: Listing,
): Promise<Structs[Type][]> {
  const search = typed.trim();
  checkSyntax(search);
  const read = (text: string, max?: number): Promise<Structs[Type][]> =>
    context.engine.list(type, path, { search: text.trim() || undefined, max, query });
  const pages = (await seesEverything(context))
    ? await paged((page, size) => read(`${search} page ${page}`, size), limit ?? Infinity)
    : undefined;
  const found = pages ?? (await read(search, limit));
  if (found.length === 0 && search) await refuseIfNotUnderstood(context, type, path, search);
  return found;
}

/** The one kind of search that is done here for collections that the engine would return whole. */
export function nameMatcher(search: string, nouns: string): (name: string) => boolean {
  const [, quoted, word] = /^\s*name\s*=\s*(?:"([^"]*)"|([^\s"]+))\s*$/i.exec(search) ?? [];
  const pattern = quoted ?? word;
  if (pattern === undefined) {
    throw new PropertyError(
      "search",
      `The engine cannot search ${nouns}. Give name=PATTERN, with * for any text, or filter the result yourself.`,
    );
  }
  const [first = "", ...rest] = pattern.toLowerCase().split("*");
  const last = rest.pop();
  return (typed) => {
    const name = typed.toLowerCase();
    if (last === undefined) return name === first;
    let end = first.length;
    for (const part of rest) {
      const at = name.indexOf(part, end);
      if (at < 0) return false;
      end = at + part.length;
    }
    return name.startsWith(first) && name.slice(end).endsWith(last);
  };
}
