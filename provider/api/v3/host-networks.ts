/**
 * Before 3.6 a host has no network attachments. A network sits on a NIC, a bond or a VLAN device, and `setupnetworks`
 * takes the whole wanted state: whatever it is not sent is removed from the host.
 */
import type { Action, HostNic, Network, NetworkAttachment, NetworkLabel } from "../../../model";
import type { ActionOptions, Reply } from "../engine";
import { EngineError } from "../errors";
import { type Context, type Route, route, unsupported } from "../older/route";
import { setUpAndCommit } from "../older/routes";
import { atLeast } from "../versions";
import { element } from "../xml/document";

interface Layout {
  nics: HostNic[];
  /** Those of the host's cluster. */
  networks: Network[];
}

async function layoutOf({ rest, ids: [host] }: Context): Promise<Layout> {
  const { cluster } = await rest.get("Host", `hosts/${host}`);
  const nics = await rest.list("HostNic", `hosts/${host}/nics`);
  return { nics, networks: await rest.list("Network", `clusters/${cluster?.id}/networks`) };
}

function lookUp<Item extends Network | HostNic>(
  items: Item[],
  wanted: { id?: string; name?: string } | undefined,
): Item | undefined {
  return items.find(({ id, name }) => (wanted?.id ? id === wanted.id : name === wanted?.name));
}

/** An attachment has its network's id, since a host holds a network once. */
function attachmentsOf({ nics, networks }: Layout, host: string | undefined): NetworkAttachment[] {
  return nics.flatMap((nic) => {
    const id = nic.network && lookUp(networks, nic.network)?.id;
    if (!id) return [];
    const base = nic.base_interface ? lookUp(nics, { name: nic.base_interface }) : nic;
    const method = nic.boot_protocol ?? "none";
    const ip = { ...(method === "static" && nic.ip), version: "v4" as const };
    return {
      id,
      host: { id: host },
      network: { id },
      host_nic: { id: base?.id },
      in_sync: !nic.custom_configuration,
      ip_address_assignments: [{ assignment_method: method, ip }],
      properties: nic.properties,
    };
  });
}

/** The host's present state with the change applied, NIC by NIC. */
function wholeState({ nics, networks }: Layout, change: Action, doing: string): HostNic[] {
  const need = <Item extends Network | HostNic>(
    items: Item[],
    wanted: Network | HostNic | undefined,
    what: string,
  ): Item => {
    const found = lookUp(items, wanted);
    if (!found) throw new EngineError({ doing, detail: `There is no ${what} ${wanted?.name ?? wanted?.id}.` });
    return found;
  };
  const bondOf = ({ bonding }: HostNic): HostNic["bonding"] =>
    bonding && {
      options: bonding.options?.map(({ name, value }) => ({ name, value })),
      slaves: bonding.slaves?.map((slave) => ({ name: need(nics, slave, "NIC").name })),
    };
  let state = nics.map((nic): HostNic => {
    const { id, name, network, boot_protocol, ip, properties } = nic;
    const own = network && { network: { id: network.id, name: network.name }, boot_protocol, ip, properties };
    return { id, name, bonding: bondOf(nic), ...own };
  });
  const carrierOf = (network: Network): HostNic | undefined =>
    state.find((nic) => nic.network && lookUp([network], nic.network));
  const takeOff = (network: Network): void => {
    const carrier = carrierOf(network);
    const isVlanDevice = lookUp(nics, carrier)?.base_interface !== undefined;
    state = state.flatMap((nic) =>
      nic !== carrier ? nic : isVlanDevice ? [] : { id: nic.id, name: nic.name, bonding: nic.bonding },
    );
  };
  const networkOf = ({ id, network }: NetworkAttachment): Network =>
    need(networks, network ?? { id }, "cluster network");

  for (const attachment of change.removed_network_attachments ?? []) takeOff(networkOf(attachment));
  for (const bond of change.modified_bonds ?? []) {
    const present = lookUp(state, bond);
    const { options = present?.bonding?.options, slaves = present?.bonding?.slaves } = bondOf(bond) ?? {};
    if (present) present.bonding = { options, slaves };
    else state.push({ name: bond.name, bonding: { options, slaves } });
  }
  const modified = (change.modified_network_attachments ?? []).map((attachment) => {
    const network = networkOf(attachment);
    return { attachment, network, before: carrierOf(network) };
  });
  for (const { network } of modified) takeOff(network);
  for (const { attachment, network, before } of modified) {
    const oldBase = { name: lookUp(nics, before)?.base_interface ?? before?.name };
    const base = need(state, attachment.host_nic ?? oldBase, "NIC");
    const name = network.vlan?.id === undefined ? base.name : `${base.name}.${network.vlan.id}`;
    let carrier = lookUp(state, { name });
    if (carrier?.network) throw new EngineError({ doing, detail: `NIC ${name} already carries another network.` });
    if (!carrier) state.push((carrier = { name }));
    const assigned = attachment.ip_address_assignments?.find(({ ip }) => ip?.version !== "v6");
    const addresses = attachment.ip_address_assignments
      ? {
          boot_protocol: assigned?.assignment_method ?? "none",
          ip: assigned?.ip && { ...assigned.ip, version: undefined },
        }
      : { boot_protocol: before?.boot_protocol, ip: before?.ip };
    Object.assign(carrier, addresses, {
      network: { id: network.id },
      properties: attachment.properties ?? before?.properties,
    });
  }
  for (const attachment of change.synchronized_network_attachments ?? []) {
    Object.assign(carrierOf(networkOf(attachment)) ?? {}, { override_configuration: true });
  }
  for (const bond of change.removed_bonds ?? []) {
    const { name } = need(state, bond, "bond");
    if (state.some((nic) => nic.network && (nic.name === name || nic.name?.startsWith(`${name}.`)))) {
      throw new EngineError({ doing, detail: `Bond ${name} still carries a network.` });
    }
    state = state.filter((nic) => nic.name !== name);
  }
  return state;
}

