import { z } from "zod";
import type { Environment } from "../../api";
import type { StateResource } from "../../pulumi/checkpoint";
import { parseUrn } from "../../pulumi/tokens";

const withMappings = z.object({ __internal: z.object({ envVarMappings: z.record(z.string(), z.string()) }) });

/** The variables as Pulumi hands them to this provider's plugin, under the option `envVarMappings`. */
export function environmentOf(provider: StateResource, warn: (message: string) => void): Environment {
  const env = { ...process.env };
  const mappings = Object.entries(withMappings.safeParse(provider.inputs).data?.__internal.envVarMappings ?? {});
  const given = mappings.filter(([source]) => process.env[source] !== undefined);
  for (const [source, target] of given) env[target] = process.env[source];
  for (const [source, target] of mappings) {
    if (!env[target] || given.some(([, filled]) => filled === target)) continue;
    const { name } = parseUrn(provider.urn);
    warn(`The provider ${name} takes ${target} from ${source}, which is not set, so ${target} itself is used.`);
  }
  return env;
}
