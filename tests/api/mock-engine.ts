import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { connect, type ConnectionSettings } from "../../provider/api";

export interface Seen {
  method: string;
  /** Relative to the API's base path, where it is under it. */
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A body, a status with a body and headers, a hand-written reply, or undefined for the mock's own. */
export type Answer =
  string | [number, (string | Buffer)?, Record<string, string>?] | ((response: ServerResponse) => void) | undefined;

export const PASSWORD = "pa$$ w<rd&1";
export const TOKEN_PATH = "/ovirt-engine/sso/oauth/token";
export const LOGOUT_PATH = "/ovirt-engine/services/sso-logout";
export const HTML = { "content-type": "text/html" };
export const JSON_TYPE = { "content-type": "application/json" };
export const EXPIRED: Answer = [401, "<html><body>invalid_grant: The grant has expired.</body></html>", HTML];
export const cut: Answer = (response) => response.destroy();
export const stall: Answer = () => {};

export const uuid = (n: number) => `00000000-0000-0000-0000-${String(n).padStart(12, "0")}`;
export const fault = (detail: string) => `<fault><reason>Operation Failed</reason><detail>${detail}</detail></fault>`;
export const root = (major: number, minor: number) =>
  major < 4
    ? `<api><product_info><version major="${major}" minor="${minor}" build="0" revision="0"/></product_info></api>`
    : `<api><product_info><version><major>${major}</major><minor>${minor}</minor><build>7</build></version></product_info></api>`;

const cleanUps: (() => unknown)[] = [];
export const onCleanUp = (cleanUp: () => unknown) => cleanUps.unshift(cleanUp);
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

/** A server that knows login, the API's root and an empty job list, and leaves all else to the test. */
export async function mockEngine(
  answer: (request: Seen) => Answer | Promise<Answer> = () => undefined,
  { tls, version = [4, 5] }: { tls?: { key: string; cert: string }; version?: [number, number] } = {},
) {
  const seen: Seen[] = [];
  let tokens = 0;
  const standard = ({ path }: Seen): Answer => {
    if (path === TOKEN_PATH && version[0] >= 4) return [200, `{"access_token":"token-${++tokens}"}`, JSON_TYPE];
    if (path === LOGOUT_PATH) return [200, "{ }", JSON_TYPE];
    if (path === "") return root(...version);
    return path === "jobs" || path === "events" ? `<${path}/>` : [404];
  };
  const server = tls ? createTlsServer(tls) : createServer();
  server.on("request", async (incoming, response: ServerResponse) => {
    const url = new URL(incoming.url, "http://mock");
    const path = url.pathname.replace(/^\/ovirt-engine\/api\/?/, "");
    const body = await text(incoming).catch(() => "");
    const request = { method: incoming.method, path, query: url.searchParams, headers: incoming.headers, body };
    seen.push(request);
    const given = (await answer(request)) ?? standard(request)!;
    if (typeof given === "function") return given(response);
    const [status, content, headers] = typeof given === "string" ? [200, given] : given;
    const echo = { "correlation-id": incoming.headers["correlation-id"] ?? "none" };
    response.writeHead(status, headers ?? { ...echo, "content-type": "application/xml" }).end(content);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  const url = `${tls ? "https" : "http"}://127.0.0.1:${port}`;
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  onCleanUp(stop);
  const open = (settings: ConnectionSettings = {}, env = {}) => {
    const connection = connect({ url, username: "admin@internal", password: PASSWORD, ...settings }, env);
    onCleanUp(() => connection.close());
    return connection;
  };
  const to = (path: string, method?: string) =>
    seen.filter((request) => request.path === path && (!method || request.method === method));
  return { url, port, seen, to, open, stop, restart: () => server.listen(port, "127.0.0.1") };
}

/** Gives the answers in turn to the requests for one path, repeating the last. */
export function inTurn(path: string, ...answers: Answer[]) {
  return (request: Seen) => (request.path !== path ? undefined : answers.length > 1 ? answers.shift() : answers[0]);
}

export const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => Promise.reject(new Error("It was expected to fail.")),
    (error) => error,
  );
