import type { Resource } from "../../lifecycle";
import { backup } from "./backup";
import { vmExport } from "./vm-export";

export const backupResources: Resource[] = [backup, vmExport];
