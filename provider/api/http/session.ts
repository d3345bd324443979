import { Scope } from "../scope";
import type { ResolvedSettings } from "../settings";
import { basePathsOf, type EngineProfile, noApi, profileOf, wrongApiVersion } from "./discovery";
import { Failure } from "./failures";
import { pageText, readReply } from "./faults";
import { loginRefused, requestToken, revokeToken, tokenRefused } from "./login";
import { Secrets } from "./secrets";
import { type HttpReply, type HttpRequest, Transport } from "./transport";

const LOGOUT_TIMEOUT_MS = 3000;
const MOST_FRUITLESS_LOGINS = 5;

type Headers = Record<string, string>;

interface Login {
  profile: EngineProfile;
  headers: Headers;
  logOut?: (scope: Scope) => Promise<unknown>;
}

/** The one login that all requests share. */
export class Session {
  readonly secrets = new Secrets();
  readonly closing = new AbortController();
  readonly transport: Transport;
  /** Known from the first login on. */
  profile?: EngineProfile;
  private login?: Promise<Login>;
  private tokenSpent = false;
  private fruitlessLogins = 0;
  private filter: Headers = {};

  constructor(private readonly settings: ResolvedSettings) {
    this.transport = new Transport(settings);
    this.secrets.add(settings.password);
    this.secrets.add(settings.token);
  }

  async open(scope: Scope): Promise<EngineProfile> {
    return (await this.current(scope)).profile;
  }

  /** `request.target` is relative to the API's base path. */
  async send(request: HttpRequest, scope: Scope): Promise<HttpReply> {
    for (let renewed = false; ; renewed = true) {
      const used = this.current(scope);
      const { profile, headers } = await used;
      scope.throwIfStopped("sending a request");
      const reply = await this.sendWith(headers, { ...request, target: profile.basePath + request.target }, scope);
      // A 401 comes before any command runs, so every method may be repeated.
      if (reply.status !== 401) {
        this.fruitlessLogins = 0;
        return reply;
      }
      if (!this.hasPassword) throw tokenRefused(reply);
      this.tokenSpent = true;
      if (this.login === used) {
        this.login = undefined;
        this.fruitlessLogins++;
      }
      if (renewed) throw this.sessionLost(reply);
    }
  }

  async close(): Promise<void> {
    if (this.closing.signal.aborted) return;
    this.closing.abort();
    const scope = new Scope({ timeoutMs: LOGOUT_TIMEOUT_MS });
    const logout = this.login?.then((login) => login.logOut?.(scope));
    // The engine ends an idle session by itself, so a failed logout is no reason to fail the run.
    if (logout) await scope.join(logout, "logging out").catch(() => {});
    await this.transport.close();
  }

  private get hasPassword(): boolean {
    return Boolean(this.settings.username && this.settings.password);
  }

  /** A new session has ended at once. That says nothing of the password: the engine may have restarted again. */
  private sessionLost({ status, body }: HttpReply): Failure {
    const outlook = this.fruitlessLogins < MOST_FRUITLESS_LOGINS ? "unsent" : "final";
    return new Failure(outlook, {
      kind: "reply",
      status,
      reason: "The engine keeps ending the session",
      detail: pageText(body),
    });
  }

  /** A refused login stays refused: trying a wrong password again would lock the account. */
  private current(caller: Scope): Promise<Login> {
    const scope = (): Scope => new Scope({ onDebug: (line) => caller.debug(line) }, this.closing.signal);
    return (this.login ??= this.logIn(scope()).catch((error: unknown) => {
      if (error instanceof Failure && error.facts.kind === "login") throw error;
      this.login = undefined;
      throw error instanceof Failure && error.outlook === "lost" ? new Failure("unsent", error.facts) : error;
    }));
  }

  private async logIn(scope: Scope): Promise<Login> {
    const { token } = this.settings;
    if (token && !this.tokenSpent) {
      const headers = { Authorization: `Bearer ${token}` };
      const { reply, profile } = await this.greet(headers, scope);
      if (profile) return { profile, headers };
      if (!this.hasPassword) throw tokenRefused(reply);
      this.tokenSpent = true;
    }
    return (await this.signOn(scope)) ?? (await this.openCookieSession(scope));
  }

  private async signOn(scope: Scope): Promise<Login | undefined> {
    const token = await requestToken(this.transport, this.settings, scope);
    if (!token) return undefined;
    this.secrets.add(token);
    const headers = { Authorization: `Bearer ${token}` };
    const logOut = (limit: Scope): Promise<void> => revokeToken(this.transport, this.settings, token, limit);
    try {
      // A token does not prove access to the API: the first call does.
      const { reply, profile } = await this.greet(headers, scope);
      if (profile) return { profile, headers, logOut };
      this.fruitlessLogins++;
      throw reply.body.includes("invalid_grant") ? this.sessionLost(reply) : loginRefused(this.settings, reply);
    } catch (error) {
      await logOut(new Scope({ timeoutMs: LOGOUT_TIMEOUT_MS })).catch(() => {});
      throw error;
    }
  }

  private async openCookieSession(scope: Scope): Promise<Login> {
    const basic = Buffer.from(`${this.settings.username}:${this.settings.password}`).toString("base64");
    this.secrets.add(basic);
    const Authorization = `Basic ${basic}`;
    const { reply, profile } = await this.greet({ Authorization, Prefer: "persistent-auth" }, scope);
    if (!profile) throw loginRefused(this.settings, reply);
    const [Cookie, id] = /JSESSIONID=([^;,\s]+)/.exec(String(reply.headers["set-cookie"])) ?? [];
    if (!Cookie) return { profile, headers: { Authorization } };
    this.secrets.add(id);
    return {
      profile,
      headers: { Cookie, Prefer: "persistent-auth" },
      // A request without Prefer ends the session.
      logOut: (limit) => this.sendWith({ Cookie }, { method: "GET", target: profile.basePath, headers: {} }, limit),
    };
  }

  /** Finds and reads the API's root. There is no profile if the credentials are refused. */
  private async greet(credentials: Headers, scope: Scope): Promise<{ reply: HttpReply; profile?: EngineProfile }> {
    for (const target of this.profile ? [this.profile.basePath] : basePathsOf(this.settings)) {
      let reply = await this.sendWith(credentials, { method: "GET", target, headers: {} }, scope);
      if (reply.status === 400 && reply.body.includes("insufficient permissions")) {
        // Older engines serve a user who is no administrator only if asked to filter.
        this.filter = { Filter: "true" };
        reply = await this.sendWith(credentials, { method: "GET", target, headers: {} }, scope);
      }
      if (reply.status === 401) return { reply };
      if (reply.status === 404) continue;
      if (this.settings.apiVersion && [400, 405].includes(reply.status)) throw wrongApiVersion(this.settings);
      this.profile = profileOf(readReply(reply), target, this.settings);
      return { reply, profile: this.profile };
    }
    throw noApi(this.settings);
  }

  private sendWith(credentials: Headers, request: HttpRequest, scope: Scope): Promise<HttpReply> {
    const Version = String(this.settings.apiVersion ?? this.profile?.apiVersion ?? 4);
    const headers = { Accept: "application/xml", Version, ...this.filter, ...request.headers, ...credentials };
    return this.transport.send({ ...request, headers }, scope);
  }
}
