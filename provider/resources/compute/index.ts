import type { Resource } from "../../lifecycle";
import { affinityGroup } from "./affinity-group";
import { affinityLabel } from "./affinity-label";
import { disk } from "./disk";
import { diskAttachment } from "./disk-attachment";
import { instanceType } from "./instance-type";
import { snapshot } from "./snapshot";
import { tag } from "./tag";
import { template } from "./template";
import { vmPool } from "./vm-pool";

export const computeResources: Resource[] = [
  disk,
  diskAttachment,
  snapshot,
  template,
  vmPool,
  instanceType,
  affinityGroup,
  affinityLabel,
  tag,
];
