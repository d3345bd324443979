/** A host's bonds, networks and labels: reading them, and changing them in one call. */
import type { Action, Host, HostNic, NetworkAttachment } from "../../../../model";
import { atLeast, type Engine } from "../../../api";
import {
  fromPairs,
  kinds,
  listed,
  omitting,
  orNone,
  PropertyError,
  release,
  releasedFrom,
  toPairs,
  type Changes,
  type Path,
  type ReadStep,
  type Some,
  type UpdateStep,
} from "../../../lifecycle";
import { attachmentsOf, labelsOn, nicsOf, setUpNetworks } from "../../network/setup-networks";
import { addressesOf, assignmentFor, FAMILIES, type Addresses } from "./addresses";
import { bondBody, bondsAmong } from "./bonds";
import type { Attachment, HostValues } from "./properties";

type Step = UpdateStep<Host, HostValues>;

export const NETWORKING = ["bonds", "networks", "labels"] as const;

export interface Layout {
  nics: HostNic[];
  attachments: NetworkAttachment[];
}

export async function layoutOf(engine: Engine, host: Host, withLabels = false): Promise<Layout> {
  const [nics, attachments] = await Promise.all([
    orNone(nicsOf(engine, host, withLabels)),
    orNone(attachmentsOf(engine, host)),
  ]);
  return { nics, attachments };
}

export function nicUnder({ nics }: Layout, { host_nic }: NetworkAttachment): string {
  return nics.find(({ id }) => id === host_nic?.id)?.name ?? host_nic?.name ?? "";
}

/** No input differs when a host has strayed from the engine's settings, so the drift is shown on the NIC. */
function syncRemark({ in_sync, reported_configurations: lines = [] }: NetworkAttachment): string {
  if (in_sync !== false) return "";
  const names = lines.filter((line) => line.in_sync === false).map(({ name }) => `${name}`);
  return ` (out of sync${names.length > 0 ? `: ${listed(names)}` : ""})`;
}

export async function observeNetworking(host: Host, step: ReadStep<HostValues>): Promise<Some<HostValues>> {
  const { declared } = step;
  if (declared && NETWORKING.every((input) => declared[input] === undefined)) return {};
  const withLabels = !declared || declared.labels !== undefined;
  const layout = await layoutOf(step.engine, host, withLabels);
  const networks = layout.attachments.flatMap((attachment) => {
    const network = attachment.network?.id ?? "";
    const isDeclared = declared?.networks?.some((one) => one.network === network);
    if (releasedFrom(step, "networks").includes(network)) return [];
    return {
      network,
      nic: nicUnder(layout, attachment) + (isDeclared ? syncRemark(attachment) : ""),
      ipv4: addressesOf(attachment, "ipv4"),
      ipv6: addressesOf(attachment, "ipv6"),
      properties: fromPairs(attachment.properties),
    };
  });
  const bonds = Object.entries(bondsAmong(layout.nics)).map(([name, bond]) => [
    name,
    releasedFrom(step, "miimon").includes(name) ? { ...bond, options: omitting(bond.options ?? {}, ["miimon"]) } : bond,
  ]);
  return { networks, bonds: Object.fromEntries(bonds), labels: withLabels ? labelsOn(layout.nics) : undefined };
}

/** Names a NIC that the host lacks, and a network that a bond would cut off, before the engine is asked. */
export async function checkLayout(
  { directory, changes }: Pick<Step, "directory" | "changes">,
  wanted: Some<HostValues>,
  layout: Layout,
): Promise<void> {
  if (layout.nics.length === 0) return;
  const bonds = Object.entries(wanted.bonds ?? {});
  const goneBonds = changes.removedFrom("bonds");
  const present = layout.nics.filter(({ base_interface }) => !base_interface).map(({ name }) => `${name}`);
  const names = [...new Set([...present, ...bonds.map(([name]) => name)])].filter((it) => !goneBonds.includes(it));
  const uses: (readonly [Path, string | undefined])[] = [
    ...bonds.flatMap(([name, bond]) => (bond?.nics ?? []).map((nic) => [["bonds", name, "nics"], nic] as const)),
    ...(wanted.networks ?? []).map(({ nic }, index) => [["networks", index, "nic"], nic] as const),
    ...Object.entries(wanted.labels ?? {}).map(([label, nic]) => [["labels", label], nic] as const),
  ];
  for (const [path, nic] of uses) {
    if (nic === undefined || names.includes(nic)) continue;
    throw new PropertyError(path, `The host has no NIC or bond "${nic}". It has ${listed(names.sort(), 30)}.`);
  }
  if (wanted.networks?.some(({ network }) => network === undefined) || changes.has("labels")) return;
  const moved = [...(wanted.networks ?? []).map(({ network }) => network), ...changes.removedFrom("networks")];
  for (const attachment of layout.attachments) {
    const [id = "", nic] = [attachment.network?.id, nicUnder(layout, attachment)];
    const bond = goneBonds.includes(nic) ? nic : bonds.find(([, one]) => one?.nics?.includes(nic))?.[0];
    if (bond === undefined || moved.includes(id)) continue;
    const name = await directory.nameById(kinds.network, id);
    throw new PropertyError(
      ["bonds", bond],
      `${nic} carries network ${name}, which this would cut off. List that network in networks, with its new NIC or bond.`,
    );
  }
}

