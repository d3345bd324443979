import type { Resource } from "../../lifecycle";
import { cluster } from "./cluster";
import { dataCenter } from "./data-center";
import { host } from "./host";
import { network } from "./network";
import { storageDomain } from "./storage-domain";
import { vnicProfile } from "./vnic-profile";

export const infrastructureResources: Resource[] = [dataCenter, cluster, host, storageDomain, network, vnicProfile];
