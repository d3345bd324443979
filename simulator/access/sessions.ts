import { randomBytes } from "node:crypto";
import { defineState, type Engine, ErrorPage } from "../core";
import type { Caller } from "../core/request";
import type { HttpRequest } from "../http/messages";
import { register } from "./directory";
import { type Account, directory, rolesOf, userNameOf, users } from "./records";

export const API_SCOPE = "ovirt-app-api";
const IDLE_MINUTES = 30;
const EXPIRED = "invalid_grant: The provided authorization grant for the auth code has expired.";

interface Session {
  account: Account;
  scopes: string[];
  /** Set by the first call of the API, which is when the right to log in is checked. */
  caller?: Caller;
  lastUse: number;
  idleMs: number;
}

/** Both kinds live in memory only. */
const sessions = defineState(() => ({ byToken: new Map<string, Session>(), byCookie: new Map<string, Session>() }));

export class AccessDenied extends Error {}

export function checkPassword(engine: Engine, username: string, password: string): Account {
  const split = username.lastIndexOf("@");
  const [name, profile] = split < 0 ? [username, "N/A"] : [username.slice(0, split), username.slice(split + 1)];
  const accounts = directory(engine).accounts.filter((account) => account.profile === profile);
  const account = accounts.find((candidate) => candidate.name === name);
  if (account && password === engine.password) return account;
  const cause =
    accounts.length === 0
      ? "No valid profile found in credentials."
      : "Unable to log in. Verify your login information or contact the system administrator.";
  throw new AccessDenied(`Cannot authenticate user '${name}@${profile}': ${cause}.`);
}

export function issueToken(engine: Engine, account: Account, scopes: string[]): string {
  const token = randomBytes(64).toString("base64url");
  sessions(engine).byToken.set(token, newSession(engine, account, scopes));
  return token;
}

export function revokeToken(engine: Engine, token: string): void {
  sessions(engine).byToken.delete(token);
}

export function endSessions(engine: Engine): void {
  sessions(engine).byToken.clear();
  sessions(engine).byCookie.clear();
}

export function openSessions(engine: Engine): Account[] {
  const { byToken, byCookie } = sessions(engine);
  const all = new Set([...byToken.values(), ...byCookie.values()]);
  return [...all].filter((session) => alive(engine, session)).map(({ account }) => account);
}

/** Who is calling, and the cookie to set, if any. Throws the container's 401. */
export function authenticate(engine: Engine, { headers }: HttpRequest): { caller: Caller; cookie?: string } {
  const { byCookie } = sessions(engine);
  const prefer = headers.prefer?.split(",").map((word) => word.trim().toLowerCase()) ?? [];
  const persistent = prefer.includes("persistent-auth");
  const cookieId = /\bJSESSIONID=([^;]+)/.exec(headers.cookie ?? "")?.[1] ?? "";
  const ended = (!persistent || prefer.includes("new-auth")) && byCookie.delete(cookieId);
  const resumed = alive(engine, byCookie.get(cookieId));
  const session = resumed ?? fromCredentials(engine, headers.authorization ?? "");
  if (!session) {
    const cleared = `${cookieFor(cookieId)}; Max-Age=0; Expires=Thu, 01-Jan-1970 00:00:00 GMT`;
    throw unauthorized("Unauthorized", ended ? { "set-cookie": cleared } : {});
  }
  session.caller ??= logIn(engine, session.account);
  session.lastUse = engine.clock.now().getTime();
  if (resumed || !persistent) return { caller: session.caller };
  if (/^[1-9]\d*$/.test(headers["session-ttl"] ?? "")) session.idleMs = Number(headers["session-ttl"]) * 60_000;
  const id = randomBytes(30).toString("base64url");
  byCookie.set(id, session);
  return { caller: session.caller, cookie: cookieFor(id) };
}

function fromCredentials(engine: Engine, authorization: string): Session | undefined {
  const [scheme, credentials = ""] = authorization.split(" ");
  if (scheme === "Bearer") {
    const session = alive(engine, sessions(engine).byToken.get(credentials));
    if (!session) throw unauthorized(EXPIRED);
    if (!session.scopes.includes(API_SCOPE)) throw unauthorized(`The required scope ${API_SCOPE} is not granted.`);
    return session;
  }
  if (scheme !== "Basic") return undefined;
  const [username = "", ...password] = Buffer.from(credentials, "base64").toString().split(":");
  try {
    return newSession(engine, checkPassword(engine, username, password.join(":")), [API_SCOPE]);
  } catch (error) {
    throw error instanceof AccessDenied ? unauthorized(`access_denied: ${error.message}`) : error;
  }
}

function logIn(engine: Engine, account: Account): Caller {
  const known = users(engine).find((user) => user.account === account);
  const id = register(engine, account);
  const held = rolesOf(engine, id);
  const name = userNameOf(account);
  if (held.some((role) => role.permits.has("login"))) {
    return { id, name, isAdmin: held.some((role) => role.administrative) };
  }
  if (!known) users(engine).delete(id);
  throw unauthorized(`The user ${name} with profile [${account.profile}] is not authorized to perform login`);
}

function newSession(engine: Engine, account: Account, scopes: string[]): Session {
  return { account, scopes, lastUse: engine.clock.now().getTime(), idleMs: IDLE_MINUTES * 60_000 };
}

function alive(engine: Engine, session: Session | undefined): Session | undefined {
  if (!session?.caller) return session;
  return engine.clock.now().getTime() - session.lastUse <= session.idleMs ? session : undefined;
}

function cookieFor(id: string): string {
  return `JSESSIONID=${id}; path=/ovirt-engine/api; HttpOnly`;
}

function unauthorized(text: string, headers: Record<string, string> = {}): ErrorPage {
  return new ErrorPage(401, text, { "www-authenticate": 'Basic realm="RESTAPI"', ...headers });
}
