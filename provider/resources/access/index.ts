import type { Resource } from "../../lifecycle";

export const accessResources: Resource[] = [];
