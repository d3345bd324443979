/** What the real cloud-init makes of a config drive, and where that differs from what was declared. */
import { execFileSync } from "node:child_process";
import { isIP } from "node:net";
import { join } from "node:path";
import { isDeepStrictEqual as same } from "node:util";
import { parse } from "yaml";
import { UNPACKED_CLOUD_INIT } from "../../scripts/cloud-init";
import type { Json } from "../support/driver";

/** The unpacked modules are built for Debian's own Python. */
export function readDrives(drives: Record<string, string>[]): Json[] {
  const script = [join(__dirname, "read-drives.py"), UNPACKED_CLOUD_INIT];
  return JSON.parse(execFileSync("/usr/bin/python3", script, { input: JSON.stringify(drives), encoding: "utf8" }))
    .drives;
}

function subnetsOf({ address = "dhcp", gateway, ipv6Address = "none", ipv6Gateway }: Json) {
  const spelt = (it: string, family: number, via?: string) => (it === "dhcp" ? `dhcp${family}` : `${it} via ${via}`);
  return [
    ...(address === "none" ? [] : [spelt(address, 4, gateway)]),
    ...(ipv6Address === "none" ? [] : [spelt(ipv6Address, 6, ipv6Gateway)]),
  ];
}

function subnetRead({ type, address, prefix, gateway }: Json): string {
  return /^static/.test(type) ? `${address}/${prefix} via ${gateway}` : type.replace(/^dhcp$/, "dhcp4");
}

function networkDifferences({ interfaces = {}, dnsServers = [], dnsSearch = [] }: Json, network: Json) {
  const subnets: Json[] = Object.values(network?.interfaces ?? {}).flat();
  const renderings: Json[] = Object.values(network?.rendered ?? {});
  // Every family of distributions has a renderer of its own, and each must write the value.
  const isRendered = (value: string) => subnets.length > 0 && renderings.every(({ text }) => text?.includes(value));
  const isAsDeclared = ([name, declared]: [string, Json]) =>
    same((network?.interfaces[name] ?? []).map(subnetRead), subnetsOf(declared)) &&
    Object.values<string>(declared)
      .map((it) => it.split("/")[0])
      .filter(isIP)
      .every(isRendered);
  const isInEverySubnet = (key: string, values: string[]) =>
    values.length === 0 || (subnets.length > 0 && subnets.every((subnet) => same(subnet[key], values)));
  return {
    // With no network configuration at all, cloud-init asks DHCP on the first interface.
    interfaces: Object.keys(interfaces).length === 0 || (!!network && Object.entries(interfaces).every(isAsDeclared)),
    dnsServers: isInEverySubnet("dns_nameservers", dnsServers),
    dnsSearch: isInEverySubnet("dns_search", dnsSearch),
  };
}

function arrives(userData: string, config: Json): boolean {
  const declared = parse(userData.replace(/^\uFEFF/, ""), { version: "1.1" }) ?? {};
  return typeof declared === "object" && Object.entries(declared).every(([key, value]) => same(config[key], value));
}

/** The declared inputs that the guest does not get, and those that it gets though they were not declared. */
export function cloudInitDifferences(declared: Json, read: Json): string[] {
  const { hostName, user, password, sshKeys = [], regenerateSshKeys = false, timeZone, userData = "" } = declared;
  const { config } = read;
  const keys = sshKeys.flatMap((it: string) => it.split(/[\r\n]+/)).filter(Boolean);
  // Cloud-init's module for passwords prefers a list to `password`, and takes these two words for a request.
  const isPasswordSet =
    read.user !== null && !config.chpasswd?.users && !config.chpasswd?.list && !/^R(ANDOM)?$/.test(read.password);
  const checks = {
    hostName: same(read.hostName, hostName ? [hostName.split(".")[0], hostName] : [null, null]),
    user: user ? read.user === user : !config.user,
    password: password
      ? read.password === password && isPasswordSet && config.chpasswd?.expire === false
      : !read.password,
    sshKeys: same(read.sshKeys, keys) && (keys.length === 0 || read.user !== null),
    regenerateSshKeys: (config.ssh_deletekeys ?? true) === regenerateSshKeys,
    timeZone: (config.timezone || undefined) === timeZone,
    userData: arrives(userData, config),
    ...networkDifferences(declared, read.network),
  };
  return Object.entries(checks).flatMap(([input, holds]) => (holds ? [] : [input]));
}
