/** The `Default` MAC pool, data center and cluster of a new installation. */
import type { Engine, Part } from "../core";
import { newestLevel } from "../inventory/infrastructure/levels";
import { overlay } from "../inventory/rules";
import { addDefaultMacPool } from "../network/mac-pools";
import { DEFAULT_CLUSTER_ID } from "./clusters/checks";
import { blankCluster, putCluster } from "./clusters/clusters";
import { putDataCenter } from "./data-centers";

const DEFAULT_DATA_CENTER_ID = "7fb00eae-fc14-11f1-8fa8-02fc00000001";
const MINIMAL_DOWNTIME_POLICY = "80554327-0569-496b-bdeb-fcbbf52b827b";

function install(engine: Engine): void {
  const version = newestLevel(engine);
  addDefaultMacPool(engine);
  putDataCenter(engine, {
    id: DEFAULT_DATA_CENTER_ID,
    name: "Default",
    description: "The default Data Center",
    local: false,
    version,
    quotaMode: "disabled",
  });
  const cluster = overlay(blankCluster(DEFAULT_CLUSTER_ID, version), {
    name: "Default",
    settings: {
      description: "The default server cluster",
      memory_policy: { transparent_hugepages: { enabled: true } },
      migration: { policy: { id: MINIMAL_DOWNTIME_POLICY } },
      vnc_encryption: false,
    },
  });
  putCluster(engine, cluster, DEFAULT_DATA_CENTER_ID);
}

export const part: Part = { install };
