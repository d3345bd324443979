/** Compatibility levels, and raising a data center's together with its clusters'. */
import type { Cluster, ClusterLevel } from "../../../model";
import { compareVersions, levelOf, versionOf } from "../../api";
import { kinds, listed, orNone, pathOf, PropertyError, type Context } from "../../lifecycle";

export function knownLevels({ engine, memo }: Context): Promise<ClusterLevel[]> {
  return memo.once("ClusterLevel", "for infrastructure", () => orNone(engine.list("ClusterLevel", "clusterlevels")));
}

export async function checkLevel(context: Context, level: string): Promise<void> {
  const levels = (await knownLevels(context)).flatMap(({ id }) => id ?? []).sort(compareVersions);
  if (levels.length > 0 && !levels.includes(level)) {
    throw new PropertyError("version", `"${level}" is not valid: this engine has the versions ${listed(levels)}.`);
  }
}

export async function clustersBelow({ engine }: Context, dataCenter: string, level: string): Promise<Cluster[]> {
  const clusters = await engine.list("Cluster", `${pathOf(kinds.dataCenter, dataCenter)}/clusters`);
  return clusters.filter(({ version }) => compareVersions(levelOf(version), level) < 0);
}

/**
 * The levels that this run's data centers are waiting to take, by id. The engine wants clusters raised first, while
 * a front end shows the provider a cluster only once its data center is done.
 */
export function awaitedLevels({ memo }: Context): Promise<Map<string, string>> {
  return memo.once("awaited levels", "all", async () => new Map<string, string>());
}

/** Raises a data center that is waiting, unless some clusters are still behind. Returns those. */
export function raiseIfReady(context: Context, dataCenter: string): Promise<Cluster[]> {
  return context.exclusive(`level of ${dataCenter}`, async () => {
    const awaited = await awaitedLevels(context);
    const level = awaited.get(dataCenter);
    if (level === undefined) return [];
    const behind = await clustersBelow(context, dataCenter, level);
    if (behind.length > 0) return behind;

    const name = await context.directory.nameById(kinds.dataCenter, dataCenter);
    await context.engine.update(
      "DataCenter",
      pathOf(kinds.dataCenter, dataCenter),
      { version: versionOf(level) },
      { doing: `raising data center ${name} to ${level}` },
    );
    awaited.delete(dataCenter);
    context.memo.forget(kinds.dataCenter.type);
    context.inform(`Data center ${name} is now at ${level}.`);
    return [];
  });
}
