import { Fault, type Engine, type Request } from "../../core";
import type { PoolRow } from "../../inventory/vms/pools";
import type { VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { addVm } from "../../vm/add";
import { startVm } from "../../vm/power/start";

const CALLBACK = { name: "poolCallback", seconds: 2 };

export function membersOf(engine: Engine, pool: PoolRow): VmRecord[] {
  return vms(engine).by("pool", pool.id);
}

/** `web-??` gives `web-01`; a name with no mask gets `-1`. */
export function memberName(poolName: string, number: number): string {
  if (!poolName.includes("?")) return `${poolName}-${number}`;
  return poolName.replace(/\?+/, (mask) => String(number).padStart(mask.length, "0"));
}

export function addMembers(request: Request, pool: PoolRow, count: number): void {
  for (let number = 1, added = 0; added < count; number++) {
    const name = memberName(pool.name, number);
    if (vms(request.engine).by("name", name).length > 0) continue;
    const own = {
      id: undefined,
      name,
      stateless: !pool.stateful,
      use_latest_template_version: pool.useLatestTemplateVersion,
    };
    const source = { cluster: { id: pool.clusterId }, template: { id: pool.templateId } };
    addVm(request, { ...pool.vm, ...own, ...source }, { poolId: pool.id });
    added++;
  }
}

export function isBeingMade(engine: Engine, pool: PoolRow): boolean {
  return membersOf(engine, pool).some(({ status }) => status === "image_locked");
}

/** Runs `then` at the first of the engine's callbacks at which no VM of the pool is being made. */
export function whenMade(engine: Engine, pool: PoolRow, then: () => void): void {
  engine.clock.after(CALLBACK, () => (isBeingMade(engine, pool) ? whenMade(engine, pool, then) : then()));
}

/** Starts stopped VMs until as many run as the pool wants ready. One that cannot start is passed over in silence. */
export function prestart(request: Request, pool: PoolRow): void {
  const members = membersOf(request.engine, pool);
  const lacking = pool.prestartedVms - members.filter(({ run }) => run).length;
  for (const vm of members.filter(({ status }) => status === "down").slice(0, Math.max(0, lacking))) {
    try {
      startVm(request, vm, {});
    } catch (refusal) {
      if (!(refusal instanceof Fault)) throw refusal;
    }
  }
}
