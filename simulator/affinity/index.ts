import type { Area, Engine } from "../core";
import { clusters, hosts } from "../infrastructure/tables";
import { hostFilters, hostPenalties } from "../vms/power/scheduling";
import { vms } from "../vms/tables";
import { vmChangedCluster } from "../vms/update";
import { groupRoutes } from "./groups";
import { labelRoutes } from "./labels";
import { affinityGroups, labels } from "./records";
import { groupsAgainst } from "./rules";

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
clusters.deleted.on((engine, cluster) => {
  for (const { id } of affinityGroups(engine).by("cluster", cluster.id)) affinityGroups(engine).delete(id);
});

hostFilters.push({
  name: "VmAffinityGroups",
  objection(engine, vm, host) {
    const [group] = groupsAgainst(engine, vm, host.id, true);
    const positive = group?.vmsRule.positive ?? group?.hostsRule.positive;
    return group && `it ${positive ? "did not match positive" : "matched negative"} affinity rules ${group.name}`;
  },
});
hostPenalties.push((engine, vm, host) => groupsAgainst(engine, vm, host.id, false).length);

export const affinityArea: Area = {
  routes(router) {
    groupRoutes(router);
    labelRoutes(router);
  },
};
