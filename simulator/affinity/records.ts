import { defineTable } from "../core";

export interface Rule {
  /** Absent while the rule is disabled: it then has no polarity to remember. */
  positive?: boolean;
  enforcing: boolean;
}

export interface GroupRow {
  id: string;
  clusterId: string;
  name: string;
  description?: string;
  priority: number;
  vmsRule: Rule;
  hostsRule: Rule;
  vms: string[];
  hosts: string[];
  vm_labels: string[];
  host_labels: string[];
}

export interface LabelRow {
  id: string;
  name: string;
  readOnly: boolean;
  hasImplicitGroup: boolean;
  vms: string[];
  hosts: string[];
}

export const affinityGroups = defineTable<GroupRow, "cluster">({ cluster: (group) => group.clusterId });
export const labels = defineTable<LabelRow>();
