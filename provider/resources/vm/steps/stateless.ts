import { awaitRollBack } from "../../../api/stateless";
import { kinds, pathOf, type Context } from "../../../lifecycle";
import { isOn } from "../inputs/block";

/** For the resources that work on a VM which they do not own. */
export async function awaitRollBackOf({ engine }: Pick<Context, "engine">, vmId: string): Promise<void> {
  const path = pathOf(kinds.vm, vmId);
  const vm = await engine.find("Vm", path);
  if (vm && !isOn(vm)) await awaitRollBack({ engine, path }, vm);
}
