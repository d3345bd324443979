import type { Resource } from "../../lifecycle";
import { network } from "./logical-network";
import { macPool } from "./mac-pool";
import { vnicProfile } from "./vnic-profile";

export const networkResources: Resource[] = [network, vnicProfile, macPool];
