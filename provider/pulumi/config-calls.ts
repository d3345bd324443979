import { isDeepStrictEqual } from "node:util";
import { CheckResponse, DiffResponse, type CheckRequest, type DiffRequest } from "@pulumi/pulumi/proto/provider_pb";
import { configurationShape, readConfiguration, type Configuration } from "../lifecycle/definitions/configuration";
import type { Values } from "../lifecycle/values/values";
import { checkFailures } from "./failures";
import { locate, pluginSearchPath } from "./project-folders";
import { Secrets } from "./secrets";
import { decode, encode } from "./wire";

/** The CLI keeps its own settings for a provider among the user's. */
export function configurationIn(values: Values, folders: readonly string[] = pluginSearchPath()): Configuration {
  const isOwn = (name: string): boolean => !name.startsWith("__") && name !== "version" && name !== "pluginDownloadURL";
  const own = Object.fromEntries(Object.entries(values).filter(([name]) => isOwn(name)));
  return readConfiguration(typeof own.caFile === "string" ? { ...own, caFile: locate(own.caFile, folders) } : own);
}

/** Adds nothing from the environment, since what it returns is stored. */
export function checkConfig(request: CheckRequest): CheckResponse {
  const news = decode(request.getNews());
  const secrets = new Secrets(configurationShape, news);
  return new CheckResponse()
    .setInputs(encode(news.values, secrets.asGiven))
    .setFailuresList(checkFailures(configurationIn(news.values).problems, secrets));
}

/** No setting replaces the provider, since that would replace every resource with it. */
export function diffConfig(request: DiffRequest): DiffResponse {
  const [olds, news] = [decode(request.getOldInputs() ?? request.getOlds()).values, decode(request.getNews()).values];
  const changed = Object.keys({ ...olds, ...news }).filter(
    (name) => !name.startsWith("__") && !isDeepStrictEqual(olds[name], news[name]),
  );
  return new DiffResponse()
    .setChanges(changed.length > 0 ? DiffResponse.DiffChanges.DIFF_SOME : DiffResponse.DiffChanges.DIFF_NONE)
    .setDiffsList(changed);
}
