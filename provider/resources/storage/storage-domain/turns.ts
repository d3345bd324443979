import { removing, type Context, type Steps } from "../../../lifecycle";

/** One at a time in a data center: domains joining, leaving and changing state, and hosts going into maintenance. */
export function inStorageTurn<Result>(
  context: Context,
  dataCenter: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.exclusive(`storage of ${dataCenter}`, work);
}

export function removingDomainsOf(dataCenter: string | undefined): Steps {
  return removing("domain", (values) => values.dataCenter === dataCenter);
}
