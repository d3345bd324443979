import { checkSettings, type ConnectionSettings } from "../../api";
import type { Problem } from "../errors";
import { parse } from "../schema/parse";
import { propertiesOf, type ValuesOf } from "../schema/properties";
import { flag, integer, text } from "../schema/scalars";
import { compileBlock } from "../schema/shape";
import { hasUnknown, knownPart, type Values } from "../values/values";

const { optional } = propertiesOf();

const properties = {
  url: optional(text(), { description: "The engine's host name or URL. Without it, `OVIRT_URL`." }),
  username: optional(text(), {
    description:
      "The user with its profile, such as `admin@internal` or `admin@ovirt@internalsso`. Without it, `OVIRT_USERNAME`.",
  }),
  password: optional(text(), { description: "The user's password. Without it, `OVIRT_PASSWORD`.", secret: true }),
  token: optional(text(), {
    description: "An SSO token to use instead of a password. Without it, `OVIRT_TOKEN`.",
    secret: true,
  }),
  caCertificate: optional(text(), { description: "The engine's CA certificate, as PEM text." }),
  caFile: optional(text(), { description: "A file with the engine's CA certificate. Without it, `OVIRT_CAFILE`." }),
  insecure: optional(flag(), { description: "Do not verify the engine's certificate.", default: false }),
  apiVersion: optional(integer({ min: 3, max: 4 }), {
    description: "The API version to speak. Without it, the engine is asked.",
  }),
  maxConcurrentRequests: optional(integer({ min: 1 }), {
    description: "The most requests that are sent to the engine at once.",
    default: 16,
  }),
  requestTimeout: optional(integer({ min: 1 }), {
    description: "The seconds that the engine may stay silent on one request.",
    default: 180,
  }),
  refreshBeforeUpdate: optional(flag(), {
    description: "Read every resource before each preview and update, so that they see drift without `--refresh`.",
    default: false,
  }),
};

export const configurationShape = compileBlock(properties, "configuration");

export interface Configuration {
  /** Undefined while a setting is not known, which happens only in a preview. */
  connection: ConnectionSettings | undefined;
  refreshBeforeUpdate: boolean;
  problems: Problem[];
}

export function readConfiguration(typed: Values): Configuration {
  const { values, problems } = parse(configurationShape, typed);
  const { refreshBeforeUpdate = false, apiVersion, ...rest } = knownPart(values) as ValuesOf<typeof properties>;
  const connection: ConnectionSettings = {
    ...rest,
    apiVersion: apiVersion === 3 || apiVersion === 4 ? apiVersion : undefined,
  };
  if (problems.length === 0)
    problems.push(...checkSettings(connection).map(({ setting, reason }) => ({ path: [setting], reason })));
  return { connection: hasUnknown(values) ? undefined : connection, refreshBeforeUpdate, problems };
}
