import { parseXml, type XmlElement } from "../../simulator/xml/parse";
import type { Exchange } from "./recording";
import type { IdMap } from "./ids";
import { isOpaqueId, normalise } from "./normalise";

/** One thing compared. A side is undefined where its reply lacks the value. */
export interface Check {
  kind: "status" | "fault" | "value";
  path: string;
  recorded?: string;
  simulated?: string;
  same: boolean;
}

type Reply = Exchange["response"];

interface Node {
  name: string;
  value?: string;
  children: Node[];
}

const leaf = (name: string, value: string): Node => ({ name, value, children: [] });

/** Links, actions and hrefs say what the API offers, not what the engine did, and are left out. */
function fromXml({ name, attributes, children, text }: XmlElement): Node {
  if (name === "fault") return leaf("fault", ["reason", "detail"].map((part) => textOf(children, part)).join(": "));
  const nodes = children.filter((child) => child.name !== "link" && child.name !== "actions").map(fromXml);
  if (attributes.id !== undefined) nodes.unshift(leaf("id", attributes.id));
  const creation = children.find((child) => child.attributes.rel === "creation_status");
  if (creation) nodes.push(leaf("creation_link", creation.attributes.href ?? ""));
  if (name === "event") {
    for (const node of nodes) if (node.name === "id" || node.name === "index") node.value = `event ${node.value}`;
  }
  return nodes.length > 0 ? { name, children: nodes } : leaf(name, children.length > 0 ? "" : text);
}

function textOf(elements: XmlElement[], name: string) {
  return elements.find((element) => element.name === name)?.text ?? "";
}

function fromJson(name: string, value: unknown): Node[] {
  if (["link", "actions", "href"].includes(name)) return [];
  if (typeof value === "number") return [leaf(name, new Date(value).toISOString())];
  if (Array.isArray(value)) return value.flatMap((item) => fromJson(name, item));
  if (typeof value !== "object" || value === null)
    return [leaf(name.startsWith("error") ? `fault ${name}` : name, String(value))];
  return [{ name, children: Object.entries(value).flatMap(([key, member]) => fromJson(key, member)) }];
}

function fromBody({ status, body }: Reply): Node[] {
  if (body.startsWith("<?xml")) return [fromXml(parseXml(body))];
  if (body.startsWith("{")) return fromJson("json", JSON.parse(body));
  if (body === "") return [];
  // Of other pages only the 401's text says anything; the rest are the proxy's wording or a stack trace.
  return [status === 401 ? leaf("fault", body) : leaf("page", "")];
}

function fromReply(reply: Reply, withCorrelationId: boolean): Node {
  const children = fromBody(reply);
  const session = /^JSESSIONID=([^;]+)/.exec(reply.headers["set-cookie"] ?? "")?.[1];
  if (session) children.push(leaf("cookie", session));
  if (withCorrelationId) children.push(leaf("correlation-id", reply.headers["correlation-id"] ?? ""));
  return { name: "", children };
}

/** Compares in both directions: what the simulator lacks counts, and so does what it adds. */
export function compare(exchange: Exchange, reply: Reply, ids: IdMap, learn: boolean): Check[] {
  const { status, headers } = exchange.response;
  const same = status === reply.status;
  const checks: Check[] = [{ kind: "status", path: "http", recorded: `${status}`, simulated: `${reply.status}`, same }];
  const ordered = /sortby|\/events/.test(exchange.request.path);

  function walk(path: string, recorded: Node | undefined, simulated: Node | undefined, into: Check[], learn: boolean) {
    if (recorded?.value !== undefined || simulated?.value !== undefined) {
      const [a, b] = [recorded?.value, simulated?.value].map((text) =>
        text === undefined ? text : normalise(path, text),
      );
      const opaque = a && isOpaqueId(path, a);
      const same = a !== undefined && b !== undefined && (opaque ? ids.pair(a, b, learn) : ids.sameText(a, b, learn));
      const kind = /(^|\.)fault( |$)/.test(path) && a !== undefined ? "fault" : "value";
      into.push({ kind, path, recorded: a, simulated: b, same });
    }
    const [left, right] = [recorded?.children ?? [], simulated?.children ?? []];
    for (const name of new Set([...left, ...right].map((node) => node.name))) {
      const inner = path ? `${path}.${name}` : name;
      const named = (nodes: Node[]) => nodes.filter((node) => node.name === name);
      for (const [a, b] of pairUp(inner, named(left), named(right))) walk(inner, a, b, into, learn);
    }
  }

  /** Objects come in the database's order, so each is set against the one most like it. Plain values keep theirs. */
  function pairUp(path: string, left: Node[], right: Node[]): [Node | undefined, Node | undefined][] {
    const length = Math.max(left.length, right.length);
    const inOrder = length === 1 || (ordered && path.split(".").length === 2) || /\.(device|name_server)$/.test(path);
    if (inOrder) return Array.from({ length }, (_, index) => [left[index], right[index]]);
    const candidates = left.flatMap((a) => right.map((b) => ({ a, b, score: likeness(path, a, b) })));
    const partners = new Map<Node, Node>();
    const free = new Set(right);
    for (const { a, b } of candidates.sort((x, y) => y.score - x.score)) {
      if (!partners.has(a) && free.delete(b)) partners.set(a, b);
    }
    return [
      ...left.map((a): [Node, Node | undefined] => [a, partners.get(a)]),
      ...[...free].map((b): [undefined, Node] => [undefined, b]),
    ];
  }

  function likeness(path: string, a: Node, b: Node) {
    const member = (node: Node, name: string) => node.children.find((child) => child.name === name)?.value;
    const id = member(a, "id");
    if (id !== undefined && (ids.get(id) ?? id) === member(b, "id")) return 1e6;
    const names = [member(a, "name"), member(b, "name")];
    if (names[0] !== names[1]) return -1e6;
    const trial: Check[] = [];
    walk(path, a, b, trial, false);
    return trial.reduce((sum, check) => sum + (check.same ? (check.recorded === check.simulated ? 1.1 : 1) : -1), 0);
  }

  const withCorrelationId = "correlation-id" in headers;
  walk("", fromReply(exchange.response, withCorrelationId), fromReply(reply, withCorrelationId), checks, learn);
  return checks;
}
