import type { Area } from "../core";
import { backupRoutes } from "./backups";
import { checkpointRoutes } from "./checkpoints";
import { exportRoutes } from "./exports";
import { freezingRoutes } from "./freezing";
import { transferRoutes } from "./transfers";

export const backupArea: Area = {
  routes(router) {
    for (const add of [transferRoutes, backupRoutes, checkpointRoutes, freezingRoutes, exportRoutes]) add(router);
  },
};
