import { type Answer, operationFailed } from "../versions/core-client";
import { all, first, idAt, node, pluck, reference, textAt } from "../versions/tree";
import type { XmlElement } from "../xml/parse";
import { type Exchange, incomplete } from "./exchange";

/** The older call takes the host's whole wanted state: every network and bond that it is not sent is removed. */
export async function setUpWholeState({ core, body, ids: [host] }: Exchange): Promise<Answer> {
  if (!first(body, "host_nics")) throw incomplete("Action", "hostNics", "setupNetworks");
  const wanted = all(body, "host_nics/host_nic");
  const nics = await core.list(`hosts/${host}/nics`);
  const attachments = await core.list(`hosts/${host}/networkattachments`);
  const networks = await core.list(`clusters/${idAt(await core.get(`hosts/${host}`), "cluster")}/networks`);
  const nameOf = (nic: XmlElement): string =>
    textAt(nic, "name") ??
    textAt(
      nics.find(({ attributes }) => attributes.id === nic.attributes.id),
      "name",
    ) ??
    "";

  const placed = wanted.flatMap((nic) => {
    const named = first(nic, "network");
    if (!named) return [];
    const network = networks.find((one) =>
      named.attributes.id ? one.attributes.id === named.attributes.id : textAt(one, "name") === textAt(named, "name"),
    );
    if (!network) throw operationFailed(400, "The following Logical Networks don't exist in the Host's Cluster.");
    const [base = "", tag] = nameOf(nic).split(".");
    if (tag !== idAt(network, "vlan"))
      throw operationFailed(400, `The VLAN of ${nameOf(nic)} is not that of its network.`);
    const present = attachments.find((attachment) => idAt(attachment, "network") === network.attributes.id);
    const syncs = textAt(nic, "override_configuration") === "true";
    return { present, syncs, attachment: attachmentOn(base, nic, network) };
  });
  const isBond = (nic: XmlElement): boolean => all(nic, "bonding/slaves/host_nic").length > 0;
  const bonds = wanted.filter(isBond).map((bond) => {
    const slaves = all(bond, "bonding/slaves/host_nic").map((slave) => node("host_nic", [node("name", nameOf(slave))]));
    const bonding = node("bonding", [...all(bond, "bonding/options"), node("slaves", slaves)]);
    return node("host_nic", [node("name", nameOf(bond)), bonding]);
  });
  const byId = ({ name, attributes }: XmlElement): XmlElement => reference(name, attributes.id);
  const change = [
    node(
      "modified_network_attachments",
      placed.map(({ attachment }) => attachment),
    ),
    node(
      "synchronized_network_attachments",
      placed.flatMap(({ present, syncs }) => (present && syncs ? byId(present) : [])),
    ),
    node(
      "removed_network_attachments",
      attachments.filter((one) => !placed.some(({ present }) => present === one)).map(byId),
    ),
    node("modified_bonds", bonds),
    node(
      "removed_bonds",
      nics.filter((nic) => isBond(nic) && !bonds.some((bond) => nameOf(bond) === nameOf(nic))).map(byId),
    ),
    node("check_connectivity", textAt(body, "check_connectivity") ?? "false"),
    ...pluck(body, "connectivity_timeout"),
  ];
  await core.call("POST", `hosts/${host}/setupnetworks`, node("action", change));
  return { status: 200, document: node("action", [node("status", "complete")]) };
}

function attachmentOn(base: string, nic: XmlElement, network: XmlElement): XmlElement {
  const method = textAt(nic, "boot_protocol")?.toLowerCase() ?? "none";
  const address = method === "static" ? (first(nic, "ip")?.children.filter(({ text }) => text !== "") ?? []) : [];
  const assignment = node("ip_address_assignment", [node("assignment_method", method), node("ip", address)]);
  return node("network_attachment", [
    reference("network", network.attributes.id),
    node("host_nic", [node("name", base)]),
    node("ip_address_assignments", [assignment]),
    ...all(nic, "properties"),
  ]);
}
