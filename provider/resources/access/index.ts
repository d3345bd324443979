import type { Resource } from "../../lifecycle";
import { permission } from "./permission";
import { group, user } from "./principals";
import { qos } from "./qos";
import { quota } from "./quota";
import { role } from "./role";

export const accessResources: Resource[] = [role, user, group, permission, quota, qos];
