/** The engine's calls for a host's networks. */
import type { Action, Host, HostNic, Network, NetworkAttachment } from "../../../model";
import type { Engine } from "../../api";

export function isConfigurable({ status }: Host): boolean {
  return status === "up" || status === "maintenance" || status === "non_operational";
}

export function attachmentsOf(engine: Engine, host: Host): Promise<NetworkAttachment[]> {
  return engine.list("NetworkAttachment", `hosts/${host.id}/networkattachments`);
}

export function nicsOf(engine: Engine, host: Host, withLabels: boolean): Promise<HostNic[]> {
  return engine.list("HostNic", `hosts/${host.id}/nics`, withLabels ? { follow: ["network_labels"] } : {});
}

/** NIC names by label. */
export function labelsOn(nics: readonly HostNic[]): Record<string, string> {
  return Object.fromEntries(
    nics.flatMap(({ name = "", network_labels = [] }) => network_labels.map(({ id = "" }) => [id, name])),
  );
}

/** The host undoes a change that cuts it off from the engine, and keeps any other across restarts. */
export async function setUpNetworks(
  engine: Engine,
  host: Host,
  change: Action,
  tookEffect?: () => Promise<boolean>,
): Promise<void> {
  await engine.act(
    `hosts/${host.id}/setupnetworks`,
    { ...change, check_connectivity: true, commit_on_success: true },
    { doing: `setting up the networks of host ${host.name}`, tookEffect },
  );
}

/** The networks of its cluster that the host does not carry. */
export async function networksLackedBy(engine: Engine, host: Host): Promise<Network[]> {
  const [networks, attachments] = await Promise.all([
    engine.list("Network", `clusters/${host.cluster?.id}/networks`),
    attachmentsOf(engine, host),
  ]);
  return networks.filter(({ id }) => !attachments.some(({ network }) => network?.id === id));
}

/**
 * Attaches the networks that the host's labels ask for and that it lacks, and tells whether there were any. The engine
 * does so by itself only in the background, and not for a host that is changing its status.
 */
export async function placeLabelledNetworks(engine: Engine, host: Host, onlyNetwork?: string): Promise<boolean> {
  const lacked = (await networksLackedBy(engine, host)).filter(({ id }) => id === (onlyNetwork ?? id));
  if (lacked.length === 0) return false;
  const nicOf = labelsOn(await nicsOf(engine, host, true));
  if (Object.keys(nicOf).length === 0) return false;
  const labels = await Promise.all(lacked.map(({ id }) => engine.list("NetworkLabel", `networks/${id}/networklabels`)));
  const due = [...new Set(labels.flat().flatMap(({ id = "" }) => (Object.hasOwn(nicOf, id) ? id : [])))];
  if (due.length === 0) return false;
  await setUpNetworks(engine, host, { modified_labels: due.map((id) => ({ id, host_nic: { name: nicOf[id] } })) });
  return true;
}
