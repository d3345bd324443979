import { type EnumName, ENUMS } from "../../model";
import { queryFailed } from "./faults";
import type { Request } from "./request";
import { parseQuery, type Query, type Term } from "./search-syntax";
import { isUuid } from "./values";

type Read<Row> = (row: Row) => string | undefined | (string | undefined)[];

type Field<Row> =
  Read<Row> | { uuid: Read<Row> } | { enum: EnumName; of: Read<Row> } | { number: (row: Row) => number | undefined };

/** A collection's search fields, by their lower-case names. A plain function is a text field. */
export type SearchFields<Row> = Record<string, Field<Row>>;

type Source<Row> = Row[] | { all(): Row[]; get(id: string): Row | undefined };
type Test<Row> = (row: Row) => boolean;

const FREE_TEXT_FIELDS = ["name", "alias", "description", "comment", "message", "cluster", "datacenter", "host"];

/**
 * Applies `search`, `case_sensitive` and `max`. Rows come sorted by `name` where that is a field.
 * Given a table, a search for ids reads only those rows.
 */
export function search<Row>(request: Request, source: Source<Row>, fields: SearchFields<Row>): Row[] {
  const query = parseQuery(request.query("search") ?? "");
  if (!query) return [];
  assertUuids(request, query, fields);
  const caseSensitive = request.flag("case_sensitive");
  const alternatives: Test<Row>[][] = [];
  for (const terms of query.alternatives) {
    const tests = terms.map((term) => compile(term, fields, caseSensitive)).filter((test) => test !== undefined);
    if (tests.length < terms.length) return [];
    alternatives.push(tests);
  }
  const rows =
    rowsById(source, query) ??
    rowsByName(source, query, fields.name, caseSensitive) ??
    (Array.isArray(source) ? source : source.all()).filter((row) =>
      alternatives.some((tests) => tests.every((test) => test(row))),
    );
  const sortField = fieldOf(fields, query.sort?.field ?? "name");
  if (query.sort && !sortField) return [];
  const ordered = sortField ? sorted(rows, sortField, query.sort?.descending ?? false) : rows;
  const max = request.integer("max") ?? -1;
  if (max < 0) return query.page > 1 ? [] : ordered;
  return ordered.slice((query.page - 1) * max, query.page * max);
}

/** The database refuses a malformed id, and the engine passes its complaint on. For VMs that quotes the statement. */
function assertUuids<Row>(request: Request, { alternatives }: Query, fields: SearchFields<Row>): void {
  const terms = alternatives.flat().filter(({ field = "" }) => "uuid" in (fieldOf(fields, field) ?? {}));
  const value = terms.find((term) => !isUuid(term.value))?.value.toLowerCase();
  if (value === undefined) return;
  const complaint = `error: invalid input syntax for type uuid: "${value}"`;
  if (request.pattern !== "vms") throw queryFailed(`statementcallback; ${complaint}`);
  const conditions = terms.map((term) => ` vms.vm guid = '${term.value.toLowerCase()}' `).join(" or ");
  const inner = `(select  vms.* from  vms   where ${terms.length > 1 ? `( ${conditions} )` : conditions})`;
  const sql = `select * from (${inner}  order by vm name asc ) as t1 offset (1 -1) limit ${request.integer("max") ?? 2 ** 31 - 1}`;
  const located = `${complaint}\n  position: ${sql.indexOf(`'${value}'`) + 1}`;
  throw queryFailed(
    `statementcallback; sql [${sql}]; ${located}; nested exception is org.postgresql.util.psqlexception: ${located}`,
  );
}

function fieldOf<Row>(fields: SearchFields<Row>, name: string): Field<Row> | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

function rowsById<Row>(source: Source<Row>, { alternatives }: Query): Row[] | undefined {
  const isId = (term: Term): boolean => term.field === "id" && term.operator === "=";
  if (Array.isArray(source) || !alternatives.every((terms) => terms.length === 1 && terms.every(isId))) return;
  return [...new Set(alternatives.flat().map((term) => source.get(term.value)))].filter((row) => row !== undefined);
}

