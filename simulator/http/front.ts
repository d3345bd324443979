import { endSessions } from "../access/sessions";
import { defineState, type Engine, ErrorPage } from "../core";
import { API_PATH } from "../core/hrefs";
import { callApi } from "./api";
import type { Front, HttpReply, HttpRequest } from "./messages";
import { containerPage, proxyPage } from "./pages";
import { logout, revoke, token } from "./sso";

const LONGEST_REQUEST_LINE = 8190;
/** What is left of the proxy's 8 KB packet to the engine for the URL and the headers together. */
const LONGEST_HEAD = 7990;

const service = defineState(() => ({ downUntil: 0 }));

/** Ends every session, and has the proxy answer 503 for that long. */
export function restartEngine(engine: Engine, downMs: number): void {
  endSessions(engine);
  service(engine).downUntil = engine.clock.now().getTime() + downMs;
}

const SERVICES: Record<string, (engine: Engine, request: HttpRequest) => HttpReply> = {
  "/ovirt-engine/sso/oauth/token": token,
  "/ovirt-engine/sso/oauth/revoke": revoke,
  "/ovirt-engine/services/sso-logout": logout,
  "/ovirt-engine/services/health": () => text("text/html", "DB Up!Welcome to Health Status!"),
  "/ovirt-engine/services/pki-resource": (engine, { path }) =>
    path.includes("resource=ca-certificate")
      ? text("application/x-x509-ca-cert", engine.tls?.ca ?? "-----BEGIN CERTIFICATE-----\n")
      : containerPage(new ErrorPage(400, "Bad Request")),
};

/** The engine as a client sees it through its proxy: login, services and API v4. */
export function engineFront(engine: Engine): Front {
  return async (request) => {
    engine.clock.runDue();
    const refusal = refusalOfProxy(engine, request);
    if (refusal) return refusal;
    const [path = ""] = request.path.split("?");
    try {
      if (path === API_PATH || path.startsWith(`${API_PATH}/`)) return await callApi(engine, request);
      return SERVICES[path]?.(engine, request) ?? proxyPage(404);
    } catch (error) {
      if (error instanceof ErrorPage) return containerPage(error);
      engine.reportBug(error);
      return containerPage(new ErrorPage(500, `Error in the simulator: ${String(error)}`));
    }
  };
}

function refusalOfProxy(engine: Engine, { method, path, headers }: HttpRequest): HttpReply | undefined {
  if (`${method} ${path} HTTP/1.1`.length > LONGEST_REQUEST_LINE) return proxyPage(414);
  if (headers.expect !== undefined && headers.expect.toLowerCase() !== "100-continue") return proxyPage(417);
  if (engine.clock.now().getTime() < service(engine).downUntil) return proxyPage(503);
  const head = Object.entries(headers).reduce((sum, [name, value = ""]) => sum + name.length + value.length + 4, 0);
  return path.length + head > LONGEST_HEAD ? proxyPage(400) : undefined;
}

function text(type: string, body: string): HttpReply {
  return { status: 200, headers: { "content-type": `${type}; charset=ISO-8859-1` }, body };
}
