/** What a change to a network means for the hosts that carry it. */
import type { Host, Network, NetworkAttachment } from "../../../model";
import { EngineError } from "../../api";
import { orNone, type Context } from "../../lifecycle";
import { attachmentsOf, isConfigurable, placeLabelledNetworks, setUpNetworks } from "./setup-networks";

export interface Carrier {
  host: Host;
  attachment: NetworkAttachment;
}

export async function hostsOfDataCenter({ engine }: Context, dataCenter: string | undefined): Promise<Host[]> {
  const [clusters, hosts] = await Promise.all([
    orNone(engine.list("Cluster", `datacenters/${dataCenter}/clusters`)),
    orNone(engine.list("Host", "hosts")),
  ]);
  return hosts.filter((host) => clusters.some(({ id }) => id === host.cluster?.id));
}

/** A host can be removed, or change its status, at any moment. That is no failure of the network. */
async function tolerating(context: Context, host: Host, work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof EngineError) || error.kind !== "refused") throw error;
    if (error.status !== 404) context.warn(`The networks of host ${host.name} need a look. ${error.message}`);
  }
}

export async function carriersOf(context: Context, network: Network): Promise<Carrier[]> {
  const carriers: Carrier[] = [];
  const hosts = await hostsOfDataCenter(context, network.data_center?.id);
  const inspect = async (host: Host): Promise<void> => {
    const attachment = (await attachmentsOf(context.engine, host)).find((one) => one.network?.id === network.id);
    if (attachment) carriers.push({ host, attachment });
  };
  await Promise.all(hosts.map((host) => tolerating(context, host, () => inspect(host))));
  return carriers;
}

/** The engine passes a change on to hosts in the background. This returns once they have it. */
export async function keepingHostsInSync(
  context: Context,
  network: Network,
  change: () => Promise<unknown>,
): Promise<void> {
  const { engine } = context;
  const carriers = await carriersOf(context, network);
  await change();
  const follow = async ({ host, attachment: { id } }: Carrier): Promise<void> => {
    const isBehind = (await attachmentsOf(engine, host)).some((one) => one.id === id && one.in_sync === false);
    if (isBehind) await setUpNetworks(engine, host, { synchronized_network_attachments: [{ id }] });
  };
  await Promise.all(
    carriers
      .filter(({ host, attachment }) => isConfigurable(host) && attachment.in_sync !== false)
      .map((carrier) => tolerating(context, carrier.host, () => follow(carrier))),
  );
}

export async function placeOnLabelledHosts(context: Context, network: Network): Promise<void> {
  const hosts = (await hostsOfDataCenter(context, network.data_center?.id)).filter(isConfigurable);
  await Promise.all(
    hosts.map((host) => tolerating(context, host, () => placeLabelledNetworks(context.engine, host, network.id))),
  );
}

/** Takes off a host a network that the engine has forgotten there. */
export async function clearLeftover(context: Context, host: Host, network: Network): Promise<void> {
  const { engine } = context;
  const path = `hosts/${host.id}/unmanagednetworks`;
  const doing = `taking network ${network.name} off host ${host.name}`;
  await tolerating(context, host, async () => {
    const unmanaged = await engine.list("UnmanagedNetwork", path);
    const leftover = unmanaged.find(({ name }) => name === (network.vdsm_name ?? network.name));
    if (!leftover) return;
    await engine.remove(`${path}/${leftover.id}`, { doing });
    await engine.act(`hosts/${host.id}/commitnetconfig`, {}, { doing });
  });
}

/** Gives the engine back its record of an attachment. */
export async function restore(context: Context, { host, attachment }: Carrier): Promise<void> {
  const { network, host_nic, ip_address_assignments, properties, dns_resolver_configuration, qos } = attachment;
  const settings = { ip_address_assignments, properties, dns_resolver_configuration, qos };
  const again = { network: { id: network?.id }, host_nic: { id: host_nic?.id }, ...settings };
  await tolerating(context, host, () => setUpNetworks(context.engine, host, { modified_network_attachments: [again] }));
}

export const MANAGEMENT_NETWORK = "ovirtmgmt";
