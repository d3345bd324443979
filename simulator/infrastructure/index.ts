import type { Area } from "../core";

export const infrastructureArea: Area = { routes() {} };
