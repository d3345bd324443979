import { authenticate } from "../access/sessions";
import { API_ROUTES } from "../built-in/generated/routes";
import { type Engine, ErrorPage, newId, type Reply } from "../core";
import { dispatch } from "../core/dispatch";
import { API_PATH, hrefOf } from "../core/hrefs";
import type { Call } from "../core/request";
import { Router, segmentsOf } from "../core/router";
import { encode } from "../xml/encode";
import { jsonOf } from "../xml/json";
import type { HttpReply, HttpRequest } from "./messages";

/** Every route of the real API, to tell what it would refuse from what the simulator lacks. */
const realApi = new Router();
for (const [pattern, methods] of API_ROUTES) {
  for (const method of methods.split(" "))
    realApi.add(method, { pattern, isAction: false, handler: () => ({ status: 501 }) });
}

export async function callApi(engine: Engine, request: HttpRequest): Promise<HttpReply> {
  const { headers } = request;
  const { caller, cookie } = authenticate(engine, request);
  const url = new URL(request.path, engine.origin);
  const query = url.searchParams;
  const segments = withoutVersion(request, readSegments(url));
  const wanted = headers["correlation-id"] ?? query.get("correlation_id") ?? "";
  const correlationId = wanted.replace(/[^\w-]/g, "").slice(0, 36) || newId();
  const method = request.method === "HEAD" ? "GET" : request.method;
  const work = { objects: 0, innerReads: 0, fullVms: 0 };
  const call = { method, segments, query, headers, text: request.body, user: caller, correlationId, work };

  const reply = refusal(engine, call) ?? render(engine, call, await dispatch(engine, call));
  reply.headers["correlation-id"] = correlationId;
  if (cookie) reply.headers["set-cookie"] = cookie;
  return { ...reply, body: request.method === "HEAD" ? "" : reply.body, work };
}

/** Matrix parameters (`events;from=5`) join the query. */
function readSegments(url: URL): string[] {
  return segmentsOf(url.pathname.slice(API_PATH.length)).map((segment) => {
    const [name = "", ...parameters] = segment.split(";");
    for (const [key, value] of new URLSearchParams(parameters.join("&"))) url.searchParams.append(key, value);
    try {
      return decodeURIComponent(name);
    } catch {
      throw new ErrorPage(400, "Bad Request");
    }
  });
}

function withoutVersion({ method, headers }: HttpRequest, segments: string[]): string[] {
  const prefix = /^v(\d+)$/.exec(segments[0] ?? "")?.[1];
  const version = prefix ?? headers.version ?? "4";
  if (version === "3") throw new ErrorPage(405, `HTTP method ${method} is not supported by this URL`);
  if (version !== "4") throw new ErrorPage(400, "Bad Request");
  return prefix ? segments.slice(1) : segments;
}

function refusal(engine: Engine, { method, segments, headers }: Call): HttpReply | undefined {
  if (!engine.router.find(segments)?.routes.has(method)) {
    const methods = [...(realApi.find(segments)?.routes.keys() ?? [])];
    if (methods.length === 0) {
      const url = [engine.origin + API_PATH, "v4", ...segments].join("/");
      const body = `RESTEASY003210: Could not find resource for full path: ${url}`;
      return { status: 404, headers: { "content-type": "text/html;charset=UTF-8" }, body };
    }
    if (!methods.includes(method)) return { status: 405, headers: { allow: methods.join(", ") }, body: "" };
  }
  const sends = method === "POST" || method === "PUT";
  if (sends && !/^application\/(xml|json)/i.test(headers["content-type"] ?? "")) {
    return { status: 415, headers: {}, body: "" };
  }
  if (!/application\/(xml|json|\*)|\*\/\*/i.test(headers.accept ?? "*/*"))
    return { status: 406, headers: {}, body: "" };
  return undefined;
}

function render(engine: Engine, call: Call, reply: Reply): HttpReply {
  const { status, content } = reply;
  const headers = { ...reply.headers };
  if (!content) return { status, headers, body: "" };
  const location = status === 201 && hrefOf(content.type, content.value);
  // The engine really does repeat the base path.
  if (location) headers.location = `${engine.origin}${API_PATH}/v4${location}`;
  const xml = encode(engine.router, reply);
  const asJson = /^application\/json/i.test(call.headers.accept ?? "");
  headers["content-type"] = asJson ? "application/json" : "application/xml;charset=UTF-8";
  return {
    status,
    headers,
    body: asJson ? jsonOf(xml, content.type + (Array.isArray(content.value) ? "[]" : "")) : xml,
  };
}
