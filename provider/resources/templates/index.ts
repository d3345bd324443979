import type { Resource } from "../../lifecycle";
import { instanceType } from "./instance-type";
import { template } from "./template";
import { vmPool } from "./vm-pool";

export const templatesResources: Resource[] = [template, vmPool, instanceType];
