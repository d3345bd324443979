import type { Area } from "../core";

export const backupArea: Area = { routes() {} };
