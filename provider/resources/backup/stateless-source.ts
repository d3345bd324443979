import { runsOnStatelessSnapshot } from "../../api/stateless";
import { kinds, pathOf, type PlanStep } from "../../lifecycle";

/** For work that needs a snapshot of the VM. A preview only warns, because the same run may yet stop the VM. */
export async function planSnapshotOf(
  { engine, preview, warn }: Pick<PlanStep<object, object>, "engine" | "preview" | "warn">,
  vmId: string | undefined,
  purpose = "",
): Promise<void> {
  const vm = vmId ? await engine.find("Vm", pathOf(kinds.vm, vmId)) : undefined;
  if (!vm || !(await runsOnStatelessSnapshot(engine, vm))) return;
  const problem = `VM ${vm.name} is running stateless, and until it stops the engine takes no snapshot of it${purpose}.`;
  if (!preview) throw new Error(problem);
  warn(problem);
}
