import { V4 } from "./dialect";
import type { Api, Connection, ConnectionSettings } from "./engine";
import { Session } from "./http/session";
import { JobWatch } from "./jobs";
import { OlderApi } from "./older/api";
import { OLDER_ROUTES } from "./older/routes";
import { Operation } from "./operation";
import { Rest } from "./rest";
import { Scope } from "./scope";
import { type Environment, resolveSettings } from "./settings";
import { SharedReads } from "./shared-reads";
import { V3_ROUTES, v3Dialect } from "./v3";
import { atLeast } from "./versions";

/** The first version that has all of the API model that the provider writes. */
const NEEDS_NO_ADAPTING = "4.5.2";

/** Checks the settings, throwing `SettingsError`, and touches the network only on first use. */
export function connect(given: ConnectionSettings, env: Environment = process.env): Connection {
  const settings = resolveSettings(given, env);
  const session = new Session(settings);
  const apiFor = (scope: Scope): Api => {
    const { apiVersion, version } = session.profile ?? {};
    const rest = new Rest(session, scope, version && apiVersion === 3 ? v3Dialect(version) : V4);
    if (!version || atLeast(version, NEEDS_NO_ADAPTING)) return rest;
    return new OlderApi(rest, scope, version, apiVersion === 3 ? [...V3_ROUTES, ...OLDER_ROUTES] : OLDER_ROUTES);
  };
  const { certificates, insecure, proxy } = settings;
  const network = { certificates, insecure, proxy };
  const shared = { session, network, apiFor, reads: new SharedReads(session), jobs: new JobWatch(session, apiFor) };
  return {
    settings,
    operation: (options = {}) => new Operation(shared, new Scope(options, session.closing.signal)),
    close: () => session.close(),
  };
}
