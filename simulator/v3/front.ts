/** API v3, as a 3.x engine serves it, and as 4.0 to 4.3 still do on request. */
import { STATUS_CODES } from "node:http";
import type { Engine } from "../core";
import { API_PATH } from "../core/hrefs";
import type { Front, HttpReply, HttpRequest } from "../http/messages";
import { CoreClient, Refused, syntaxError, XML } from "../versions/core-client";
import type { Release } from "../versions/release";
import { documentText, first, node, objectsOf, pluck } from "../versions/tree";
import { parseXml, type XmlElement, XmlError } from "../xml/parse";
import { replyOf, requestOf } from "./convert";
import { DISK_COMPLETERS, DISK_HANDLERS } from "./disks";
import { type Completers, type Exchange, forward, type Handlers } from "./exchange";
import { capabilities, INFRASTRUCTURE_COMPLETERS, INFRASTRUCTURE_HANDLERS } from "./infrastructure";
import { exists, offered, v4Segment } from "./routes";
import { VM_COMPLETERS, VM_HANDLERS } from "./vms";

const HANDLERS: Handlers = { ...INFRASTRUCTURE_HANDLERS, ...DISK_HANDLERS, ...VM_HANDLERS };
const COMPLETERS: Completers = { ...INFRASTRUCTURE_COMPLETERS, ...DISK_COMPLETERS, ...VM_COMPLETERS };
const MATRIX_PARAMETERS = ["max", "case_sensitive", "current", "next_run", "async", "from"];
const SEARCH_RESULTS_LIMIT = "100";

export async function serveV3(engine: Engine, core: Front, release: Release, request: HttpRequest): Promise<HttpReply> {
  const minor = release.major === 3 ? release.minor : 6;
  const url = new URL(request.path, "https://engine");
  const base = (minor < 4 ? ["/api"] : [API_PATH, "/api"]).find((path) => `${url.pathname}/`.startsWith(`${path}/`));
  if (!base) return url.pathname.includes("/services/") && !url.pathname.includes("sso") ? core(request) : page(404);

  const headers = { ...request.headers, version: "4", accept: "application/xml" };
  const login = await core({ method: "GET", path: API_PATH, headers, body: "" });
  if (login.status !== 200) return login.status === 401 ? { ...page(401), headers: login.headers } : login;
  const cookie = login.headers["set-cookie"];
  const session = {
    ...headers,
    cookie: cookie?.split(";")[0] ?? request.headers.cookie,
    filter: request.headers.filter ?? "false",
  };
  const client = new CoreClient(core, minor === 1 ? { ...session, "all-content": undefined } : session);

  let reply: HttpReply;
  try {
    const { status, document } = await answer({ engine, core: client, release, minor }, request, url, base);
    reply = {
      status,
      headers: XML,
      body: document ? documentText(document).replaceAll(`href="${API_PATH}`, `href="${base}`) : "",
    };
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    reply = refusalOf(error.reply, minor);
  }
  return cookie ? { ...reply, headers: { ...reply.headers, "set-cookie": cookie.replace(API_PATH, base) } } : reply;
}

