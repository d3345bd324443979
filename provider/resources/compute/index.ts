import type { Resource } from "../../lifecycle";
import { disk } from "./disk";
import { diskAttachment } from "./disk-attachment";
import { tag } from "./tag";

export const computeResources: Resource[] = [disk, diskAttachment, tag];
