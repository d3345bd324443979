import type { Dispatcher } from "undici";
import type { NetworkSettings } from "../settings";

const CONNECT_TIMEOUT_MS = 10_000;
const NEVER_PROXIED = "localhost,127.0.0.1,[::1]";

/**
 * An undici dispatcher with the user's CA and proxy settings. It adds no credentials and follows no redirect.
 * The caller closes it.
 */
export async function createDispatcher({ certificates, insecure, proxy }: NetworkSettings): Promise<Dispatcher> {
  // Loading undici takes longer than all the rest of the plugin's start, and many runs never need it.
  const { Agent, EnvHttpProxyAgent } = await import("undici");
  const tls = {
    ca: certificates.length > 0 ? certificates : undefined,
    allowPartialTrustChain: certificates.length > 0,
    rejectUnauthorized: !insecure,
    timeout: CONNECT_TIMEOUT_MS,
  };
  if ((!proxy.http && !proxy.https) || proxy.except?.trim() === "*") return new Agent({ connect: tls });
  return new EnvHttpProxyAgent({
    connect: tls,
    requestTls: tls,
    httpProxy: proxyUrl(proxy.http),
    httpsProxy: proxyUrl(proxy.https),
    noProxy: [NEVER_PROXIED, proxy.except].filter(Boolean).join(","),
  });
}

function proxyUrl(typed: string | undefined): string {
  if (!typed) return "";
  const url = typed.includes("://") ? typed.trim() : `http://${typed.trim()}`;
  if (!URL.canParse(url))
    throw new Error("HTTPS_PROXY or HTTP_PROXY is not a URL such as http://proxy.example.com:3128.");
  return url;
}
