import type { Nic } from "../../../model";
import {
  badRequest,
  conflict,
  href,
  invalidAttribute,
  mandatory,
  newId,
  ref,
  type Engine,
  type Request,
} from "../../core";
import { clusterHasNetwork, missingNetworks } from "../../inventory/infrastructure/queries";
import { clusters, hosts, vnicProfiles } from "../../inventory/infrastructure/tables";
import { vmEvent } from "../../inventory/vms/events";
import { hostFails } from "../../inventory/vms/host-work";
import { isWindows } from "../../inventory/vms/operating-systems";
import type { NicRecord, VmRecord } from "../../inventory/vms/records";
import { freeMac, noteMacs, rivalFor } from "./macs";

export function renderNic(nic: NicRecord, ownerId: string, collection: "vms" | "templates" = "vms"): Nic {
  return {
    id: nic.id,
    href: href(collection, ownerId, "nics", nic.id),
    name: nic.name,
    interface: nic.interface,
    linked: nic.linked,
    plugged: nic.plugged,
    synced: true,
    mac: nic.mac === undefined ? undefined : { address: nic.mac },
    vnic_profile: ref(nic.vnicProfileId),
    vm: { id: ownerId },
    template: collection === "templates" ? { id: ownerId } : undefined,
  };
}

/** A profile counts by its id only: a name alone, like an empty element, means no network. */
export function overlayNic(old: NicRecord | undefined, sent: Nic): NicRecord {
  const name = sent.name ?? old?.name;
  if (name === undefined) throw mandatory("nic.name");
  const mac = sent.mac?.address?.toLowerCase() ?? old?.mac;
  if (!/^[\w.-]+$/.test(name))
    throw invalidAttribute('Name must be formed of alphanumeric characters, numbers or "-_.".', "nic.name");
  if (mac !== undefined && (!/^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/.test(mac) || mac === "00:00:00:00:00:00")) {
    throw invalidAttribute(
      'MAC address must be in format "HH:HH:HH:HH:HH:HH" where H is a hexadecimal character (either a digit or A-F, case is insignificant).',
      "nic.macAddress",
    );
  }
  if (mac !== undefined && parseInt(mac, 16) % 2 === 1)
    throw invalidAttribute("Multi-cast MAC address is not allowed.", "nic.macAddress");
  return {
    ...old,
    id: old?.id ?? newId(),
    name,
    mac,
    interface: sent.interface ?? old?.interface ?? "virtio",
    linked: sent.linked ?? old?.linked ?? true,
    plugged: sent.plugged ?? old?.plugged ?? true,
    vnicProfileId: sent.vnic_profile ? sent.vnic_profile.id : old?.vnicProfileId,
  };
}

/** The checks that a template's NIC gets too. */
export function validateNic(
  engine: Engine,
  verb: string,
  owner: { nics: NicRecord[]; clusterId?: string },
  nic: NicRecord,
): void {
  if (owner.nics.some((other) => other.id !== nic.id && other.name === nic.name)) {
    throw conflict("Network interface name is already in use");
  }
  if (nic.vnicProfileId === undefined) return;
  const profile = vnicProfiles(engine).get(nic.vnicProfileId);
  if (!profile) throw badRequest(`Cannot ${verb} Interface. The specified VM network interface profile doesn't exist.`);
  if (owner.clusterId && !clusterHasNetwork(engine, owner.clusterId, profile.networkId)) {
    throw conflict("The specified Logical Network doesn't exist in the current Cluster.");
  }
}

function assertCardFits(engine: Engine, verb: string, { settings, clusterId }: VmRecord, nic: NicRecord): void {
  const isOffered: Partial<Record<NicRecord["interface"], boolean>> = {
    spapr_vlan: settings.architecture === "ppc64",
    rtl8139_virtio: isWindows(settings.osType),
    e1000e: clusters(engine).require(clusterId).version.minor >= 7,
  };
  if (isOffered[nic.interface] === false) {
    throw badRequest(
      `Cannot ${verb} Interface. The network interface type is not compatible with the selected operating system.`,
    );
  }
  const passesThrough = vnicProfiles(engine).get(nic.vnicProfileId)?.passThrough === true;
  if (passesThrough !== (nic.interface === "pci_passthrough")) {
    throw conflict(
      `Cannot ${verb} Interface. The network interface type doesn't match the profile. Virtual machine interface of type 'PCI Passthrough' should have 'Passthrough' profile and vice versa.`,
    );
  }
}

