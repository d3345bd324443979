/** Warns in a preview of what `setupnetworks` will refuse because of the networks' own settings. */
import type { Host, Network } from "../../../../model";
import { kinds, orNone, warnOfRefusal, type Path, type PlanStep, type Some } from "../../../lifecycle";
import { addressesOf, FAMILIES } from "./addresses";
import { bondsAmong } from "./bonds";
import { nicUnder, type Layout } from "./networking";
import type { Attachment, HostValues } from "./properties";

type Step = PlanStep<Host, HostValues>;

interface Placed {
  at: Path;
  network: Network;
  nic: string | undefined;
}

const BRIDGE_OPTIONS = /^[^\s=]+=[^\s=]+(\s+[^\s=]+=[^\s=]+)*$/;
const MODES_WITHOUT_BRIDGE = ["balance-rr", "balance-tlb", "balance-alb"];
const NETWORK_CHANGES = "the network changes first";

function foreseeProperties(step: Step, { at, network }: Placed, { properties = {} }: Some<Attachment>): void {
  for (const [name, value] of Object.entries(properties)) {
    const path = [...at, "properties", name];
    const defined = "its setting UserDefinedNetworkCustomProperties allows it";
    if (name !== "bridge_opts") warnOfRefusal(step, path, "It is no built-in property", defined);
    else if (!network.usages?.includes("vm"))
      warnOfRefusal(step, path, `${network.name} is no VM network, and has no bridge`, NETWORK_CHANGES);
    else if (value !== undefined && !BRIDGE_OPTIONS.test(value))
      warnOfRefusal(step, path, "It is no list of key=value with spaces between", defined);
  }
}

function foreseeAddresses(step: Step, { at, network }: Placed, wanted: Some<Attachment>, layout: Layout): void {
  if (FAMILIES.some((family) => step.isUnknown([...at, family]))) return;
  const { name, usages = [] } = network;
  const held = layout.attachments.find((it) => it.network?.id === network.id);
  const methods = FAMILIES.map((family) =>
    wanted[family]?.address ? "static" : (wanted[family]?.method ?? (held ? addressesOf(held, family).method : "none")),
  );
  // A new host comes with an address on the management network.
  const needsAddress = usages.some((it) => it !== "vm") && (held !== undefined || !usages.includes("management"));
  const losesNone = usages.includes("management") && FAMILIES.every((it) => wanted[it]?.method === "none");
  if ((needsAddress || losesNone) && methods.every((it) => it === "none"))
    warnOfRefusal(step, at, `${name} has a role in the cluster, and no address here`, "it loses the role first");
  if (wanted.ipv6?.gateway && !usages.includes("default_route"))
    warnOfRefusal(step, [...at, "ipv6", "gateway"], `${name} lacks the default route`, "it gets that role first");
  if (wanted.ipv6?.method === "autoconf" && step.current?.entity.os?.version?.major === 8)
    warnOfRefusal(step, [...at, "ipv6", "method"], "It is autoconf on an EL8 host", "it is poly_dhcp_autoconf");
}

function clashOf(a: Network, b: Network): string | undefined {
  if (a.vlan?.id === b.vlan?.id) return a.vlan?.id === undefined ? "both are untagged" : "both have one VLAN tag";
  const isUntagged = [a, b].some(({ vlan }) => vlan?.id === undefined);
  if (isUntagged && (a.mtu || 1500) !== (b.mtu || 1500)) return "one is untagged, and their MTUs differ";
  return !a.qos?.id === !b.qos?.id ? undefined : "only one has a QoS";
}

function foreseeSharing(step: Step, placed: Placed[], layout: Layout): void {
  const held = bondsAmong(layout.nics);
  for (const [index, { at, network, nic }] of placed.entries()) {
    if (nic === undefined) continue;
    const mode = step.isUnknown(["bonds", nic]) ? undefined : (step.known.bonds?.[nic]?.mode ?? held[nic]?.mode);
    if (mode && MODES_WITHOUT_BRIDGE.includes(mode) && network.usages?.includes("vm"))
      warnOfRefusal(
        step,
        ["bonds", nic, "mode"],
        `A ${mode} bond would carry VM network ${network.name}`,
        NETWORK_CHANGES,
      );
    for (const { network: other } of placed.slice(index + 1).filter((it) => it.nic === nic)) {
      const clash = clashOf(network, other);
      if (clash)
        warnOfRefusal(step, at, `${network.name} shares ${nic} with ${other.name}, and ${clash}`, NETWORK_CHANGES);
    }
  }
}

export async function foreseeNetworks(step: Step, layout: Layout): Promise<void> {
  const { engine, directory, known, changes } = step;
  if (!known.cluster) return;
  const assigned = await orNone(engine.list("Network", `clusters/${known.cluster}/networks`));
  const declared = known.networks ?? [];
  const placed: Placed[] = [];
  for (const [index, wanted] of declared.entries()) {
    if (step.planned.updates.has(wanted.network ?? "")) continue;
    const [at, network] = [["networks", index], assigned.find(({ id }) => id === wanted.network)];
    if (network) {
      const own = { at, network, nic: wanted.nic };
      placed.push(own);
      if (changes.has([...at, "properties"])) foreseeProperties(step, own, wanted);
      if (changes.has(at)) foreseeAddresses(step, own, wanted, layout);
    } else if (wanted.network && assigned.length > 0) {
      const name = await directory.nameById(kinds.network, wanted.network);
      warnOfRefusal(step, [...at, "network"], `The cluster lacks ${name}`, "it is assigned there first");
    }
  }
  const moved = [...declared.map(({ network }) => network), ...changes.removedFrom("networks")];
  for (const attachment of step.isUnknown("networks") ? [] : layout.attachments) {
    const network = assigned.find(({ id }) => id === attachment.network?.id && !moved.includes(id));
    if (network) placed.push({ at: ["networks"], network, nic: nicUnder(layout, attachment) });
  }
  foreseeSharing(step, placed, layout);
}
