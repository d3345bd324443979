import type { Scope } from "../scope";
import type { ResolvedSettings } from "../settings";
import { Failure } from "./failures";
import { pageText, refusal } from "./faults";
import type { HttpReply, Transport } from "./transport";

const SCOPE = "ovirt-app-api";
const FORM = { Accept: "application/json", "Content-Type": "application/x-www-form-urlencoded" };
const NAME_FORM =
  'A user name ends in its profile: "admin@internal" for the built-in directory, ' +
  '"admin@ovirt@internalsso" with Keycloak, or "user@profile" for your own directory.';

/** A token from the engine's single sign-on, or undefined where there is no such service, as before 4.0. */
export async function requestToken(
  transport: Transport,
  settings: ResolvedSettings,
  scope: Scope,
): Promise<string | undefined> {
  const { prefix, username = "", password = "" } = settings;
  const body = new URLSearchParams({ grant_type: "password", scope: SCOPE, username, password }).toString();
  const target = `${prefix}/ovirt-engine/sso/oauth/token`;
  const reply = await transport.send({ method: "POST", target, headers: FORM, body }, scope);
  const fields = jsonFields(reply.body);
  if (reply.status === 200 && fields.access_token) return fields.access_token;
  const said = fields.error_description ?? fields.error;
  if (said && /cannot be reached/i.test(said)) {
    throw new Failure("unsent", { kind: "unreachable", status: reply.status, detail: said });
  }
  if (said && reply.status < 500 && reply.status !== 404) throw loginRefused(settings, reply, said);
  if (reply.status === 401) throw loginRefused(settings, reply);
  if (reply.status === 200 && /json/.test(String(reply.headers["content-type"]))) {
    throw new Failure("lost", { kind: "reply", detail: "The reply to the login stops before its end." });
  }
  if (reply.status < 400 || reply.status === 404 || reply.status === 405) return undefined;
  throw refusal(reply);
}

export async function revokeToken(
  transport: Transport,
  { prefix }: ResolvedSettings,
  token: string,
  scope: Scope,
): Promise<void> {
  const body = new URLSearchParams({ scope: SCOPE, token }).toString();
  await transport.send(
    { method: "POST", target: `${prefix}/ovirt-engine/services/sso-logout`, headers: FORM, body },
    scope,
  );
}

export function loginRefused(
  { username, password = "" }: ResolvedSettings,
  reply: HttpReply,
  said = pageText(reply.body),
): Failure {
  let advice = `Check "username" and "password". ${NAME_FORM}`;
  if (/No valid profile/i.test(said) || !username?.includes("@")) advice = NAME_FORM;
  else if (/not authorized to perform login/i.test(said))
    advice = "Grant the user a role that allows login, such as UserRole.";
  else if (/disabled or locked|allowed sessions|expired/i.test(said)) advice = "Ask the engine's administrator.";
  else if (password !== password.trim()) advice = `The password starts or ends with a space or a line break. ${advice}`;
  const detail = said.replace(/\.\.$/, ".");
  return new Failure("final", {
    kind: "login",
    doing: `logging in as ${username}`,
    status: reply.status,
    detail,
    advice,
  });
}

export function tokenRefused(reply: HttpReply): Failure {
  return new Failure("final", {
    kind: "login",
    doing: "logging in with the given token",
    status: reply.status,
    detail: pageText(reply.body),
    advice:
      'Give a new "token" (or OVIRT_TOKEN), or a "username" and "password", which renew the session by themselves.',
  });
}

function jsonFields(body: string): Record<string, string | undefined> {
  try {
    const entries = Object.entries(JSON.parse(body));
    return Object.fromEntries(entries.flatMap(([name, value]) => (typeof value === "string" ? [[name, value]] : [])));
  } catch {
    return {};
  }
}
