import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { ENUMS } from "../../../../../model";
import {
  canonicalIp,
  choice,
  flag,
  inputName,
  ipAddress,
  propertiesOf,
  text,
  type ValidateStep,
} from "../../../../lifecycle";
import type { VmValues } from "../block";
import { guestInterfaces, readInterfaces, writeInterfaces } from "./interfaces";
import { column, fileText, linesOf, wordsOf } from "./text";

const { optional } = propertiesOf("Initialization");

export const cloudInitSchema = z.object({
  hostName: optional(text({ pattern: /^[\w.-]*$/, maxLength: 255, accepts: "a host name" }), {
    description: "The guest's host name.",
    defaultText: "the VM's name",
    path: "host_name",
  }),
  user: optional(column(), { description: "The account for the password and the keys.", path: "user_name" }),
  password: optional(text(), {
    description: "That account's password.",
    path: "root_password",
    secret: true,
    writeOnly: true,
  }),
  sshKeys: optional(z.array(fileText()), {
    description: "Public keys that may log in. An entry can be a whole file of them.",
    read: ({ authorized_ssh_keys: keys }) => linesOf(keys ?? ""),
    write: (keys) => ({ authorized_ssh_keys: linesOf(...keys).join("\n") }),
    same: (wanted, actual) => isDeepStrictEqual(linesOf(...wanted), linesOf(...actual)),
  }),
  regenerateSshKeys: optional(flag(), {
    description: "Gives the guest new host keys.",
    path: "regenerate_ssh_keys",
    engineDefault: false,
  }),
  timeZone: optional(column(40), { description: "The guest's time zone, such as `Europe/Paris`.", path: "timezone" }),
  interfaces: optional(guestInterfaces, {
    description: "Addresses by the interface's name in the guest, such as `eth0`.",
    read: ({ nic_configurations: configurations }) => readInterfaces(configurations),
    write: (interfaces) => ({ nic_configurations: writeInterfaces(interfaces) }),
  }),
  dnsServers: optional(z.array(ipAddress()), {
    description: "The name servers.",
    read: ({ dns_servers: servers }) => wordsOf(servers)?.map(canonicalIp),
    write: (servers) => ({ dns_servers: servers.join(" ") }),
  }),
  dnsSearch: optional(z.array(text({ pattern: /^[^\s,]+$/, accepts: "one domain name" })), {
    description: "The search domains.",
    read: ({ dns_search: domains }) => wordsOf(domains),
    write: (domains) => ({ dns_search: domains.join(" ") }),
  }),
  networkProtocol: optional(choice(ENUMS.CloudInitNetworkProtocol), {
    description: "How the addresses are handed over. Old versions of cloud-init need `eni`.",
    read: ({ cloud_init_network_protocol: protocol }) => protocol ?? "openstack_metadata",
    write: (protocol) => ({ cloud_init_network_protocol: protocol }),
    engineDefault: "openstack_metadata",
  }),
  userData: optional(fileText(), {
    description:
      "Cloud-config YAML, which the engine appends to what it generates: no script, and no `---` line. Engine users can read it.",
    path: "custom_script",
  }),
});

export function validateCloudInit({ known: { cloudInit }, isUnknown, problem }: ValidateStep<VmValues>): void {
  if (cloudInit?.sshKeys?.some((key) => key.includes("PRIVATE KEY")))
    problem("cloudInit.sshKeys", "This is a private key. Give the public one, from the .pub file.");
  for (const [name, settings = {}] of Object.entries(cloudInit?.interfaces ?? {})) {
    const path = ["cloudInit", "interfaces", name];
    for (const [gateway, address] of [
      ["gateway", "address"],
      ["ipv6Gateway", "ipv6Address"],
    ] as const) {
      if (settings[gateway] && !settings[address]?.includes("/") && !isUnknown([...path, address]))
        problem([...path, gateway], `It needs a static ${address}.`);
    }
    if (
      settings.ipv6Address === "autoconf" &&
      cloudInit?.networkProtocol !== "eni" &&
      !isUnknown("cloudInit.networkProtocol")
    )
      problem(
        [...path, "ipv6Address"],
        `The engine takes "autoconf" only with the ${inputName("networkProtocol")} "eni".`,
      );
  }
}
