/** What runs inside a VM: how it behaves, what it was given at boot, and what its agent reports. */
import type { Ip, NicConfiguration, ReportedDevice, Vm } from "../../model";
import { defineState, type Engine } from "../core";
import { isWindows } from "../inventory/vms/operating-systems";
import type { GuestBoot, NicRecord, VmRecord } from "../inventory/vms/records";
import { vms } from "../inventory/vms/tables";

export interface Guest {
  /** Without an agent the engine never learns the guest's addresses or name. */
  agent: boolean;
  /** The VM goes to `powering_down` and comes back `up`. */
  ignoresShutdown: boolean;
  /** Without a lease a NIC that has no static address has only its link-local one. */
  getsLease: boolean;
}

const guests = defineState(() => new Map<string, Partial<Guest>>());
const leases = defineState(() => new Map<string, string>());

/** Sets how a guest behaves. `vm` is a name or an id, and need not exist yet; `*` stands for all VMs. */
export function setGuest(engine: Engine, vm: string, guest: Partial<Guest>): void {
  guests(engine).set(vm, { ...guests(engine).get(vm), ...guest });
}

export function guestOf(engine: Engine, vm: VmRecord): Guest {
  const set = guests(engine);
  const usual = { agent: true, ignoresShutdown: false, getsLease: true };
  return { ...usual, ...set.get("*"), ...set.get(vm.settings.name), ...set.get(vm.id) };
}

/** The initialization that the guest got at each boot, oldest first, with the password in clear. */
export function bootsOf(engine: Engine, nameOrId: string): GuestBoot[] {
  const vm = vms(engine).get(nameOrId) ?? vms(engine).by("name", nameOrId)[0];
  if (!vm) throw new Error(`There is no VM ${nameOrId}.`);
  return vm.boots;
}

/** A guest keeps on its disk what it was last told. */
function configuredBy(vm: VmRecord): GuestBoot["initialization"] {
  return vm.boots.findLast((boot) => boot.initialization)?.initialization;
}

function linkLocal(mac: string): string {
  const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] = mac.split(":").map((part) => parseInt(part, 16));
  const groups = [((a ^ 2) << 8) | b, (c << 8) | 0xff, 0xfe00 | d, (e << 8) | f];
  return `fe80::${groups.map((group) => group.toString(16)).join(":")}`;
}

function lease(engine: Engine, mac: string): string {
  const given = leases(engine);
  const address = given.get(mac) ?? `10.200.${Math.floor(given.size / 200)}.${(given.size % 200) + 10}`;
  given.set(mac, address);
  return address;
}

function addressesOf(engine: Engine, vm: VmRecord, nic: NicRecord, configured: NicConfiguration | undefined): Ip[] {
  const mac = nic.mac ?? "";
  if (!nic.linked || !nic.vnicProfileId) return [];
  const ips: Ip[] = [{ address: linkLocal(mac), version: "v6" }];
  if (vm.run?.reported !== "addresses") return ips;
  const protocol = configured?.boot_protocol ?? "dhcp";
  if (protocol === "static") ips.push({ address: configured?.ip?.address, version: "v4" });
  if (protocol === "dhcp" && guestOf(engine, vm).getsLease) ips.push({ address: lease(engine, mac), version: "v4" });
  if (configured?.ipv6_boot_protocol === "static") ips.push({ address: configured.ipv6?.address, version: "v6" });
  return ips;
}

function isReporting(vm: VmRecord): boolean {
  return vm.run !== undefined && vm.run.reported !== "nothing";
}

/** The guest calls its NICs `eth0`, `eth1` and so on, unless cloud-init's configurations name them otherwise. */
export function reportedDevices(engine: Engine, vm: VmRecord): ReportedDevice[] {
  if (!isReporting(vm)) return [];
  const configurations = configuredBy(vm)?.nic_configurations ?? [];
  const renamed = configurations.filter(({ name }) => !/^eth\d+$/.test(name ?? ""));
  return vm.nics
    .filter((nic) => nic.plugged)
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))
    .map((nic, index) => {
      const configured = configurations.find(({ name }) => name === `eth${index}`) ?? renamed.shift();
      const name = configured?.name ?? `eth${index}`;
      const ips = addressesOf(engine, vm, nic, configured);
      const digits = Buffer.from(name + nic.mac).toString("hex");
      return {
        id: digits.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5"),
        name,
        description: "guest reported data",
        type: "network",
        mac: { address: nic.mac },
        ips: ips.length > 0 ? ips : undefined,
        vm: { id: vm.id },
      };
    });
}

export function guestFacts(vm: VmRecord): Pick<Vm, "fqdn" | "guest_operating_system" | "guest_time_zone"> {
  if (!isReporting(vm)) return {};
  const configured = configuredBy(vm);
  return {
    fqdn: configured ? configured.host_name || vm.settings.name : "localhost.localdomain",
    guest_operating_system: { architecture: "x86_64", family: isWindows(vm.settings.osType) ? "Windows" : "Linux" },
    guest_time_zone: { name: configured?.timezone || "UTC" },
  };
}
