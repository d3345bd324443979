/** A host's addresses on one network. */
import { z } from "zod";
import type { BootProtocol, IpAddressAssignment, NetworkAttachment } from "../../../../model";
import { canonicalIp, choice, integer, ipAddress, propertiesOf, type Some } from "../../../lifecycle";

const { optional } = propertiesOf("IpAddressAssignment");

export const FAMILIES = ["ipv4", "ipv6"] as const;
export type Family = (typeof FAMILIES)[number];

type Addressing = z.ZodObject<{
  method: z.ZodOptional<z.ZodType<BootProtocol>>;
  address: z.ZodOptional<z.ZodType<string>>;
  prefix: z.ZodOptional<z.ZodType<number>>;
  gateway: z.ZodOptional<z.ZodType<string>>;
}>;
export type Addresses = Some<z.output<Addressing>>;

const IPV6_LIMITS = {
  method: " The engine refuses `autoconf` on an EL8 host, which needs `poly_dhcp_autoconf`.",
  gateway: " The engine takes it only on the network with the cluster's `default_route` role.",
};

export function addressing(family: 4 | 6): Addressing {
  const automatic: BootProtocol[] = family === 4 ? ["dhcp"] : ["dhcp", "autoconf", "poly_dhcp_autoconf"];
  const limits = family === 4 ? { method: "", gateway: "" } : IPV6_LIMITS;
  // The method follows from an address, and without one the rest goes.
  const changesWith = ["networks"];
  return z.object({
    method: optional(choice<BootProtocol>(["static", ...automatic, "none"]), {
      description: `How the host gets its address. With an \`address\`, it is \`static\`.${limits.method}`,
      changesWith,
    }),
    address: optional(ipAddress(family), { description: "The static address.", changesWith }),
    prefix: optional(integer({ min: 0, max: family === 4 ? 32 : 128 }), {
      description: `The length of the static address's network prefix, such as ${family === 4 ? 24 : 64}.`,
      changesWith,
    }),
    gateway: optional(ipAddress(family), {
      description: `The gateway of the static address.${limits.gateway}`,
      clear: {},
      changesWith,
    }),
  });
}

/** The engine returns a netmask as it was given: dotted, or as a length. */
function prefixOf(netmask: string): number {
  if (!netmask.includes(".")) return Number(netmask.replace("/", ""));
  return netmask.split(".").reduce((bits, octet) => bits + Number(octet).toString(2).replaceAll("0", "").length, 0);
}

function dotted(prefix: number): string {
  return [0, 8, 16, 24].map((before) => 256 - 2 ** (8 - Math.min(8, Math.max(0, prefix - before)))).join(".");
}

export function addressesOf({ ip_address_assignments: all = [] }: NetworkAttachment, family: Family): Addresses {
  const own = all.find(({ ip }) => `ip${ip?.version ?? "v4"}` === family);
  const method = own?.assignment_method ?? "none";
  if (method !== "static") return { method };
  const { address, netmask, gateway } = own?.ip ?? {};
  return {
    method,
    address: address && canonicalIp(address),
    prefix: netmask ? prefixOf(netmask) : undefined,
    gateway: gateway ? canonicalIp(gateway) : undefined,
  };
}

export function assignmentFor(
  family: Family,
  { method, address, prefix = 0, gateway }: Addresses,
): IpAddressAssignment {
  const version = family === "ipv4" ? "v4" : "v6";
  if (address === undefined) return { assignment_method: method ?? "none", ip: { version } };
  const netmask = family === "ipv4" ? dotted(prefix) : String(prefix);
  return { assignment_method: "static", ip: { version, address, netmask, gateway } };
}