async function answer(
  context: Pick<Exchange, "engine" | "core" | "release" | "minor">,
  { method, headers, body: text }: HttpRequest,
  url: URL,
  base: string,
): Promise<{ status: number; document?: XmlElement }> {
  const { minor, release } = context;
  const [plain = "", ...matrix] = url.pathname
    .slice(base.length)
    .replace(/^\/v3\b/, "")
    .split(";");
  const segments = plain.split("/").filter(Boolean);
  const oldSetUp = segments[2] === "nics" && segments[3] === "setupnetworks";
  if (!exists(segments, minor) || (oldSetUp && release.major > 3)) throw new Refused(page(404));
  if (text !== "" && !headers["content-type"]?.includes("xml")) throw new Refused(page(415));

  // Options count only as matrix parameters, and there is no `follow`.
  const query = new URLSearchParams(
    [...new URLSearchParams(matrix.join("&"))].filter(([name]) => MATRIX_PARAMETERS.includes(name)),
  );
  for (const [name, value] of url.searchParams) {
    if ((name === "search" && segments[0] !== "jobs") || name === "from") query.set(name, value);
  }
  if (minor < 4 && method === "GET" && segments.length === 1 && !query.has("max"))
    query.set("max", SEARCH_RESULTS_LIMIT);

  const names = segments.map((segment, index) => (index % 2 === 0 ? v4Segment(segment) : segment));
  const ids = segments.filter((_, index) => index % 2 === 1);
  const exchange = { ...context, method, path: names.join("/"), ids, query, body: readBody(text, minor) };
  if (segments[0] === "capabilities") return { status: 200, document: await capabilities(exchange) };
  const handler =
    HANDLERS[`${method} ${names.map((name, index) => (index % 2 === 0 ? name : "*")).join("/")}`] ?? forward;
  const { status, document } = await handler(exchange);
  if (!document) return { status };

  const objects = document.name === "action" ? [] : objectsOf(document);
  await COMPLETERS[objects[0]?.name ?? ""]?.(exchange, objects);
  if (document.name === "action") pluck(document, "host", "vm", "storage_domain", "disk", "template");
  for (const object of objects) relink(object, minor);
  if (document.name === "api") {
    const parts = Object.entries({
      major: release.major,
      minor: release.minor,
      build: release.build,
      revision: 0,
      full_version: release.text,
    });
    first(document, "product_info/version")?.children.unshift(
      ...parts.map(([name, value]) => node(name, String(value))),
    );
    pluck(document, "link");
    document.children.push(
      ...offered(undefined, minor).map((rel) => node("link", "", { href: `${API_PATH}/${rel}`, rel })),
    );
  }
  return { status, document: replyOf(document, minor) };
}

function readBody(text: string, minor: number): XmlElement {
  try {
    return text === "" ? node("nothing") : requestOf(parseXml(text), minor);
  } catch (error) {
    throw error instanceof XmlError ? syntaxError() : error;
  }
}

/** Of v4's links and actions, keeps those that v3 has, under their v3 names. */
function relink(object: XmlElement, minor: number): void {
  const { href = "" } = object.attributes;
  const names = offered(href.split("/").at(-2) ?? "", minor);
  for (const owner of [object, first(object, "actions")]) {
    const rels = pluck(owner, "link").map(({ attributes }) => attributes.rel?.replace("diskattachments", "disks"));
    const kept = names.filter((name) => rels.includes(v4Segment(name)));
    owner?.children.push(...kept.map((rel) => node("link", "", { href: `${href}/${rel}`, rel })));
  }
}

function refusalOf(reply: HttpReply, minor: number): HttpReply {
  if (!/xml/.test(reply.headers["content-type"] ?? "")) return reply.status === 404 ? page(404) : reply;
  const body = documentText(replyOf(parseXml(reply.body), minor));
  if (minor >= 3) return { status: reply.status, headers: XML, body };
  // Every refused command is a 400, and locks have other words.
  return {
    status: reply.status === 409 || reply.status === 403 ? 400 : reply.status,
    headers: XML,
    body: body
      .replace("Related operation is currently in progress. Please try again later.", "Same action in progress.")
      .replace(/VM is locked\. Please|The following disks are locked: .*?\. Please/, "VM's image is locked. Please"),
  };
}

/** The application server dresses every error that has no body. */
function page(status: number): HttpReply {
  const content = `<h1>HTTP Status ${status} - </h1><p>${STATUS_CODES[status]}</p>`;
  const body = `<html><head><title>JBoss Web/7.0.17 - Error report</title></head><body>${content}</body></html>`;
  return { status, headers: { "content-type": "text/html;charset=utf-8" }, body };
}
