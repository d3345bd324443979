import type { Resource } from "../../lifecycle";

export const backupResources: Resource[] = [];
