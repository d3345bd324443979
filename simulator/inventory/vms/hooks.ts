/** Where other areas take part in what happens to a VM. */
import { Hook, type Engine } from "../../core";
import type { HostRecord } from "../infrastructure/records";
import type { Settings, VmRecord } from "./records";

/** The VM has left its old cluster, and with it its affinity groups and labels. */
export const vmChangedCluster = new Hook<[vm: VmRecord]>();

export interface HostFilter {
  /** As the engine's refusal names it. */
  name: string;
  /** Why the VM cannot run on the host: what follows "because". */
  objection(engine: Engine, vm: VmRecord, host: HostRecord, settings: Settings): string | false | undefined;
}

/** Such as soft affinity. The host with the lowest sum wins. */
export const hostPenalties: ((engine: Engine, vm: VmRecord, host: HostRecord) => number)[] = [];

/** Such as hard affinity. They are asked after those of the scheduler itself. */
export const hostFilters: HostFilter[] = [];
