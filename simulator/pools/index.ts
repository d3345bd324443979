import type { Area } from "../core";
import { moreVmFields } from "../vms";
import { installInstanceTypes, instanceTypeRoutes } from "./instance-types";
import { poolRoutes } from "./pools";
import { pools } from "./records";

moreVmFields.set("pool", (engine, vm) => pools(engine).get(vm.poolId)?.name);

export const poolsArea: Area = {
  routes(router) {
    poolRoutes(router);
    instanceTypeRoutes(router);
  },
  install: installInstanceTypes,
};
