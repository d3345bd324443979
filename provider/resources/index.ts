import type { Resource } from "../lifecycle";
import { accessResources } from "./access";
import { backupResources } from "./backup";
import { groupingResources } from "./grouping";
import { networkResources } from "./network";
import { siteResources } from "./site";
import { storageResources } from "./storage";
import { templatesResources } from "./templates";
import { vmResources } from "./vm";

export const resources: readonly Resource[] = [
  ...siteResources,
  ...networkResources,
  ...storageResources,
  ...vmResources,
  ...templatesResources,
  ...groupingResources,
  ...accessResources,
  ...backupResources,
];