/** Reading a host's state and sending it back must not overlap, or one change would undo the other. */
const lastChangeOf = new Map<string, Promise<unknown>>();

async function setUpWhole(context: Context, change: Action, options: ActionOptions): Promise<Reply<Action>> {
  const {
    rest,
    scope,
    version,
    ids: [host = ""],
  } = context;
  const { check_connectivity = true, connectivity_timeout, modified_labels = [], removed_labels = [] } = change;
  if (modified_labels.length + removed_labels.length > 0 && !atLeast(version, "3.4")) {
    throw unsupported(options.doing, "A network label", "3.4", version);
  }
  const run = async (): Promise<Reply<Action>> => {
    await changeLabels(context, removed_labels, "remove", options);
    const body = { check_connectivity, connectivity_timeout };
    // The state is read anew for each attempt: while one is refused, someone else may be changing the host.
    const reply = await rest.act(`hosts/${host}/nics/setupnetworks`, body, options, async () => {
      const children = wholeState(await layoutOf(context), change, options.doing).map((nic) =>
        rest.dialect.encode("HostNic", nic),
      );
      const document = rest.dialect.encode("Action", body);
      return { ...document, children: [element("host_nics", { children }), ...document.children] };
    });
    await changeLabels(context, modified_labels, "add", options);
    return reply;
  };
  const turn = (lastChangeOf.get(host) ?? Promise.resolve()).then(run, run);
  lastChangeOf.set(host, turn);
  return scope.join(turn, options.doing);
}

async function changeLabels(
  { api, ids: [host] }: Context,
  labels: NetworkLabel[],
  change: "add" | "remove",
  { doing }: ActionOptions,
): Promise<void> {
  for (const { id = "", host_nic: wanted } of labels) {
    const nics = await api.list("HostNic", `hosts/${host}/nics`, { follow: ["network_labels"] });
    const pathOn = (nic: HostNic): string => `hosts/${host}/nics/${nic.id}/networklabels`;
    const holder = nics.find((nic) => nic.network_labels?.some((label) => label.id === id));
    const target = change === "add" ? lookUp(nics, wanted) : undefined;
    if (change === "add" && !target)
      throw new EngineError({ doing, detail: `There is no NIC ${wanted?.name ?? wanted?.id}.` });
    if (holder === target) continue;
    if (holder) await api.remove(`${pathOn(holder)}/${id}`, { doing });
    if (target) {
      await api.add(
        "NetworkLabel",
        pathOn(target),
        { id },
        { doing, lookUp: () => api.find("NetworkLabel", `${pathOn(target)}/${id}`) },
      );
    }
  }
}

/** No v3 engine has IPv6 on hosts. An assignment that only says so is left out. */
function withoutIpv6({ version }: Context, change: Action, { doing }: ActionOptions): Action {
  const modified = change.modified_network_attachments?.map((attachment) => {
    const v6 = attachment.ip_address_assignments?.filter(({ ip }) => ip?.version === "v6") ?? [];
    if (v6.some(({ assignment_method: method = "none" }) => method !== "none"))
      throw unsupported(doing, "IPv6", "4.0", version);
    return {
      ...attachment,
      ip_address_assignments: attachment.ip_address_assignments?.filter((one) => !v6.includes(one)),
    };
  });
  return { ...change, modified_network_attachments: modified };
}

export const HOST_NETWORK_ROUTES: Route[] = [
  route<NetworkAttachment>({
    path: "hosts/*/networkattachments",
    before: "3.6",
    list: async (context) => attachmentsOf(await layoutOf(context), context.ids[0]),
  }),
  {
    path: "hosts/*/setupnetworks",
    act: (context, body, options) =>
      setUpAndCommit(context, withoutIpv6(context, body, options), options, (change) =>
        atLeast(context.version, "3.6")
          ? context.rest.act(context.path, change, options)
          : setUpWhole(context, change, options),
      ),
  },
];
