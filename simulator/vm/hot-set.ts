/** Changing the sockets and memory of a VM that is up. A failure is only an event: the update still answers 200. */
import { badRequest, conflict, logEvent, newId, type Request } from "../core";
import { HOST_CPU_COUNT } from "../inventory/infrastructure/hardware";
import { hosts } from "../inventory/infrastructure/tables";
import { aboutVm, AS_ERROR } from "../inventory/vms/events";
import { HOST_ERROR, hostFails } from "../inventory/vms/host-work";
import { canUnplugCpus, OPERATING_SYSTEMS } from "../inventory/vms/operating-systems";
import type { Run, Settings, VmRecord } from "../inventory/vms/records";
import { memoryAboveMaximum } from "./validation";

const ACTION = "edit VM";
const EXCLUSIVE_POLICIES: Record<string, string> = { dedicated: "DEDICATED", isolate_threads: "ISOLATE_THREADS" };

export function changesOnlySockets(now: Settings, wanted: Settings): boolean {
  return now.cores === wanted.cores && now.threads === wanted.threads;
}

/** What a plain update of a running VM is refused for. */
export function validateHotSet(request: Request, vm: VmRecord, wanted: Settings): void {
  const now = vm.settings;
  if (wanted.sockets * wanted.cores > HOST_CPU_COUNT) {
    throw badRequest("The requested number of vCPUs is not available on the host the VM is running on");
  }
  const exclusive = EXCLUSIVE_POLICIES[now.cpuPinningPolicy];
  if (exclusive && wanted.sockets * wanted.cores !== now.sockets * now.cores) {
    throw badRequest(`Hot plugging a CPU is not supported with the CPU pinning policy ${exclusive}.`);
  }
  const pendingMb = vm.nextRun?.memoryMb ?? now.memoryMb;
  if (pendingMb !== now.memoryMb && pendingMb !== wanted.memoryMb) {
    throw badRequest("Cannot hot change memory because memory next run configuration already exists.");
  }
  const addedMb = wanted.memoryMb - now.memoryMb;
  const stepMb = now.architecture === "ppc64" ? 256 : 128;
  if (addedMb > 0 && addedMb % stepMb !== 0) {
    throw badRequest(`Cannot ${ACTION}. Amount of added memory (${addedMb}MiB) is not dividable by ${stepMb}MiB.`);
  }
  if (wanted.memoryMb > now.maxMemoryMb) throw memoryAboveMaximum(ACTION, wanted.memoryMb, now.maxMemoryMb);
  if (addedMb !== 0 && now.customProperties.some(({ name }) => name === "hugepages")) {
    throw conflict(`Cannot ${ACTION}. Memory hot set is not supported for virtual machines with huge pages.`);
  }
  const host = hosts(request.engine).get(vm.run?.hostId);
  if (
    host &&
    wanted.affinity === "pinned" &&
    wanted.pinnedHostIds.length > 0 &&
    !wanted.pinnedHostIds.includes(host.id)
  ) {
    throw conflict(
      `Cannot ${ACTION}. Running VM is hosted on ${host.name}. Include ${host.name} in dedicated hosts, or migrate VM to dedicated host prior to pinning.`,
    );
  }
}

/** The inner command has a correlation id of its own, so a search by the request's misses the event. */
function logFailure(request: Request, vm: VmRecord, code: number, description: string): void {
  const { id, name } = request.user;
  const entry = { ...aboutVm(request.engine, vm), ...AS_ERROR, user: { id, name }, code, description };
  logEvent(request.engine, { ...entry, correlation_id: newId().slice(0, 8) });
}

/** Returns the sockets that the VM has afterwards. */
export function hotSetSockets(request: Request, vm: VmRecord, wanted: Settings): number {
  const { name, sockets, osType, architecture } = vm.settings;
  if (wanted.sockets === sockets) return sockets;
  let cause: string | undefined;
  if (wanted.sockets < sockets && !canUnplugCpus(osType)) {
    const system = OPERATING_SYSTEMS.get(osType)?.description;
    cause = `Hot un-plugging a CPU is not supported for the guest OS ${system} and architecture ${architecture}.`;
  } else if (hostFails(request.engine, "hotPlugCpu", name, vm.id)) cause = HOST_ERROR;
  if (!cause) return wanted.sockets;
  logFailure(request, vm, 2034, `Failed to hot set number of CPUS to VM ${name}. Underlying error message: ${cause}`);
  return sockets;
}

/** Returns the memory that the VM has afterwards. Shrinking can only take out whole devices that were hot-added. */
export function hotSetMemory(request: Request, vm: VmRecord, run: Run, wanted: Settings): Partial<Settings> {
  const { name, guaranteedMb } = vm.settings;
  let { memoryMb } = vm.settings;
  if (wanted.memoryMb === memoryMb) return { guaranteedMb: wanted.guaranteedMb };
  if (hostFails(request.engine, "hotPlugMemory", name, vm.id)) {
    logFailure(request, vm, 2040, `Failed to hot set memory to VM ${name}. Underlying error message: ${HOST_ERROR}`);
    return { guaranteedMb: Math.min(wanted.guaranteedMb, memoryMb) };
  }
  if (wanted.memoryMb > memoryMb) {
    run.dimmsMb.push(wanted.memoryMb - memoryMb);
    return { memoryMb: wanted.memoryMb, guaranteedMb: wanted.guaranteedMb };
  }
  const kept: number[] = [];
  for (const size of run.dimmsMb.toSorted((a, b) => b - a)) {
    if (memoryMb - size >= wanted.memoryMb) memoryMb -= size;
    else kept.push(size);
  }
  if (kept.length === run.dimmsMb.length) {
    logFailure(request, vm, 2048, `Hot unplug of memory from VM ${name} failed: no suitable memory device.`);
    return { guaranteedMb };
  }
  run.dimmsMb = kept;
  return { memoryMb, guaranteedMb: wanted.guaranteedMb };
}