/** One pass, however many names are asked for. */
function rowsByName<Row>(
  source: Source<Row>,
  { alternatives }: Query,
  field: Field<Row> | undefined,
  caseSensitive: boolean,
): Row[] | undefined {
  const isName = (term: Term): boolean => term.field === "name" && term.operator === "=" && !term.value.includes("*");
  if (typeof field !== "function" || !alternatives.every((terms) => terms.length === 1 && terms.every(isName))) return;
  const fold = (text: string): string => (caseSensitive ? text : text.toLowerCase());
  const names = new Set(alternatives.flat().map(({ value }) => fold(value)));
  const isWanted = (name: string): boolean => names.has(fold(name));
  return (Array.isArray(source) ? source : source.all()).filter((row) => anyOf(field(row), isWanted));
}

function compile<Row>(term: Term, fields: SearchFields<Row>, caseSensitive: boolean): Test<Row> | undefined {
  const { operator, value } = term;
  if (term.field === undefined) {
    const matches = textMatcher(`*${value}*`, caseSensitive);
    const reads = FREE_TEXT_FIELDS.map((name) => fields[name]).filter((field) => typeof field === "function");
    return (row) => reads.some((read) => anyOf(read(row), matches));
  }
  const field = fieldOf(fields, term.field);
  if (!field) return undefined;
  if ("number" in field) {
    if (!/^-?\d+(\.\d+)?$/.test(value)) return undefined;
    return (row) => holds(operator, (field.number(row) ?? NaN) - Number(value));
  }
  if (operator !== "=" && operator !== "!=") return undefined;
  let matches = textMatcher(value, caseSensitive);
  if ("uuid" in field) {
    matches = textMatcher(value, false);
  } else if ("enum" in field) {
    const squeeze = (text: string): string => text.replaceAll("_", "").toLowerCase();
    const member = ENUMS[field.enum].find((name) => squeeze(name) === squeeze(value));
    if (!member) return undefined;
    matches = (text) => text === member;
  }
  if (operator === "!=" && typeof field === "function" && value.includes("_")) {
    // The engine escapes `_` for `=` only, so here it stands for any one character.
    const source = value
      .replace(/[^\w*]/g, "\\$&")
      .replaceAll("_", ".")
      .replace(/\*+/g, ".*");
    const pattern = new RegExp(`^${source}$`, caseSensitive ? "s" : "is");
    matches = (text) => pattern.test(text);
  }
  const read = readerOf(field);
  return (row) => anyOf(read(row), matches) === (operator === "=");
}

function readerOf<Row>(field: Exclude<Field<Row>, { number: unknown }>): Read<Row> {
  if ("uuid" in field) return field.uuid;
  return "enum" in field ? field.of : field;
}

function anyOf(values: ReturnType<Read<never>>, matches: (text: string) => boolean): boolean {
  if (Array.isArray(values)) return values.some((value) => anyOf(value, matches));
  return values !== undefined && matches(values);
}

function holds(operator: string, difference: number): boolean {
  if (operator === "!=") return difference !== 0;
  if (difference === 0) return operator.includes("=");
  return difference > 0 ? operator.startsWith(">") : difference < 0 && operator.startsWith("<");
}

/** SQL's LIKE, with `*` as the only wildcard. */
function textMatcher(pattern: string, caseSensitive: boolean): (text: string) => boolean {
  const fold = (text: string): string => (caseSensitive ? text : text.toLowerCase());
  const [first = "", ...middle] = fold(pattern).split("*");
  const last = middle.pop();
  if (last === undefined) return (text) => text.length === first.length && fold(text) === first;
  return (raw) => {
    const text = fold(raw);
    if (!text.startsWith(first)) return false;
    let position = first.length;
    for (const part of middle) {
      position = text.indexOf(part, position);
      if (position < 0) return false;
      position += part.length;
    }
    return text.length - last.length >= position && text.endsWith(last);
  };
}

function sorted<Row>(rows: Row[], field: Field<Row>, descending: boolean): Row[] {
  const read = "number" in field ? field.number : readerOf(field);
  return rows
    .map((row) => ({ row, key: "number" in field ? Number(read(row) ?? 0) : String(read(row) ?? "") }))
    .sort((a, b) => (Number(a.key > b.key) - Number(a.key < b.key)) * (descending ? -1 : 1))
    .map(({ row }) => row);
}
