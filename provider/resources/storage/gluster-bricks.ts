/** What the engine asks of a new Gluster volume's cluster and bricks. */
import type { GlusterVolume } from "../../../model";
import { inputName, kinds, PropertyError, type PlanStep } from "../../lifecycle";

interface Layout {
  cluster: string;
  replicaCount?: number;
  bricks: { host: string; directory: string }[];
}

/** The same run may still change the cluster's services and move hosts into it, so those only warn. */
export async function planBricks(step: PlanStep<GlusterVolume, Layout>): Promise<void> {
  const { known, directory, preview, isUnknown, warn } = step;
  const bricks = isUnknown("bricks") ? [] : (known.bricks ?? []);
  const repeatIn = (keys: string[]): number => keys.findIndex((key, at) => keys.indexOf(key) !== at);
  const twin = repeatIn(bricks.map((it) => `${it.host} ${it.directory}`));
  if (twin >= 0) throw new PropertyError(["bricks", twin], "This brick is listed twice.");
  const cluster = preview && known.cluster ? await directory.known(kinds.cluster, known.cluster) : undefined;
  if (!cluster) return;
  if (cluster.gluster_service === false)
    warn(`cluster: The engine makes volumes only in a cluster with the Gluster service, which ${cluster.name} lacks.`);
  for (const [at, { host }] of bricks.entries()) {
    const home = host && (await directory.holderOf(kinds.host, host, kinds.cluster));
    if (home && home !== cluster.id)
      warn(`${inputName(["bricks", at, "host"])}: The engine takes only a host of cluster ${cluster.name}.`);
  }
  const { replicaCount = 1 } = known;
  const crowded = repeatIn(bricks.map(({ host }, at) => `${Math.floor(at / replicaCount)} ${host}`));
  if (cluster.virt_service && crowded >= 0) {
    warn(
      `${inputName(["bricks", crowded, "host"])}: In a cluster that runs VMs, the engine refuses a replica set with ` +
        "two bricks on one host.",
    );
  }
}
