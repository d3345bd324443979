import { AccessDenied, API_SCOPE, checkPassword, issueToken, revokeToken } from "../access/sessions";
import type { Engine } from "../core";
import type { HttpReply, HttpRequest } from "./messages";

const IMPLIED_SCOPES = [
  "ovirt-ext=token-info:authz-search",
  "ovirt-ext=token-info:public-authz-search",
  "ovirt-ext=token-info:validate",
  "ovirt-ext=token:password-access",
];

export function token(engine: Engine, request: HttpRequest): HttpReply {
  const form = formOf(request);
  const grantType = form.get("grant_type");
  if (grantType === null) return lacks(form, "grant_type");
  if (grantType !== "password") {
    const text = "The authorization grant type is not supported by the authorization server.";
    return refusal(form, "unsupported_grant_type", text);
  }
  const [username, password] = [form.get("username"), form.get("password")];
  if (username === null) return lacks(form, "username");
  if (password === null) return lacks(form, "password");
  try {
    const account = checkPassword(engine, username, password);
    if (request.headers.accept !== "application/json") return lacks(form, "Accept Header");
    const asked = scopesOf(form);
    const scopes = asked.includes(API_SCOPE) ? [...asked, ...IMPLIED_SCOPES] : asked;
    const access_token = issueToken(engine, account, scopes);
    return json(200, { access_token, scope: scopes.join(" "), exp: "9223372036854775807", token_type: "bearer" });
  } catch (error) {
    if (error instanceof AccessDenied) return refusal(form, "access_denied", error.message);
    throw error;
  }
}

export function logout(engine: Engine, request: HttpRequest): HttpReply {
  revokeToken(engine, formOf(request).get("token") ?? "");
  return { ...json(200, {}), body: "{ }" };
}

/** Only for the engine's own clients, which have an id and a secret. */
export function revoke(_engine: Engine, request: HttpRequest): HttpReply {
  return lacks(formOf(request), "client_id");
}

function formOf({ path, body }: HttpRequest): URLSearchParams {
  return new URLSearchParams(`${body}&${path.split("?")[1] ?? ""}`);
}

function scopesOf(form: URLSearchParams): string[] {
  return form.get("scope")?.split(" ").filter(Boolean) ?? [];
}

function lacks(form: URLSearchParams, parameter: string): HttpReply {
  return refusal(form, "invalid_request", `Missing parameter: '${parameter}'`);
}

function refusal(form: URLSearchParams, code: string, text: string): HttpReply {
  const forApi = scopesOf(form).includes(API_SCOPE);
  return json(400, forApi ? { error_code: code, error: text } : { error_description: text, error: code });
}

function json(status: number, body: object): HttpReply {
  return { status, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
}
