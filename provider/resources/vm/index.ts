import type { Resource } from "../../lifecycle";
import { diskAttachment } from "./disk-attachment";
import { snapshot } from "./snapshot";
import { vm } from "./vm";

export const vmResources: Resource[] = [vm, diskAttachment, snapshot];