/** A removal bears the index that its entry had in the old list, which says nothing about the new one. */
function touches(changes: Changes, input: string, step: string | number): boolean {
  return changes.where(({ kind, path }) => kind !== "delete" || path.length > 2).has([input, step]);
}

function attachmentBody(step: Step, index: number, wanted: Attachment, held?: NetworkAttachment): NetworkAttachment {
  // The engine replaces both families at once, so what is not declared is sent back as it is.
  const assignments = FAMILIES.map((family) => {
    const [given, kept]: (Addresses | undefined)[] = [wanted[family], held && addressesOf(held, family)];
    const keepsGateway = !step.changes.clears(["networks", index, family, "gateway"]);
    const gateway = given?.gateway ?? (keepsGateway ? kept?.gateway : undefined);
    return assignmentFor(family, { ...((given?.address ?? given?.method) ? given : kept), gateway });
  });
  return {
    id: held?.id,
    network: { id: wanted.network },
    host_nic: { name: wanted.nic },
    ip_address_assignments: assignments,
    properties: wanted.properties ? toPairs(wanted.properties) : held?.properties,
  };
}

function changeFor(step: Step, layout: Layout, kept: readonly string[]): Action {
  const { wanted, changes } = step;
  const heldOf = (id: string): NetworkAttachment | undefined =>
    layout.attachments.find(({ network }) => network?.id === id);
  const changed = [...(wanted.networks ?? []).entries()].filter(([index]) => touches(changes, "networks", index));
  const change: Action = {
    modified_bonds: Object.entries(wanted.bonds ?? {})
      .filter(([name]) => touches(changes, "bonds", name))
      .map(([name, bond]) =>
        bondBody(name, bond, bondsAmong(layout.nics)[name], changes.removedFrom(["bonds", name, "options"])),
      ),
    removed_bonds: changes.removedFrom("bonds").map((name) => ({
      id: layout.nics.find((nic) => nic.name === name)?.id,
      name,
    })),
    modified_network_attachments: changed.map(([index, one]) => attachmentBody(step, index, one, heldOf(one.network))),
    synchronized_network_attachments: changed
      .flatMap(([, { network }]) => heldOf(network) ?? [])
      .filter(({ in_sync }) => in_sync === false)
      .map(({ id }) => ({ id })),
    removed_network_attachments: changes
      .removedFrom("networks")
      .filter((id) => !kept.includes(id))
      .flatMap((id) => heldOf(id) ?? [])
      .map(({ id }) => ({ id })),
    modified_labels: Object.entries(wanted.labels ?? {})
      .filter(([label]) => touches(changes, "labels", label))
      .map(([id, name]) => ({ id, host_nic: { name } })),
    removed_labels: changes.removedFrom("labels").map((id) => ({ id })),
  };
  return Object.fromEntries(Object.entries(change).filter(([, items]) => Array.isArray(items) && items.length > 0));
}

async function managementNetworks(engine: Step["engine"], host: Host): Promise<string[]> {
  const networks = await engine.list("Network", `clusters/${host.cluster?.id}/networks`);
  const hasRole = atLeast(await engine.version(), "3.6");
  return networks
    .filter(({ usages, name = "" }) => (hasRole ? usages?.includes("management") : /^(ovirtmgmt|rhevm)$/.test(name)))
    .flatMap(({ id }) => id ?? []);
}

/** A management network that leaves the program is `kept` on the host, and `effective` are the other changes. */
export async function keepingManagement(
  { engine, changes }: Pick<Step, "engine" | "changes">,
  host: Host | undefined,
): Promise<{ kept: string[]; effective: Changes }> {
  const removed = changes.removedFrom("networks");
  const management = host && removed.length > 0 ? await managementNetworks(engine, host) : [];
  const kept = management.filter((id) => removed.includes(id));
  return {
    kept,
    effective: changes.where(({ kind, identity }) => kind !== "delete" || !kept.includes(String(identity))),
  };
}

/** Tells whether anything was sent. */
export async function updateNetworking(step: Step): Promise<boolean> {
  const { engine, entity, changes, wanted, label } = step;
  if (!changes.has(...NETWORKING)) return false;
  const { kept, effective } = await keepingManagement(step, entity);
  if (kept.length > 0) step.warn(`The management network stays on ${label} as it is, although it is no longer listed.`);
  const layout = await layoutOf(engine, entity);
  await checkLayout({ ...step, changes: effective }, wanted, layout);
  release(step, "networks", kept);
  // Taken out of the program, the option returns to its default and so is still there.
  const losesMiimon = (name: string): boolean => changes.removedFrom(["bonds", name, "options"]).includes("miimon");
  release(step, "miimon", Object.keys(wanted.bonds ?? {}).filter(losesMiimon));
  const change = changeFor(step, layout, kept);
  if (Object.keys(change).length === 0) return false;
  await setUpNetworks(engine, entity, change, async () => !(await step.again()).changes.has(...NETWORKING));
  return true;
}
