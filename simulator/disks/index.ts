import type { Area } from "../core";

export const disksArea: Area = { routes() {} };
