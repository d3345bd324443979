import type { Vm, VmPoolType } from "../../../model";
import { defineTable } from "../../core";

export interface PoolRow {
  id: string;
  name: string;
  description: string;
  comment?: string;
  clusterId: string;
  templateId: string;
  type: VmPoolType;
  stateful: boolean;
  autoStorageSelect: boolean;
  maxUserVms: number;
  prestartedVms: number;
  useLatestTemplateVersion: boolean;
  /** A change of `useLatestTemplateVersion` is still under way in its VMs. */
  isUpdatingVms?: boolean;
  /** What its VMs get beyond the template's settings. */
  vm?: Vm;
  /** Its last VM has gone under the next read, which has counted that VM and then does not find it. */
  isTorn?: boolean;
}

export const pools = defineTable<PoolRow>();
