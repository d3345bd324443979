/** What the guest's agent reports. */
import { BlockList, isIP } from "node:net";
import { z } from "zod";
import type { ReportedDevice, Vm } from "../../../../../model";
import { canonicalIp, flag, integer, propertiesOf, text } from "../../../../lifecycle";
import type { Block } from "../block";

const { optional, output } = propertiesOf("Vm");

export const ADDRESS_SECONDS = 600;
export const FOLLOW = ["nics", "reported_devices"];
const changesWith = ["state", "nics", "cloudInit", "waitForAddress", "cluster"];

const unreachable = new BlockList();
unreachable.addSubnet("169.254.0.0", 16);
unreachable.addSubnet("127.0.0.0", 8);
unreachable.addSubnet("fe80::", 10, "ipv6");
unreachable.addAddress("::1", "ipv6");

export const addressProperties = {
  waitForAddress: optional(flag(), {
    description:
      "Makes a create or update of a running VM wait until the guest's agent reports an address on one of its NICs.",
    default: false,
    writeOnly: true,
  }),
  addressTimeout: optional(integer({ min: 1 }), {
    description: "The seconds to wait for that address.",
    default: ADDRESS_SECONDS,
    writeOnly: true,
  }),
  ipAddresses: output(z.array(text()), {
    description:
      "The addresses that the agent reports, without link-local ones: those of the VM's NICs first, IPv4 first.",
    changesWith,
  }),
  fqdn: output(text(), { description: "The guest's name, as its agent reports it.", path: "fqdn", changesWith }),
};

function addressesOf(devices: ReportedDevice[]): string[] {
  return devices
    .toSorted((a, b) => (a.name ?? "").localeCompare(b.name ?? "", "en", { numeric: true }))
    .flatMap(({ ips = [] }) => ips.flatMap(({ address = "" }) => (isIP(address) ? canonicalIp(address) : [])))
    .filter((address) => !unreachable.check(address, isIP(address) === 6 ? "ipv6" : "ipv4"))
    .sort((a, b) => isIP(a) - isIP(b));
}

/** Leaves out the guest's own bridges, such as a container network. */
export function nicAddressesOf({ nics = [], reported_devices: devices = [] }: Vm): string[] {
  return addressesOf(devices.filter(({ mac }) => nics.some((nic) => nic.mac?.address === mac?.address?.toLowerCase())));
}

export const addresses: Block = {
  reads: () => ({ follow: FOLLOW }),
  observe: (vm) => ({ ipAddresses: [...new Set([...nicAddressesOf(vm), ...addressesOf(vm.reported_devices ?? [])])] }),
};
