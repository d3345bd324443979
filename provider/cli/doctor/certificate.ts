/** Requests that carry no credentials, so that they are safe before the engine is trusted. */
import { X509Certificate } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { createDispatcher, type NetworkSettings } from "../../api";
import { networkFailure } from "../../api/http/failures";
import type { EngineAddress } from "../../api/settings/url";
import { printable } from "../output";
import type { Verdict } from "./check";

const TIMEOUT_MS = 30_000;
const LARGEST_REPLY = 1024 * 1024;
const EXPIRY_WARNING_MS = 60 * 24 * 3_600_000;
/** The second is where engines before 3.4 have it. */
const CA_PATHS = ["/ovirt-engine/services/pki-resource?resource=ca-certificate&format=X509-PEM-CA", "/ca.crt"];

export type Site = EngineAddress & NetworkSettings;

/** The start of whatever is served there. Throws a `Failure` that says what to do. */
export async function anonymousGet(site: Site, path = "/ovirt-engine/services/health"): Promise<string> {
  const dispatcher = await createDispatcher(site);
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { body } = await dispatcher.request({ origin: site.origin, path: site.prefix + path, method: "GET", signal });
    let text = "";
    for await (const chunk of body) if ((text += chunk).length > LARGEST_REPLY) break;
    return text;
  } catch (error) {
    throw networkFailure(error, { ...site, maxConcurrentRequests: 1, requestTimeoutMs: TIMEOUT_MS });
  } finally {
    await dispatcher.destroy();
  }
}

/** For a connection that was made with these settings. */
export function describeTrust({ origin, insecure, certificates }: Site): Verdict {
  if (origin.startsWith("http:"))
    return { status: "warning", found: "There is none: the URL is http://.", advice: 'Use https:// in "url".' };
  if (insecure) {
    const advice =
      'Run `pulumi-ovirt doctor --fetch-ca engine-ca.pem`, set "caFile" to that file, and unset "insecure".';
    return { status: "warning", found: "It is not verified, so anyone on the way can read the password.", advice };
  }
  if (certificates.length === 0) return { status: "ok", found: "Signed by an authority that Node.js trusts." };
  const expiry = Math.max(...certificates.map((pem) => Date.parse(new X509Certificate(pem).validTo)));
  const found = `Signed by the given CA, which is valid until ${new Date(expiry).toISOString().slice(0, 10)}.`;
  return expiry - Date.now() > EXPIRY_WARNING_MS
    ? { status: "ok", found }
    : { status: "warning", found, advice: "Renew it with engine-setup, and fetch it again." };
}

async function offeredCa(site: Site): Promise<X509Certificate> {
  for (const path of CA_PATHS) {
    const text = await anonymousGet({ ...site, certificates: [], insecure: true }, path);
    const pem = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/.exec(text)?.[0];
    if (pem) return new X509Certificate(pem);
  }
  throw new Error(`${site.origin} offers no CA certificate. Copy /etc/pki/ovirt-engine/ca.pem from the engine.`);
}

async function confirm(ca: X509Certificate, expected: string | undefined): Promise<void> {
  const digits = (text: string): string => text.replace(/^.*=|[:\s]/g, "").toUpperCase();
  const subject = printable(ca.subject).replaceAll("\n", ", ");
  process.stderr.write(
    `The engine offers the CA ${subject}, with the SHA-256 fingerprint\n  ${ca.fingerprint256}\n` +
      "Compare it with what this prints on the engine:\n" +
      "  openssl x509 -in /etc/pki/ovirt-engine/ca.pem -noout -fingerprint -sha256\n",
  );
  if (expected !== undefined) {
    if (digits(expected) === digits(ca.fingerprint256)) return;
    throw new Error("The fingerprint differs from --fingerprint, so nothing was saved. This may not be your engine.");
  }
  if (!process.stdin.isTTY)
    throw new Error("Nothing was saved. If the fingerprint is right, give it as --fingerprint.");
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question("Is it the same? [y/N] ").finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("The fingerprint was not confirmed, so nothing was saved.");
}

/** Saves the CA only if the user confirms it and it signs the engine's certificate. */
export async function fetchCa(site: Site, file: string, fingerprint: string | undefined): Promise<void> {
  const ca = await offeredCa(site);
  const pem = ca.toString();
  if (existsSync(file) && readFileSync(file, "utf8") !== pem)
    throw new Error(`${file} exists, and is not the CA that the engine offers. Remove it, or name another file.`);
  await confirm(ca, fingerprint);
  await anonymousGet({ ...site, certificates: [pem], insecure: false });
  writeFileSync(file, pem);
  process.stderr.write(`Saved as ${file}. Set ovirt:caFile or OVIRT_CAFILE to it.\n`);
}
