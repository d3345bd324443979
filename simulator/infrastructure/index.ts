import type { Area, Engine } from "../core";
import { DEFAULT_CLUSTER_ID } from "./clusters/checks";
import { blankCluster, clusterRoutes, putCluster } from "./clusters/clusters";
import { schedulingPolicyRoutes } from "./clusters/scheduling-policies";
import { dataCenterRoutes, putDataCenter } from "./data-centers";
import { hostNetworkingRoutes } from "./host-networking/routes";
import { hostActionRoutes } from "./hosts/actions";
import { hostRoutes } from "./hosts/hosts";
import { lunRoutes } from "./hosts/luns";
import { powerRoutes } from "./hosts/power";
import { statisticRoutes } from "./hosts/statistics";
import { newestLevel } from "./levels";
import { addDefaultMacPool, macPoolRoutes } from "./limits/mac-pools";
import { profileRoutes } from "./limits/profiles";
import { qosRoutes } from "./limits/qos";
import { quotaRoutes } from "./limits/quotas";
import { assignmentRoutes } from "./networks/assignments";
import { networkFilterRoutes } from "./networks/filters";
import { networkLabelRoutes } from "./networks/labels";
import { networkRoutes } from "./networks/networks";
import { vnicProfileRoutes } from "./networks/vnic-profiles";
import { overlay } from "./rules";
import { attachedDomainRoutes } from "./storage/attached";
import { connectionRoutes } from "./storage/connections";
import { domainRoutes } from "./storage/domains";
import { glusterVolumeRoutes } from "./storage/gluster-volumes";

export { SiteControls } from "./controls";

const DEFAULT_DATA_CENTER_ID = "7fb00eae-fc14-11f1-8fa8-02fc00000001";
const MINIMAL_DOWNTIME_POLICY = "80554327-0569-496b-bdeb-fcbbf52b827b";

const ROUTES = [
  dataCenterRoutes,
  clusterRoutes,
  schedulingPolicyRoutes,
  hostRoutes,
  hostActionRoutes,
  powerRoutes,
  statisticRoutes,
  lunRoutes,
  hostNetworkingRoutes,
  networkRoutes,
  networkLabelRoutes,
  assignmentRoutes,
  vnicProfileRoutes,
  networkFilterRoutes,
  domainRoutes,
  attachedDomainRoutes,
  connectionRoutes,
  glusterVolumeRoutes,
  macPoolRoutes,
  qosRoutes,
  quotaRoutes,
  profileRoutes,
];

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

export const infrastructureArea: Area = {
  routes(router) {
    for (const addRoutes of ROUTES) addRoutes(router);
  },
  install,
};
