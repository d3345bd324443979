/** The guest's own network configuration. */
import { isIP } from "node:net";
import { z } from "zod";
import type { BootProtocol, Ip, NicConfiguration } from "../../../../../model";
import { canonicalIp, ipAddress, propertiesOf, scalar, text, type Some } from "../../../../lifecycle";

const { optional } = propertiesOf();

function addressing(family: 4 | 6, words: readonly BootProtocol[], example: string): z.ZodType<string> {
  const accepts = `${words.join(", ")}, or an address with its prefix length such as ${example}`;
  const schema = z.string().transform((typed, context) => {
    const word = words.find((it) => it === typed.trim().toLowerCase());
    const [, address = "", length] = /^(.+)\/(\d{1,3})$/.exec(typed.trim()) ?? [];
    if (word) return word;
    if (isIP(address) === family && Number(length) <= (family === 4 ? 32 : 128))
      return `${canonicalIp(address)}/${Number(length)}`;
    context.addIssue({ code: "custom", message: `expected ${accepts}.` });
    return z.NEVER;
  });
  return scalar(schema, { type: "string", accepts });
}

const guestInterface = z.object({
  address: optional(addressing(4, ["dhcp", "none"], "192.0.2.10/24"), {
    description: "The IPv4 address.",
    default: "dhcp",
  }),
  gateway: optional(ipAddress(4), { description: "The IPv4 gateway, for a static address.", engineDefault: "" }),
  ipv6Address: optional(addressing(6, ["dhcp", "autoconf", "none"], "2001:db8::10/64"), {
    description: "The IPv6 address. `autoconf` needs the network protocol `eni`.",
    engineDefault: "none",
  }),
  ipv6Gateway: optional(ipAddress(6), { description: "The IPv6 gateway, for a static address.", engineDefault: "" }),
});

export const guestInterfaces = z.record(
  text({ pattern: /^[\w.:-]{1,15}$/, accepts: "an interface's name in the guest, such as eth0" }),
  guestInterface,
);

type Interface = z.output<typeof guestInterface>;

function netmaskOf(length: number): string {
  return [0, 8, 16, 24].map((start) => 256 - 2 ** (8 - Math.min(8, Math.max(0, length - start)))).join(".");
}

function lengthOf(netmask = ""): string {
  return netmask.includes(".")
    ? String([...Array(33).keys()].find((it) => netmaskOf(it) === netmask) ?? netmask)
    : netmask;
}

function addressOf(protocol: BootProtocol = "none", ip: Ip = {}): string {
  return protocol === "static" ? `${canonicalIp(ip.address ?? "")}/${lengthOf(ip.netmask)}` : protocol;
}

export function readInterfaces(configurations: NicConfiguration[] = []): Record<string, Some<Interface>> {
  return Object.fromEntries(
    configurations.map(({ name = "", boot_protocol, ip, ipv6_boot_protocol, ipv6 }) => [
      name,
      {
        address: addressOf(boot_protocol, ip),
        gateway: ip?.gateway || undefined,
        ipv6Address: addressOf(ipv6_boot_protocol, ipv6),
        ipv6Gateway: ipv6?.gateway ? canonicalIp(ipv6.gateway) : undefined,
      },
    ]),
  );
}

function settingOf(version: "v4" | "v6", spelt: string, gateway: string | undefined): [BootProtocol, Ip | undefined] {
  const [address, length] = spelt.split("/");
  if (length === undefined) return [address === "dhcp" || address === "autoconf" ? address : "none", undefined];
  // The engine also stores an address with no mask, which is sent back as it is.
  const netmask = version === "v4" && /^\d+$/.test(length) ? netmaskOf(Number(length)) : length || undefined;
  return ["static", { version, address, netmask, gateway: gateway || undefined }];
}

export function writeInterfaces(interfaces: Record<string, Interface>): NicConfiguration[] {
  return Object.entries(interfaces).map(([name, { address = "dhcp", gateway, ipv6Address = "none", ipv6Gateway }]) => {
    const [boot_protocol, ip] = settingOf("v4", address, gateway);
    const [ipv6_boot_protocol, ipv6] = ipv6Address === "none" ? [] : settingOf("v6", ipv6Address, ipv6Gateway);
    // The engine's default network protocol refuses any other value of on_boot, and its absence.
    return { name, on_boot: true, boot_protocol, ip, ipv6_boot_protocol, ipv6 };
  });
}
