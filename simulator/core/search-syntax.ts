export interface Term {
  /** Absent for free text. */
  field?: string;
  operator: string;
  value: string;
}

export interface Query {
  /** Alternatives, each of terms that must all hold. */
  alternatives: Term[][];
  sort?: { field: string; descending: boolean };
  page: number;
}

const TERM = /\s*(?:([\w.]+)\s*(!=|>=|<=|=|>|<)\s*)?(?:"([^"]*)"|([^\s"]+))/y;
const TAIL = /(?:(?:^|\s)sortby\s+(\w+)(?:\s+(asc|desc))?)?(?:(?:^|\s)page\s+(\d+))?\s*$/i;

/** Undefined for a syntax error, which the engine answers with an empty list. */
export function parseQuery(text: string): Query | undefined {
  if (/[';]/.test(text)) return undefined;
  const tail = TAIL.exec(text);
  const conditions = text.slice(0, tail?.index).trim();
  let terms: Term[] = [];
  const alternatives = [terms];
  let needsTerm = false;
  for (TERM.lastIndex = 0; TERM.lastIndex < conditions.length;) {
    const match = TERM.exec(conditions);
    if (!match) return undefined;
    const [, field, operator = "=", quoted, word = ""] = match;
    const keyword = field === undefined ? word.toLowerCase() : "";
    if (keyword === "sortby" || keyword === "page") return undefined;
    if (keyword === "and" || keyword === "or") {
      if (needsTerm || terms.length === 0) return undefined;
      if (keyword === "or") alternatives.push((terms = []));
      needsTerm = true;
      continue;
    }
    const value = quoted ?? word;
    if (value.endsWith("\\")) return undefined;
    terms.push({ field: field?.toLowerCase(), operator, value });
    needsTerm = false;
  }
  if (needsTerm) return undefined;
  const [, sortField, direction, page] = tail ?? [];
  return {
    alternatives,
    sort: sortField ? { field: sortField.toLowerCase(), descending: direction?.toLowerCase() === "desc" } : undefined,
    page: Number(page ?? 1),
  };
}
