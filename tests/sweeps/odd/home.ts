/** What the later objects refer to. The default site is used and never changed, so that a lab can keep it. */
import type { Thing } from "./maker";

export interface Home {
  dataCenter: Thing;
  domain: Thing;
  defaultCluster: Thing;
  defaultHost: Thing;
  /** A second cluster of the default data center, for the odd hosts and networks. */
  cluster: Thing;
  /** Odd ones, with no hosts. */
  dataCenters: Thing[];
  clusters: Thing[];
  qos: Record<string, Thing[]>;
  quotas: Thing[];
  tags: Thing[];
}
