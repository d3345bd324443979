import { profileRoutes, type ProfileKind } from "../access/qos-profiles";
import type { Part } from "../core";
import { clusters, cpuProfiles } from "../inventory/infrastructure/tables";
import { resolve } from "../inventory/rules";

const KIND: ProfileKind = {
  type: "CpuProfile",
  title: "CPU Profile",
  table: cpuProfiles,
  collection: "cpuprofiles",
  ownerCollection: "clusters",
  ownerMember: "cluster",
  qosType: "cpu",
  lastOne: "Cannot remove last CPU profile in Cluster.",
  dataCenterOf: (engine, owner) => resolve(clusters(engine).all(), owner, "Cluster").dataCenterId,
};

export const part: Part = { routes: (router) => profileRoutes(router, KIND) };
