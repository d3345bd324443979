/** Which VMs hold which MAC addresses. */
import { conflict, defineState, newId, type Engine } from "../../core";
import { allocateMac, macPoolOfCluster } from "../../inventory/infrastructure/mac-addresses";
import type { NicRecord, VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";

/** Holders are only ever added; `holderOf` looks whether they still have the address. */
const holders = defineState(() => new Map<string, Set<string>>());

export function noteMacs(engine: Engine, vm: VmRecord): void {
  for (const { mac } of vm.nics) {
    if (mac) holders(engine).set(mac, (holders(engine).get(mac) ?? new Set<string>()).add(vm.id));
  }
}

function holderOf(engine: Engine, clusterId: string, mac: string): VmRecord | undefined {
  const pool = macPoolOfCluster(engine, clusterId);
  return [...(holders(engine).get(mac) ?? [])]
    .flatMap((id) => vms(engine).get(id) ?? [])
    .find((vm) => macPoolOfCluster(engine, vm.clusterId) === pool && vm.nics.some((nic) => nic.mac === mac));
}

/** The VM whose use of the address forbids another. */
export function rivalFor(engine: Engine, clusterId: string, mac: string): VmRecord | undefined {
  return macPoolOfCluster(engine, clusterId)?.allowDuplicates ? undefined : holderOf(engine, clusterId, mac);
}

export function freeMac(engine: Engine, action: string, clusterId: string, taken: NicRecord[] = []): string {
  const isUsed = (mac: string): boolean => !!holderOf(engine, clusterId, mac) || taken.some((nic) => nic.mac === mac);
  const mac = allocateMac(engine, clusterId, isUsed);
  if (!mac) throw conflict(`Cannot ${action}. Not enough MAC addresses left in MAC Address Pool.`);
  return mac;
}

/** Copies with new ids and addresses. */
export function freshNics(engine: Engine, clusterId: string, nics: NicRecord[]): NicRecord[] {
  const copies: NicRecord[] = [];
  for (const nic of nics) copies.push({ ...nic, id: newId(), mac: freeMac(engine, "add VM", clusterId, copies) });
  return copies;
}
