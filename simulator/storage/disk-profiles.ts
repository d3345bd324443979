import { profileRoutes, type ProfileKind } from "../access/qos-profiles";
import type { Part } from "../core";
import { dataCenterIdOfDomain } from "../inventory/infrastructure/queries";
import { diskProfiles, domains } from "../inventory/infrastructure/tables";
import { resolve } from "../inventory/rules";

const KIND: ProfileKind = {
  type: "DiskProfile",
  title: "Disk Profile",
  table: diskProfiles,
  collection: "diskprofiles",
  ownerCollection: "storagedomains",
  ownerMember: "storage_domain",
  qosType: "storage",
  lastOne: "Cannot remove last Disk profile in Storage Domain.",
  dataCenterOf: (engine, owner) => dataCenterIdOfDomain(resolve(domains(engine).all(), owner, "Storage Domain")),
};

export const part: Part = { routes: (router) => profileRoutes(router, KIND) };
