import { defineTable, type Engine } from "../../core";
import { hosts } from "../../inventory/infrastructure/tables";
import { vmChangedCluster } from "../../inventory/vms/hooks";
import { vms } from "../../inventory/vms/tables";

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

function dropMember(engine: Engine, gone: { id: string }): void {
  const rest = (ids: string[]): string[] => ids.filter((id) => id !== gone.id);
  for (const row of [...affinityGroups(engine).all(), ...labels(engine).all()]) {
    Object.assign(row, { vms: rest(row.vms), hosts: rest(row.hosts) });
    if ("vm_labels" in row) Object.assign(row, { vm_labels: rest(row.vm_labels), host_labels: rest(row.host_labels) });
  }
}

vms.deleted.on(dropMember);
vmChangedCluster.on(dropMember);
hosts.deleted.on(dropMember);
labels.deleted.on(dropMember);
