import type { Resource } from "../../lifecycle";

export const vmResources: Resource[] = [];