function assertSettled(engine: Engine, verb: string, vm: VmRecord): void {
  engine.locks.assertFree(`${verb} Interface`, vm.id);
  if (["up", "down", "image_locked"].includes(vm.status)) return;
  throw conflict(`Cannot ${verb} a Network Interface when VM is not Down, Up or Image-Locked.`);
}

function assertNetworkOnHost(engine: Engine, vm: VmRecord, nic: NicRecord): void {
  const host = hosts(engine).get(vm.run?.hostId);
  const networkId = vnicProfiles(engine).get(nic.vnicProfileId)?.networkId;
  if (!nic.plugged || !host || !networkId || missingNetworks(engine, host, [networkId]).length === 0) return;
  throw conflict(
    "The Network does not exist on the host the VM is running on.\n Either add the Network to the Host, migrate the VM to a Host that has this Network, or add the vNic as unplugged.",
  );
}

/** Adds a NIC, or updates `old`. If the host refuses to plug or unplug it, nothing is stored. */
export function saveNic(request: Request, vm: VmRecord, old: NicRecord | undefined, sent: Nic): NicRecord {
  const { engine } = request;
  const verb = old ? "edit" : "add";
  const nic = overlayNic(old, sent);
  assertSettled(engine, verb, vm);
  validateNic(engine, verb, vm, nic);
  assertCardFits(engine, verb, vm, nic);
  const rival = nic.mac !== undefined && nic.mac !== old?.mac && rivalFor(engine, vm.clusterId, nic.mac);
  if (rival) throw conflict(`MAC Address ${nic.mac} is already in use by VM or snapshot: ${rival.settings.name}.`);
  if (vm.run && old?.plugged && nic.plugged && (nic.mac !== old.mac || nic.interface !== old.interface)) {
    throw conflict(
      "Cannot edit Interface. Updating some of the properties is not supported while the interface is plugged into a running virtual machine. Please un-plug the interface, update the properties, and then plug it back.",
    );
  }
  assertNetworkOnHost(engine, vm, nic);
  nic.mac ??= freeMac(engine, "add Interface", vm.clusterId);
  const work = nic.plugged ? "hotPlugNic" : "hotUnplugNic";
  if (vm.run && nic.plugged !== (old?.plugged ?? false) && hostFails(engine, work, nic.name, vm.settings.name, vm.id)) {
    throw badRequest(`Failed to ${nic.plugged ? "activate" : "deactivate"} VM Network Interface.`);
  }
  // The engine lists rows as its database returns them, and there an updated row comes last.
  vm.nics = [...vm.nics.filter((other) => other !== old), nic];
  noteMacs(engine, vm);
  logNic(request, vm, nic, old ? [934, "updated for"] : [932, "added to"]);
  return nic;
}

export function removeNic(request: Request, vm: VmRecord, nic: NicRecord): void {
  request.engine.locks.assertFree("remove Interface", vm.id);
  if (vm.run && nic.plugged)
    throw conflict("Cannot remove Interface. The VM Network Interface is plugged to a running VM.");
  vm.nics = vm.nics.filter((other) => other !== nic);
  logNic(request, vm, nic, [930, "removed from"]);
}

function logNic(request: Request, vm: VmRecord, nic: NicRecord, [code, what]: [number, string]): void {
  const model = nic.interface === "virtio" ? "VirtIO" : nic.interface;
  vmEvent(
    request,
    vm,
    code,
    `Interface ${nic.name} (${model}) was ${what} VM ${vm.settings.name}. (User: ${request.user.name})`,
  );
}
