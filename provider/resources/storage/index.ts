import type { Resource } from "../../lifecycle";
import { disk } from "./disk";
import { diskProfile } from "./disk-profile";
import { glusterVolume } from "./gluster-volume";
import { storageDomain } from "./storage-domain";

export const storageResources: Resource[] = [storageDomain, glusterVolume, disk, diskProfile];
