import type { Vm } from "../../../model";
import { atLeast } from "../../api";
import { kinds, pathOf, type Context } from "../../lifecycle";

/** A template or pool keeps its source's CPU profile, and the engine refuses one of another cluster. */
export async function profileIn({ engine }: Context, clusterId: string | undefined): Promise<Pick<Vm, "cpu_profile">> {
  if (!clusterId || !atLeast(await engine.version(), "3.5")) return {};
  const profiles = await engine.list("CpuProfile", `${pathOf(kinds.cluster, clusterId)}/cpuprofiles`);
  const profile = profiles.find(({ qos }) => !qos?.id) ?? profiles[0];
  return profile ? { cpu_profile: { id: profile.id } } : {};
}
