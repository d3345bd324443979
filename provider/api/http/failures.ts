import { frontEnd } from "../../front-end";
import type { EngineErrorFacts } from "../errors";
import type { ResolvedSettings } from "../settings";

/** Whether a failed attempt may be repeated. */
export type Outlook =
  | "final"
  /** The engine refused because of a lock, and ran nothing. */
  | "busy"
  /** The request never reached the engine. */
  | "unsent"
  /** The engine may or may not have acted. */
  | "lost";

/** One failed attempt at a request. The retry path turns the last one into an `EngineError`. */
export class Failure extends Error {
  constructor(
    readonly outlook: Outlook,
    readonly facts: Partial<EngineErrorFacts>,
  ) {
    super([facts.reason, facts.detail].filter(Boolean).join(": "));
  }
}

const NOT_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/;
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED|CERT_SIGNATURE|INVALID_CA/;

export function networkFailure(error: unknown, settings: ResolvedSettings): Failure {
  const { origin, prefix, certificates, proxy } = settings;
  const code = String(property(error, "code") ?? "");
  const detail = String(property(error, "message") || code).trim();
  const certificate = (reason: string, advice: string): Failure =>
    new Failure("final", { kind: "certificate", reason: `The certificate of ${origin} ${reason}`, detail, advice });

  if (UNTRUSTED.test(code)) {
    const { spellSetting } = frontEnd();
    return certificate(
      certificates.length > 0 ? "is not signed by the given CA" : "is not trusted",
      `Give the engine's CA certificate as ${spellSetting("caFile")}, ${spellSetting("caCertificate")} or OVIRT_CAFILE. ` +
        `\`pulumi-ovirt doctor\` can fetch it; it is at ${origin}${prefix}/ovirt-engine/services/pki-resource?resource=ca-certificate&format=X509-PEM-CA`,
    );
  }
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") {
    return certificate("is for another name", 'Set "url" to the name in the certificate.');
  }
  if (/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code)) {
    return certificate("is out of date", "Check this machine's clock, or renew the certificate with engine-setup.");
  }
  if (/^(ERR_SSL_|EPROTO$|UNSPECIFIED$|CERT_)/.test(code) && !/DECRYPTION_FAILED/.test(code)) {
    const advice =
      'Check the port in "url". An engine with outdated TLS needs ' +
      'NODE_OPTIONS="--tls-min-v1.0 --tls-cipher-list=DEFAULT@SECLEVEL=0".';
    return new Failure("final", { kind: "certificate", reason: `TLS with ${origin} failed`, detail, advice });
  }
  const proxyStatus = /^Proxy response \((\d+)\)/.exec(detail)?.[1];
  if (proxyStatus || NOT_CONNECTED.test(code) || property(error, "syscall") === "connect") {
    const proxied = proxy.https || proxy.http ? " A proxy is set: check HTTPS_PROXY and NO_PROXY too." : "";
    return new Failure(proxyStatus?.startsWith("4") ? "final" : "unsent", {
      kind: "unreachable",
      reason: `Cannot reach ${origin}`,
      detail,
      advice: `Check "url", and that the engine is running.${proxied}`,
    });
  }
  return new Failure("lost", { kind: "unreachable", reason: `The reply from ${origin} was lost`, detail });
}

function property(error: unknown, name: string): unknown {
  return typeof error === "object" && error !== null ? Reflect.get(error, name) : undefined;
}
