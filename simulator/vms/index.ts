import type { Area } from "../core";

export const vmsArea: Area = { routes() {} };
