import type { Context } from "../../../lifecycle";

/** One at a time in a data center: domains joining, leaving and changing state, and hosts going into maintenance. */
export function inStorageTurn<Result>(
  context: Context,
  dataCenter: string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.exclusive(`storage of ${dataCenter}`, work);
}
