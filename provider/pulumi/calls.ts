import type { Resource } from "../lifecycle";
import type { Stored } from "../lifecycle/operations";
import { resources } from "../resources";
import type { StateResource } from "./checkpoint";
import { Secrets } from "./secrets";
import type { Call } from "./session";
import { nameInToken, parseUrn } from "./tokens";
import { decodeJson, type Decoded } from "./wire";

const DEFAULT_TIMEOUT_MINUTES = 30;

export interface ResourceCall extends Call {
  resource: Resource;
}

export function resourceOf(urn: string): Resource {
  const { token } = parseUrn(urn);
  const resource = resources.find(({ name }) => name === nameInToken(token));
  if (!resource) throw new Error(`This version of pulumi-ovirt has no resource ${token}.`);
  return resource;
}

/** `given` are the inputs that came with the call, the newest first. */
export function callOf(urn: string, timeoutSeconds: number, ...given: Decoded[]): ResourceCall {
  const resource = resourceOf(urn);
  const { timeoutMinutes = DEFAULT_TIMEOUT_MINUTES } = resource;
  const minutes = typeof timeoutMinutes === "number" ? timeoutMinutes : timeoutMinutes(given[0]?.values ?? {});
  const timeoutMs = 1000 * (timeoutSeconds || 60 * minutes);
  return { urn, resource, timeoutMs, secrets: new Secrets(resource.shape, ...given) };
}

export function storedIn({ id, inputs, outputs }: StateResource): Stored {
  return { id, inputs: decodeJson(inputs).values, state: decodeJson(outputs).values };
}
