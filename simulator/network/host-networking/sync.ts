/** Compares an attachment with what its host reports. */
import type { BootProtocol, ReportedConfiguration } from "../../../model";
import type { Engine } from "../../core";
import type { Addressing, AttachmentRecord, HostRecord } from "../../inventory/infrastructure/records";
import { clusters } from "../../inventory/infrastructure/tables";
import { actual, wanted } from "./configuration";

type Value = string | number | boolean | undefined;

/** A host reports a dotted netmask, also where it was given a prefix length. */
export function dotted(netmask: string | undefined): string | undefined {
  if (netmask === undefined || !/^\d+$/.test(netmask)) return netmask;
  const bits = (octet: number): number => Math.min(8, Math.max(0, Number(netmask) - 8 * octet));
  return [0, 1, 2, 3].map((octet) => 256 - 2 ** (8 - bits(octet))).join(".");
}

function line(name: string, has: Value, wants: Value, in_sync = has === wants): ReportedConfiguration {
  return { actual_value: has?.toString(), expected_value: wants?.toString(), in_sync, name };
}

function protocolName(method: BootProtocol | undefined): string | undefined {
  return method === "static" ? "STATIC_IP" : method?.toUpperCase();
}

function addressLines(
  family: "ipv4" | "ipv6",
  has: Addressing | undefined,
  wants: Addressing,
): ReportedConfiguration[] {
  const protocol = line(`${family}_boot_protocol`, protocolName(has?.method), protocolName(wants.method));
  if (wants.method !== "static" || has?.method !== "static") return [protocol];
  return [
    protocol,
    family === "ipv4"
      ? line("ipv4_netmask", dotted(has.netmask), wants.netmask, dotted(has.netmask) === dotted(wants.netmask))
      : line("ipv6_prefix", has.netmask, wants.netmask),
    line(`${family}_address`, has.address, wants.address),
    line(`${family}_gateway`, has.gateway, wants.gateway),
  ];
}

export function report(engine: Engine, host: HostRecord, attachment: AttachmentRecord): ReportedConfiguration[] {
  const wants = wanted(engine, host, attachment);
  const has = actual(engine, host, attachment);
  const switchType = clusters(engine).get(host.clusterId)?.settings.switch_type?.toUpperCase();
  const qos = [
    line("outAverageLinkShare", has?.qos?.outbound_average_linkshare, wants.qos?.outbound_average_linkshare),
    line("outAverageUpperLimit", has?.qos?.outbound_average_upperlimit, wants.qos?.outbound_average_upperlimit),
    line("outAverageRealTime", has?.qos?.outbound_average_realtime, wants.qos?.outbound_average_realtime),
  ];
  const [hasServers, wantsServers] = [has?.nameServers?.join(), wants.nameServers?.join()];
  const dns = line("dns_configuration", hasServers, wantsServers, !wantsServers || hasServers === wantsServers);
  return [
    line("mtu", has?.mtu, wants.mtu),
    line("bridged", has?.bridged, wants.bridged),
    line("vlan", has?.vlan, wants.vlan),
    line("switchType", switchType, switchType),
    ...addressLines("ipv4", has?.ipv4, wants.ipv4),
    ...addressLines("ipv6", has?.ipv6, wants.ipv6),
    ...((has?.qos ?? wants.qos) ? qos : []),
    ...(wants.defaultRoute ? [dns] : []),
    line("default_route", has?.defaultRoute, wants.defaultRoute),
  ];
}

export function differences(engine: Engine, host: HostRecord, attachment: AttachmentRecord): ReportedConfiguration[] {
  return report(engine, host, attachment).filter(({ in_sync }) => !in_sync);
}
