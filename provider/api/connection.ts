import { V4 } from "./dialect";
import type { Api, Connection, ConnectionSettings } from "./engine";
import { Session } from "./http/session";
import { JobWatch } from "./jobs";
import { Operation } from "./operation";
import { Rest } from "./rest";
import { Scope } from "./scope";
import { type Environment, resolveSettings } from "./settings";
import { SharedReads } from "./shared-reads";

/** Checks the settings, throwing `SettingsError`, and touches the network only on first use. */
export function connect(given: ConnectionSettings, env: Environment = process.env): Connection {
  const settings = resolveSettings(given, env);
  const session = new Session(settings);
  const apiFor = (scope: Scope): Api => new Rest(session, scope, V4);
  const { certificates, insecure, proxy } = settings;
  const network = { certificates, insecure, proxy };
  const shared = { session, network, apiFor, reads: new SharedReads(session), jobs: new JobWatch(session, apiFor) };
  return {
    settings,
    operation: (options = {}) => new Operation(shared, new Scope(options, session.closing.signal)),
    close: () => session.close(),
  };
}
