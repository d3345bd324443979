import type { Resource } from "../lifecycle";
import { accessResources } from "./access";
import { backupResources } from "./backup";
import { computeResources } from "./compute";
import { infrastructureResources } from "./infrastructure";
import { vmResources } from "./vm";

export const resources: readonly Resource[] = [
  ...infrastructureResources,
  ...vmResources,
  ...computeResources,
  ...accessResources,
  ...backupResources,
];
