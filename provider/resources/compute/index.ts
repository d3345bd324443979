import type { Resource } from "../../lifecycle";
import { tag } from "./tag";

export const computeResources: Resource[] = [tag];
