import type { Answer } from "../versions/core-client";
import { all, assume, first, idAt, node, pluck, reference, textAt } from "../versions/tree";
import type { XmlElement } from "../xml/parse";
import { attachmentOf } from "./disks";
import { type Completers, type Exchange, forward, type Handlers, incomplete } from "./exchange";

function disksToAttachments(owner: XmlElement | undefined): void {
  const disks = pluck(owner, "disks").flatMap((list) => all(list, "disk"));
  if (disks.length > 0) owner?.children.push(node("disk_attachments", disks.map(attachmentOf)));
}

/** An empty host lifts the pinning. */
function dropEmptyHosts(vm: XmlElement): void {
  const hosts = first(vm, "placement_policy/hosts");
  if (hosts) hosts.children = hosts.children.filter(({ attributes, children }) => attributes.id || children.length > 0);
}

/** A NIC may name a network in place of a profile, and before 3.3 must. */
async function writeNic(exchange: Exchange): Promise<Answer> {
  const {
    core,
    body,
    minor,
    method,
    ids: [vm],
  } = exchange;
  const [wanted] = pluck(body, "network");
  if (minor === 1 && method === "POST" && !wanted) throw incomplete("NIC", "network.name|id");
  if (wanted && !first(body, "vnic_profile")) {
    const networks = await core.list(`clusters/${idAt(await core.get(`vms/${vm}`), "cluster")}/networks`);
    const name = textAt(wanted, "name");
    const id =
      wanted.attributes.id ?? networks.find((network) => name && textAt(network, "name") === name)?.attributes.id;
    const [profile] = id || name ? await core.list(`networks/${id}/vnicprofiles`) : [];
    body.children.push(reference("vnic_profile", profile?.attributes.id));
  }
  return forward(exchange);
}

/** These engines have no maximum memory, so that of the one behind the front must not be in the way. */
function liftMaxMemory(body: XmlElement): void {
  const memory = textAt(body, "memory");
  if (!memory) return;
  const others = pluck(body, "memory_policy").flatMap(({ children }) => children);
  body.children.push(node("memory_policy", [...others, node("max", String(Number(memory) * 4))]));
}

function writeTemplate(exchange: Exchange): Promise<Answer> {
  liftMaxMemory(exchange.body);
  return forward(exchange);
}

export const VM_HANDLERS: Handlers = {
  "POST vms"(exchange) {
    const { body } = exchange;
    if (!first(body, "template") && !first(body, "snapshots") && !first(body, "initialization/configuration")) {
      throw incomplete("VM", "template.id|name");
    }
    const clone = textAt(body, "disks/clone");
    disksToAttachments(body);
    dropEmptyHosts(body);
    return forward(exchange, { clone, clone_permissions: pluck(body, "clone_permissions")[0]?.text });
  },
  async "PUT vms/*"(exchange) {
    const { core, path, body } = exchange;
    dropEmptyHosts(body);
    const max = Number(textAt(await core.get(`${path}?next_run=true`), "memory_policy/max"));
    if (Number(textAt(body, "memory")) > max) liftMaxMemory(body);
    return forward(exchange);
  },
  "PUT templates/*": writeTemplate,
  "POST instancetypes": writeTemplate,
  "PUT instancetypes/*": writeTemplate,
  "DELETE vms/*"(exchange) {
    // The element's presence keeps the disks, whatever it says.
    const keepsDisks = first(exchange.body, "vm/disks/detach_only") !== undefined;
    return forward(exchange, { force: textAt(exchange.body, "force"), detach_only: String(keepsDisks) });
  },
  "POST vms/*/nics": writeNic,
  "PUT vms/*/nics/*": writeNic,
  "POST vms/*/snapshots"(exchange) {
    disksToAttachments(exchange.body);
    if (exchange.minor < 3) exchange.body.children.push(node("persist_memorystate", "false"));
    return forward(exchange);
  },
  "POST templates"(exchange) {
    disksToAttachments(first(exchange.body, "vm"));
    liftMaxMemory(exchange.body);
    return forward(exchange, { clone_permissions: pluck(exchange.body, "clone_permissions")[0]?.text });
  },
  "POST storagedomains/*/vms/*/import"(exchange) {
    const [snapshots] = pluck(first(exchange.body, "vm"), "snapshots");
    return forward(exchange, { collapse_snapshots: textAt(snapshots, "collapse_snapshots") });
  },
};

export const VM_COMPLETERS: Completers = {
  template: (_, templates) => templates.forEach((one) => assume(first(one, "display"), "single_qxl_pci", "false")),
  async vm({ core }, vms) {
    for (const vm of vms) {
      assume(vm, "numa_tune_mode", "interleave");
      assume(first(vm, "display"), "single_qxl_pci", "false");
    }
    for (const vm of vms.filter((one) => textAt(one, "status") === "up")) {
      const ips = all(await core.get(`vms/${vm.attributes.id}/reporteddevices`), "reported_device/ips/ip");
      const addresses = ips.filter((ip) => textAt(ip, "version") === "v4").map((ip) => node("ip", all(ip, "address")));
      if (addresses.length > 0) vm.children.push(node("guest_info", [node("ips", addresses)]));
    }
  },
  async nic({ core }, nics) {
    for (const nic of nics) {
      const profile = idAt(nic, "vnic_profile");
      if (profile) nic.children.push(reference("network", idAt(await core.get(`vnicprofiles/${profile}`), "network")));
    }
  },
};
