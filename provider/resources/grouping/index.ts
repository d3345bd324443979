import type { Resource } from "../../lifecycle";
import { affinityGroup } from "./affinity-group";
import { affinityLabel } from "./affinity-label";
import { tag } from "./tag";

export const groupingResources: Resource[] = [affinityGroup, affinityLabel, tag];
