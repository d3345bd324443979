import { X509Certificate } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { SettingsError } from "../errors";

type Setting = "caCertificate" | "caFile";

const LARGEST_FILE = 8 * 1024 * 1024;
const PEM_BLOCK = /-----BEGIN\s(?:TRUSTED\s|X509\s)?CERTIFICATE-----([^-]*)(-----END)?/g;

export function certificatesInFile(typed: string): string[] {
  if (typed.includes("-----BEGIN")) {
    throw new SettingsError("caFile", 'takes a path. Give the certificate\'s text as "caCertificate".');
  }
  const path = typed.trim().replace(/^~(?=[/\\])/, homedir());
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= LARGEST_FILE) bytes = readFileSync(path);
  } catch (error) {
    const cause = typeof error === "object" && error && "code" in error ? String(error.code) : String(error);
    const known: Record<string, string> = { ENOENT: "does not exist", EISDIR: "is a folder" };
    throw new SettingsError("caFile", `names ${path}, which ${known[cause] ?? `cannot be read (${cause})`}.`);
  }
  if (!bytes) throw new SettingsError("caFile", `names ${path}, which is too large to be a list of certificates.`);
  return certificatesIn(bytes, "caFile");
}

export function certificatesInText(text: string): string[] {
  if (/^[^\n]*\.(pem|crt|cer|der)$/i.test(text.trim())) {
    throw new SettingsError("caCertificate", 'takes the certificate\'s text. Give a path as "caFile".');
  }
  return certificatesIn(Buffer.from(text), "caCertificate");
}

/** Clean PEM for each certificate in PEM, a bundle or DER, or in the base64 of one of those. */
function certificatesIn(bytes: Buffer, setting: Setting): string[] {
  const text = readable(bytes);
  for (const candidate of [bytes, Buffer.from(text, "base64")]) {
    const blocks = [...readable(candidate).matchAll(PEM_BLOCK)];
    if (blocks.length > 0) {
      return blocks.map(([, body = "", end], index) => {
        const pem = end && fromDer(Buffer.from(body, "base64"));
        if (!pem) throw new SettingsError(setting, `holds a damaged or incomplete certificate (number ${index + 1}).`);
        return pem;
      });
    }
    const pem = fromDer(candidate);
    if (pem) return [pem];
  }
  throw new SettingsError(setting, `holds ${whatElse(text)}. It takes the engine's CA certificate, as PEM or DER.`);
}

/** PEM is ASCII, so dropping the zero bytes undoes UTF-16. CI variables often hold line breaks as a literal \n. */
function readable(bytes: Buffer): string {
  return bytes
    .toString("latin1")
    .replaceAll("\0", "")
    .replace(/\\[rn]/g, "\n");
}

function fromDer(der: Buffer): string | undefined {
  try {
    return new X509Certificate(der).toString();
  } catch {
    return undefined;
  }
}

function whatElse(text: string): string {
  if (text.includes("PRIVATE KEY")) return "a private key";
  if (text.includes("BEGIN PKCS7")) return "a PKCS #7 bundle (convert it with `openssl pkcs7 -print_certs`)";
  if (/<html/i.test(text)) return "a web page";
  return "no certificate";
}
