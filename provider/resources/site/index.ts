import type { Resource } from "../../lifecycle";
import { cluster } from "./cluster";
import { cpuProfile } from "./cpu-profile";
import { dataCenter } from "./data-center";
import { host } from "./host";

export const siteResources: Resource[] = [dataCenter, cluster, host, cpuProfile];
