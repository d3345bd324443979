import type { Resource } from "../../lifecycle";
import { glusterVolume } from "../limits/gluster-volume";
import { macPool } from "../limits/mac-pool";
import { cpuProfile, diskProfile } from "../limits/profiles";
import { qos } from "../limits/qos";
import { quota } from "../limits/quota";
import { permission } from "./permission";
import { group, user } from "./principals";
import { role } from "./role";

export const accessResources: Resource[] = [
  role,
  user,
  group,
  permission,
  quota,
  qos,
  macPool,
  diskProfile,
  cpuProfile,
  glusterVolume,
];
