import { InvokeResponse, type InvokeRequest } from "@pulumi/pulumi/proto/provider_pb";
import { lookups } from "../functions";
import { callLookup } from "../lifecycle/definitions/lookup";
import { contextOf } from "../lifecycle/operations";
import { parse } from "../lifecycle/schema/parse";
import { hasUnknown, UNKNOWN } from "../lifecycle/values/values";
import { checkFailures } from "./failures";
import { Secrets } from "./secrets";
import type { Session } from "./session";
import { nameInToken } from "./tokens";
import { decode, encode } from "./wire";

const TIMEOUT_MS = 10 * 60_000;

export async function invoke(session: Session, request: InvokeRequest): Promise<InvokeResponse> {
  const lookup = lookups.find(({ name }) => name === nameInToken(request.getTok()));
  if (!lookup) throw new Error(`This version of pulumi-ovirt has no function ${request.getTok()}.`);
  const args = decode(request.getArgs());
  const secrets = new Secrets(lookup.shape, args);
  const { values, problems } = parse(lookup.shape, args.values);
  if (problems.length > 0) return new InvokeResponse().setFailuresList(checkFailures(problems, secrets));

  const result = await session.perform({ urn: "", secrets, timeoutMs: TIMEOUT_MS }, async (operation) =>
    operation && !hasUnknown(values)
      ? callLookup(lookup, contextOf(operation), values)
      : Object.fromEntries([...lookup.result.properties.keys()].map((name) => [name, UNKNOWN])),
  );
  return new InvokeResponse().setReturn(encode(result, new Secrets(lookup.result).anyOrder));
}
