import { kinds, listed, PropertyError, type PlanStep } from "../../lifecycle";

/** A VM or a template moves between clusters, while its disks stay in their data center. */
export async function refuseOtherDataCenter(
  { known, current, changes, directory }: PlanStep<object, { cluster?: string }>,
  noun: string,
  advice: string,
): Promise<void> {
  const [from, to] = [current?.actual.cluster, known.cluster];
  if (!from || !to || !changes.has("cluster")) return;
  const ids = await Promise.all([from, to].map((id) => directory.holderOf(kinds.cluster, id, kinds.dataCenter)));
  const dataCenters = ids.filter((id) => id !== undefined);
  if (new Set(dataCenters).size < 2) return;
  const names = await Promise.all(
    dataCenters.map(async (id) => (await directory.nameById(kinds.dataCenter, id)) ?? id),
  );
  throw new PropertyError(
    "cluster",
    `A ${noun} moves only within its data center, and these clusters are in two: ${listed(names)}. ${advice}`,
  );
}
