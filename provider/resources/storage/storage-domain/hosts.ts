import type { Host } from "../../../../model";
import { isUuid, PropertyError, type Context } from "../../../lifecycle";
import { hostsOfDataCenter } from "../../network/on-hosts";

export interface Placement {
  host?: string;
  dataCenter?: string;
}

/** The declared host if it is up, else another of the data center. */
export async function workingHost(context: Context, { host, dataCenter }: Placement): Promise<Host | undefined> {
  const declared = host && isUuid(host) ? await context.engine.find("Host", `hosts/${host}`) : undefined;
  if (declared?.status === "up") return declared;
  const hosts = dataCenter ? await hostsOfDataCenter(context, dataCenter) : [];
  return hosts.find(({ status }) => status === "up");
}

export async function awaitWorkingHost(context: Context, placement: Placement): Promise<Host> {
  let host: Host | undefined;
  const isThere = async (): Promise<boolean> => (host = await workingHost(context, placement)) !== undefined;
  await context.waitForOthers(isThere, "waiting for a host to come up");
  if (host) return host;
  throw new PropertyError("host", "Storage work needs a host that is up, and there is none. Add or activate one.");
}
