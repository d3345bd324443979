import type { HostNic, IpAddressAssignment, IpVersion, NetworkAttachment, UnmanagedNetwork } from "../../../model";
import { href, missing, newId, ref, type Engine, type Request } from "../../core";
import { PHYSICAL_NICS } from "../../inventory/infrastructure/hardware";
import { addressedHost } from "../../inventory/infrastructure/hosts";
import type {
  Addressing,
  AttachmentRecord,
  ConfiguredNetwork,
  HostRecord,
} from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { optionsView } from "./bonds";
import { DEFAULT_MTU } from "./configuration";
import { dotted, report } from "./sync";

export function nicReference(host: HostRecord, name: string): { id: string; href: string } {
  const id = host.nicIds.get(name) ?? newId();
  host.nicIds.set(name, id);
  return { id, href: href("hosts", host.id, "nics", id) };
}

function deviceOf({ nic, vlan }: ConfiguredNetwork): string {
  return vlan === undefined ? nic : `${nic}.${vlan}`;
}

function managing(engine: Engine, host: HostRecord, { name }: ConfiguredNetwork): AttachmentRecord | undefined {
  return host.attachments.find(({ networkId }) => networks(engine).get(networkId)?.vdsmName === name);
}

function macOf({ machine }: HostRecord, nic: string): string {
  const octets = [machine.number, PHYSICAL_NICS.indexOf(nic)].map((octet) => octet.toString(16).padStart(2, "0"));
  return `02:00:00:00:${octets.join(":")}`;
}

function networkDetails(engine: Engine, host: HostRecord, configured: ConfiguredNetwork): HostNic {
  const { ipv4, ipv6 } = configured;
  const leased = host.machine.leasedAddress;
  const lease = { address: leased, netmask: leased.startsWith("127.") ? "255.0.0.0" : "255.255.255.0" };
  const fixed = { address: ipv4.address, gateway: ipv4.gateway, netmask: dotted(ipv4.netmask) };
  const attachment = managing(engine, host, configured);
  return {
    boot_protocol: ipv4.method,
    bridged: configured.bridged,
    custom_configuration: attachment && report(engine, host, attachment).some(({ in_sync }) => !in_sync),
    ip: ipv4.method === "none" ? undefined : { ...(ipv4.method === "static" ? fixed : lease), version: "v4" },
    ipv6: { address: ipv6.address, gateway: ipv6.gateway ?? "::", netmask: ipv6.netmask, version: "v6" },
    ipv6_boot_protocol: ipv6.method,
    properties: attachment?.properties ?? [],
    network: ref(attachment?.networkId),
  };
}

/** The physical NICs, then a device for each VLAN, then the bonds. */
export function nicsOf(engine: Engine, host: HostRecord): HostNic[] {
  if (host.known === "nothing") return [];
  const { bonds, networks: configured } = host.machine.running;
  const device = (name: string, own: HostNic): HostNic => {
    const carried = configured.find((network) => deviceOf(network) === name);
    const master = bonds.find(({ slaves }) => slaves.includes(name))?.name ?? name;
    const mtus = configured.filter((one) => one.nic === master || one === carried).map(({ mtu }) => mtu);
    return {
      ...nicReference(host, name),
      name,
      boot_protocol: "none",
      bridged: false,
      ipv6_boot_protocol: "none",
      mtu: mtus.length > 0 ? Math.max(...mtus) : DEFAULT_MTU,
      ...own,
      ...(carried && networkDetails(engine, host, carried)),
      host: ref(host.id),
    };
  };
  return [
    ...PHYSICAL_NICS.map((name) => device(name, { mac: { address: macOf(host, name) }, speed: 1e9 })),
    ...configured
      .filter(({ vlan }) => vlan !== undefined)
      .map((one) => device(deviceOf(one), { base_interface: one.nic, vlan: { id: one.vlan } })),
    ...bonds.map((bond) =>
      device(bond.name, {
        bonding: { options: optionsView(bond), slaves: bond.slaves.map((slave) => nicReference(host, slave)) },
        mac: { address: macOf(host, bond.slaves.at(-1) ?? "") },
      }),
    ),
  ];
}

export function addressedNic(request: Request): HostNic {
  const nic = nicsOf(request.engine, addressedHost(request)).find(({ id }) => id === request.param("nic"));
  if (!nic) throw missing();
  return nic;
}

function assignmentView({ method, ...ip }: Addressing, version: IpVersion): IpAddressAssignment {
  return { assignment_method: method, ip: { ...ip, version } };
}

export function attachmentView(engine: Engine, host: HostRecord, attachment: AttachmentRecord): NetworkAttachment {
  const { id, nameServers, properties, qos } = attachment;
  const reported = report(engine, host, attachment);
  return {
    id,
    href: href("hosts", host.id, "networkattachments", id),
    dns_resolver_configuration: nameServers && { name_servers: nameServers },
    in_sync: reported.every(({ in_sync }) => in_sync),
    ip_address_assignments: [assignmentView(attachment.ipv4, "v4"), assignmentView(attachment.ipv6, "v6")],
    properties,
    reported_configurations: reported,
    host: ref(host.id),
    host_nic: nicReference(host, attachment.nic),
    network: ref(attachment.networkId),
    qos: qos && { ...qos, type: "hostnetwork" },
  };
}

export function unmanagedNetworksOf(engine: Engine, host: HostRecord): UnmanagedNetwork[] {
  return host.machine.running.networks
    .filter((configured) => !managing(engine, host, configured))
    .map((configured) => ({
      id: Buffer.from(configured.name).toString("hex"),
      name: configured.name,
      host: ref(host.id),
      host_nic: nicReference(host, deviceOf(configured)),
    }));
}
