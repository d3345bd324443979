import { isIPv6 } from "node:net";
import { SettingsError } from "../errors";

export interface EngineAddress {
  /** Scheme, host and port. */
  origin: string;
  /** What a reverse proxy puts before the engine's own paths; mostly empty. */
  prefix: string;
  /** The API's base path, where the URL states one. */
  basePath?: string;
}

const EXAMPLE = "such as https://engine.example.com/ovirt-engine/api";
const ENGINE_PATH = /\/(?:ovirt-engine(?:-auth|-grafana)?|api|webadmin|userportal|rhevmanager)(?:\/|$)/i;

/** Reads a bare host, the API's URL, or any address copied from one of the engine's portals. */
export function parseEngineUrl(typed: string): EngineAddress {
  const text = typed.trim().replace(/^(["'<])(.*)["'>]$/, "$2");
  const hasScheme = /^[a-z][a-z\d+.-]*:\/\//i.test(text);
  const spelt = hasScheme ? text : `https://${isIPv6(text) ? `[${text}]` : text.replace(/^\/\//, "")}`;
  // The text is never quoted in a message: it may hold a password.
  if (!URL.canParse(spelt) || /\s/.test(text) || (!hasScheme && /^(https?[:/]|\/[^/])/i.test(text))) {
    throw new SettingsError("url", `is not a host name or a URL, ${EXAMPLE}.`);
  }
  const url = new URL(spelt);
  if (url.username || url.password) {
    throw new SettingsError("url", 'must not hold credentials. Give them as "username" and "password".');
  }
  if (url.protocol !== "https:" && url.protocol !== "http:") {
    throw new SettingsError("url", `must start with https://, ${EXAMPLE}.`);
  }
  const path = url.pathname.replace(/\/+/g, "/").replace(/\/$/, "");
  const start = ENGINE_PATH.exec(path)?.index ?? path.length;
  const prefix = path.slice(0, start);
  const stated = /^(\/ovirt-engine)?\/api(?=\/|$)/i.exec(path.slice(start))?.[0].toLowerCase();
  return { origin: url.origin, prefix, basePath: stated && prefix + stated };
}

export function isLoopback(origin: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(origin).hostname);
}
