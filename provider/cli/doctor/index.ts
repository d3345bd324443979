import {
  atLeast,
  connect,
  EngineError,
  resolveAddress,
  resolveNetwork,
  type Connection,
  type ConnectionSettings,
  type EngineVersion,
} from "../../api";
import { Failure } from "../../api/http/failures";
import type { Problem } from "../../lifecycle/errors";
import { formatPath } from "../../lifecycle/values/paths";
import { settingsFrom, type ConnectionFlags } from "../connection-flags";
import { print, warn } from "../output";
import { anonymousGet, describeTrust, fetchCa } from "./certificate";
import { CHECKS, failed, type Verdict, type Verdicts } from "./check";
import { checkRights } from "./rights";

const TIMEOUT_MS = 120_000;
const OLDEST_ENGINE = "3.1";
const FULL_ENGINE = "4.5";

interface Flags extends ConnectionFlags {
  fetchCa?: string;
  fingerprint?: string;
  json?: boolean;
}

function describeVersion(version: EngineVersion): Verdict {
  const found = `The engine is ${version.text}.`;
  if (atLeast(version, FULL_ENGINE)) return { status: "ok", found };
  if (!atLeast(version, OLDEST_ENGINE))
    return { status: "failed", found, advice: `Upgrade it to ${OLDEST_ENGINE} or later.` };
  return {
    status: "warning",
    found,
    advice: `Some inputs need a newer engine, up to ${FULL_ENGINE}; a preview names each.`,
  };
}

function checkOf({ path: [setting] }: Problem): keyof Verdicts {
  if (setting === "caFile" || setting === "caCertificate" || setting === "insecure") return "certificate";
  return setting === "username" || setting === "password" || setting === "token" ? "login" : "url";
}

async function checkAccess(settings: ConnectionSettings): Promise<Verdicts> {
  let connection: Connection | undefined;
  try {
    connection = connect(settings);
    const { username, token } = connection.settings;
    const engine = connection.operation({ timeoutMs: TIMEOUT_MS });
    const version = await engine.version();
    return {
      login: { status: "ok", found: token ? "Logged in with the token." : `Logged in as ${username}.` },
      version: describeVersion(version),
      rights: await checkRights(engine, username).catch(failed),
    };
  } catch (error) {
    const kind = error instanceof EngineError ? error.kind : "login";
    return { [kind === "login" ? "login" : kind === "unsupported" ? "version" : "url"]: failed(error) };
  } finally {
    await connection?.close();
  }
}

/** The password is sent only once the checks before the login have passed. */
async function examine(flags: Flags): Promise<Verdicts> {
  const { settings: given, problems } = await settingsFrom(flags, warn);
  const replacesCa = flags.fetchCa !== undefined;
  const problem = problems.find((it) => !replacesCa || checkOf(it) !== "certificate");
  if (problem) return { [checkOf(problem)]: failed(`${formatPath(problem.path)}: ${problem.reason}`) };

  const settings = replacesCa ? { ...given, caFile: flags.fetchCa, caCertificate: undefined, insecure: false } : given;
  let url: Verdict | undefined;
  try {
    const address = resolveAddress(settings);
    url = { status: "ok", found: `${address.origin}${address.prefix}` };
    if (flags.fetchCa !== undefined) {
      const unverified = resolveNetwork({}, { ...process.env, OVIRT_CAFILE: undefined });
      await fetchCa({ ...address, ...unverified }, flags.fetchCa, flags.fingerprint);
    }
    const site = { ...address, ...resolveNetwork(settings) };
    await anonymousGet(site);
    return { url, certificate: describeTrust(site), ...(await checkAccess(settings)) };
  } catch (error) {
    const isUnreachable = error instanceof Failure && error.facts.kind === "unreachable";
    return url && !isUnreachable ? { url, certificate: failed(error) } : { url: failed(error) };
  }
}

export async function doctor(flags: Flags): Promise<void> {
  if (flags.fingerprint && !flags.fetchCa) throw new Error("--fingerprint goes with --fetch-ca.");
  const verdicts = await examine(flags);
  const skipped: Verdict = { status: "skipped", found: "Not checked." };
  const checks = CHECKS.map((check) => ({ check, ...(verdicts[check] ?? skipped) }));
  if (checks.some(({ status }) => status === "failed")) process.exitCode = 1;
  if (flags.json) return print(JSON.stringify(checks, undefined, 2));
  for (const { check, status, found, advice } of checks) {
    const head = `${status.padEnd(9)}${check.padEnd(13)}`;
    print(
      head +
        [found, advice]
          .filter(Boolean)
          .join("\n")
          .replaceAll("\n", `\n${" ".repeat(head.length)}`),
    );
  }
}
