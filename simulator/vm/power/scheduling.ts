import { badRequest, conflict, type Engine } from "../../core";
import {
  EMULATED_MACHINES,
  HOST_CPU_COUNT,
  HOST_MEMORY,
  HOST_RESERVED_MEMORY,
  HOST_TOPOLOGY,
  MIB,
  site,
} from "../../inventory/infrastructure/hardware";
import { hostsUp, missingNetworks } from "../../inventory/infrastructure/queries";
import type { HostRecord } from "../../inventory/infrastructure/records";
import { clusters, vnicProfiles } from "../../inventory/infrastructure/tables";
import { hostFilters, hostPenalties, type HostFilter } from "../../inventory/vms/hooks";
import type { Settings, VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { cpusOf } from "../cpu-sets";
import { cpuCount } from "../settings";

/** What the host's own system has in use. */
const HOST_SYSTEM_MB = 1440;

function takenMb(engine: Engine, host: HostRecord, key: "memoryMb" | "guaranteedMb"): number {
  return vms(engine)
    .by("host", host.id)
    .reduce((sum, vm) => sum + vm.settings[key], 0);
}

function memoryObjection(engine: Engine, vm: VmRecord, host: HostRecord, settings: Settings): string | false {
  const percent = clusters(engine).get(vm.clusterId)?.settings.memory_policy?.over_commit?.percent || 100;
  const physicalMb = HOST_MEMORY / MIB - HOST_SYSTEM_MB - takenMb(engine, host, "guaranteedMb");
  const schedulableMb =
    ((HOST_MEMORY * percent) / 100 - HOST_RESERVED_MEMORY) / MIB - takenMb(engine, host, "memoryMb");
  const shortMb = settings.guaranteedMb > physicalMb ? physicalMb : settings.memoryMb > schedulableMb && schedulableMb;
  return shortMb !== false && `its available memory is too low (${Math.trunc(shortMb)} MB) to run the VM`;
}

function pinningObjection(settings: Settings): string | false {
  const { cpuPinningPolicy: policy, threads, vcpuPins } = settings;
  const isExclusive = policy === "dedicated" || policy === "isolate_threads";
  // One core always stays shared.
  if (
    (isExclusive && cpuCount(settings) >= HOST_CPU_COUNT) ||
    (policy === "dedicated" && threads > HOST_TOPOLOGY.threads)
  )
    return "it doesn't have enough CPUs for the dedicated CPU policy that the VM is set with.";
  const absent = new Set(vcpuPins.flatMap(({ cpu_set }) => cpusOf(cpu_set)).filter((cpu) => cpu >= HOST_CPU_COUNT));
  return (
    absent.size > 0 &&
    `it is either missing online CPU core(s) or the requested CPU core(s) are exclusively pinned by another VM. Unavailable cores are: ${[...absent].join(", ")}`
  );
}

const OWN_FILTERS: HostFilter[] = [
  {
    name: "PinToHost",
    objection: (_engine, _vm, host, { affinity, pinnedHostIds }) =>
      affinity === "pinned" &&
      pinnedHostIds.length > 0 &&
      !pinnedHostIds.includes(host.id) &&
      "the host is not present in the pinning list.",
  },
  {
    name: "CPU",
    objection: (_engine, _vm, _host, { sockets, cores }) =>
      sockets * cores > HOST_CPU_COUNT && "it has an insufficient amount of CPU cores to run the VM",
  },
  { name: "Memory", objection: memoryObjection },
  { name: "CpuPinning", objection: (_engine, _vm, _host, settings) => pinningObjection(settings) },
  {
    name: "Emulated-Machine",
    objection: (_engine, _vm, _host, { customEmulatedMachine: machine }) =>
      machine !== undefined &&
      !EMULATED_MACHINES.includes(machine) &&
      `it doesn't support the emulated machine '${machine}' which is required by the VM. Host supported emulated machines are: ${EMULATED_MACHINES.join(",")}.`,
  },
  {
    name: "HugePages",
    objection: (engine, _vm, _host, { customProperties }) =>
      !site(engine).hasHugePages &&
      customProperties.some(({ name, value }) => name === "hugepages" && Number(value) > 0) &&
      "there are not enough free huge pages to run the VM",
  },
  {
    name: "Network",
    objection(engine, vm, host) {
      const wanted = vm.nics.flatMap(
        (nic) => (nic.plugged && vnicProfiles(engine).get(nic.vnicProfileId)?.networkId) || [],
      );
      const lacking = missingNetworks(engine, host, wanted).map(({ name }) => name);
      return lacking.length > 0 && `network(s) ${lacking.join(", ")} are missing`;
    },
  },
];

/** A host for a VM, other than the one it is on: a preferred one if it can be, and else the emptiest. */
export function chooseHost(engine: Engine, action: string, vm: VmRecord, settings = vm.settings): HostRecord {
  const candidates = hostsUp(engine, vm.clusterId).filter((host) => host.id !== vm.run?.hostId);
  if (candidates.length === 0) {
    throw badRequest("There are no hosts to use. Check that the cluster contains at least one host in Up state.");
  }
  const objections: string[] = [];
  const fitting = candidates.filter((host) =>
    [...OWN_FILTERS, ...hostFilters].every(({ name, objection }) => {
      const cause = objection(engine, vm, host, settings);
      if (cause) objections.push(`The host ${host.name} did not satisfy internal filter ${name} because ${cause}.`);
      return !cause;
    }),
  );
  const [best] = fitting
    .map((host) => ({
      host,
      other: Number(!settings.pinnedHostIds.includes(host.id)),
      penalty: hostPenalties.reduce((sum, penalty) => sum + penalty(engine, vm, host), 0),
      load: takenMb(engine, host, "memoryMb"),
    }))
    .sort((a, b) => a.other - b.other || a.penalty - b.penalty || a.load - b.load);
  if (best) return best.host;
  throw conflict(
    `Cannot ${action}. There is no host that satisfies current scheduling constraints. See below for details:`,
    ...objections,
  );
}
