import type { Resource } from "../../lifecycle";

export const infrastructureResources: Resource[] = [];
