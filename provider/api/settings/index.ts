import { frontEnd } from "../../front-end";
import type { ConnectionSettings } from "../engine";
import { SettingsError } from "../errors";
import { certificatesInFile, certificatesInText } from "./certificates";
import { type EngineAddress, isLoopback, parseEngineUrl } from "./url";

export type Environment = Readonly<Record<string, string | undefined>>;

/** What it takes to reach the engine or one of its hosts. It holds no credentials for either. */
export interface NetworkSettings {
  /** Clean PEM. If there are none, Node's own authorities are trusted. */
  certificates: string[];
  insecure: boolean;
  proxy: { http?: string; https?: string; except?: string };
}

export interface ResolvedSettings extends EngineAddress, NetworkSettings {
  username?: string;
  password?: string;
  token?: string;
  apiVersion?: 3 | 4;
  maxConcurrentRequests: number;
  requestTimeoutMs: number;
}

export interface SettingProblem {
  setting: keyof ConnectionSettings;
  reason: string;
}

/** What is wrong with the settings that are given. Missing ones may still come from the environment. */
export function checkSettings(settings: ConnectionSettings): SettingProblem[] {
  const { url, token, caCertificate, caFile, insecure, apiVersion, maxConcurrentRequests, requestTimeout } = settings;
  const checks = [
    () => url && addressOf(url, insecure),
    () => token && cleanToken(token),
    () => caCertificate && certificatesInText(caCertificate),
    () => caFile && certificatesInFile(caFile),
    () => checkApiVersion(apiVersion),
    () => concurrencyOf(maxConcurrentRequests),
    () => timeoutOf(requestTimeout),
  ];
  return checks.flatMap((check) => {
    try {
      check();
      return [];
    } catch (error) {
      if (!(error instanceof SettingsError)) throw error;
      return [{ setting: error.setting, reason: error.message }];
    }
  });
}

/** Fills the missing settings from the environment and checks them all. An empty value counts as missing. */
export function resolveSettings(settings: ConnectionSettings, env: Environment = process.env): ResolvedSettings {
  const address = resolveAddress(settings, env);
  const username = (settings.username || env.OVIRT_USERNAME)?.trim() || undefined;
  const password = settings.password || env.OVIRT_PASSWORD || undefined;
  // A token left in the shell may be another user's, so it never overrides a configured login.
  const configuredLogin = settings.password || (settings.username && password);
  const token = settings.token || (configuredLogin ? undefined : env.OVIRT_TOKEN);
  if (!token && !username) throw missing("username", "OVIRT_USERNAME", ', such as admin@internal, or give a "token"');
  if (!token && !password) throw missing("password", "OVIRT_PASSWORD");
  checkApiVersion(settings.apiVersion);
  return {
    ...address,
    ...resolveNetwork(settings, env),
    username,
    password,
    token: token ? cleanToken(token) : undefined,
    apiVersion: settings.apiVersion,
    maxConcurrentRequests: concurrencyOf(settings.maxConcurrentRequests),
    requestTimeoutMs: timeoutOf(settings.requestTimeout),
  };
}

export function resolveAddress(settings: ConnectionSettings, env: Environment = process.env): EngineAddress {
  const url = settings.url || env.OVIRT_URL || env.OVIRT_HOSTNAME;
  if (!url) throw missing("url", "OVIRT_URL", ", such as https://engine.example.com");
  return addressOf(url, settings.insecure);
}

export function resolveNetwork(settings: ConnectionSettings, env: Environment = process.env): NetworkSettings {
  const caFile = settings.caFile || (settings.caCertificate ? undefined : env.OVIRT_CAFILE);
  return {
    certificates: [
      ...(settings.caCertificate ? certificatesInText(settings.caCertificate) : []),
      ...(caFile ? certificatesInFile(caFile) : []),
    ],
    insecure: settings.insecure === true,
    proxy: {
      http: env.http_proxy || env.HTTP_PROXY,
      https: env.https_proxy || env.HTTPS_PROXY,
      except: env.no_proxy || env.NO_PROXY,
    },
  };
}

function missing(setting: keyof ConnectionSettings, variable: string, hint = ""): SettingsError {
  return new SettingsError(
    setting,
    `is missing. Set ${frontEnd().spellSetting(setting)} or the variable ${variable}${hint}.`,
  );
}

function addressOf(url: string, insecure: boolean | undefined): EngineAddress {
  const address = parseEngineUrl(url);
  if (address.origin.startsWith("http:") && !insecure && !isLoopback(address.origin)) {
    throw new SettingsError(
      "url",
      'starts with http://, which sends the password in the clear. Use https://, or set "insecure".',
    );
  }
  return address;
}

function cleanToken(typed: string): string {
  const token = typed.trim().replace(/^Bearer\s+/i, "");
  if (!/^[!-~]+$/.test(token)) throw new SettingsError("token", "holds spaces or characters that no token has.");
  return token;
}

function checkApiVersion(version: number | undefined): void {
  if (version !== undefined && version !== 3 && version !== 4) {
    throw new SettingsError("apiVersion", "must be 3 or 4. Leave it out to have it detected.");
  }
}

function concurrencyOf(limit = 16): number {
  if (!Number.isInteger(limit) || limit < 1) {
    throw new SettingsError("maxConcurrentRequests", "must be a whole number, at least 1.");
  }
  return limit;
}

function timeoutOf(seconds = 180): number {
  if (!(seconds > 0 && seconds <= 86_400)) {
    throw new SettingsError("requestTimeout", "must be a number of seconds, above 0 and at most 86400.");
  }
  return Math.ceil(seconds * 1000);
}
