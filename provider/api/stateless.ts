/** Waits for the snapshot that the engine takes before a stateless VM starts, and rolls back to after it stops. */
import type { Snapshot, Vm } from "../../model";
import type { Engine } from "./engine";

/** The engine leaves the snapshot of a failed roll-back as it is, until the next start. */
const IDLE_LIMIT_MS = 60_000;

interface Machine {
  engine: Engine;
  path: string;
}

function isOn({ status }: Vm): boolean {
  return status !== undefined && status !== "down" && status !== "image_locked";
}

export async function statelessSnapshotOf({ engine, path }: Machine): Promise<Snapshot | undefined> {
  return (await engine.list("Snapshot", `${path}/snapshots`)).find(({ snapshot_type: type }) => type === "stateless");
}

/** For a VM that has stopped. Until this ends the engine accepts changes, and loses them. False if there was no need. */
export async function awaitRollBack(machine: Machine, { stateless, name }: Vm): Promise<boolean> {
  if (!stateless) return false;
  const { engine, path } = machine;
  let busyAt = Date.now();
  const isOver = async (): Promise<boolean> => {
    const snapshot = await statelessSnapshotOf(machine);
    if (!snapshot) return true;
    if (snapshot.snapshot_status === "locked") busyAt = Date.now();
    return Date.now() - busyAt > IDLE_LIMIT_MS || isOn(await engine.get("Vm", path));
  };
  return engine.waitFor(isOver, { doing: `waiting for the stateless VM ${name} to be rolled back` });
}

/** The engine takes no other snapshot of such a VM, and detaches no disk that it was started with. */
export async function runsOnStatelessSnapshot(engine: Engine, vm: Vm): Promise<boolean> {
  if (!isOn(vm) || !(vm.stateless || vm.run_once)) return false;
  return (await statelessSnapshotOf({ engine, path: `vms/${vm.id}` })) !== undefined;
}
