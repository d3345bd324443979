import type { Lookup } from "../lifecycle";
import { resources } from "../resources";
import { listLookup, singleLookup } from "./derived";
import { getClusterLevels, getCpuTypes, getEngine, getEvents } from "./engine";
import { getHostNics, getHostNumaNodes } from "./hosts";
import { getPermissions } from "./permissions";
import { getStatistics } from "./statistics";
import { getHostLuns, getIscsiTargets, getIsoFiles } from "./storage";

const written = [
  getPermissions,
  getEngine,
  getClusterLevels,
  getCpuTypes,
  getEvents,
  getHostNics,
  getHostNumaNodes,
  getHostLuns,
  getIscsiTargets,
  getIsoFiles,
  getStatistics,
];

const derived = resources.flatMap((resource) =>
  resource.kind ? [singleLookup(resource, resource.kind), listLookup(resource, resource.kind)] : [],
);

export const lookups: readonly Lookup[] = [
  ...derived.filter(({ name }) => !written.some((it) => it.name === name)),
  ...written,
];
