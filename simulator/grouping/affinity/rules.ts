import { conflict, type Engine } from "../../core";
import { hostFilters, hostPenalties } from "../../inventory/vms/hooks";
import { vms } from "../../inventory/vms/tables";
import { affinityGroups, labels, type GroupRow } from "./records";

/** A group's VMs or hosts, with those that its labels bring. */
export function membersOf(engine: Engine, group: GroupRow, kind: "vms" | "hosts"): string[] {
  const labelled = group[kind === "vms" ? "vm_labels" : "host_labels"].flatMap(
    (id) => labels(engine).get(id)?.[kind] ?? [],
  );
  return [...new Set([...group[kind], ...labelled])];
}

/** Refuses a group with which enforcing rules would keep two VMs both together and apart. */
export function assertNoCollision(engine: Engine, changed: GroupRow): void {
  const others = affinityGroups(engine)
    .by("cluster", changed.clusterId)
    .filter(({ id }) => id !== changed.id);
  const enforcing = [...others, changed].filter(({ vmsRule }) => vmsRule.enforcing);
  let together: string[][] = [];
  for (const group of enforcing.filter(({ vmsRule }) => vmsRule.positive)) {
    const members = membersOf(engine, group, "vms");
    const joined = together.filter((set) => set.some((id) => members.includes(id)));
    together = [...together.filter((set) => !joined.includes(set)), [...new Set([...members, ...joined.flat()])]];
  }
  const names = (ids: string[]): string => ids.map((id) => vms(engine).get(id)?.settings.name).join(",");
  for (const group of enforcing.filter(({ vmsRule }) => vmsRule.positive === false)) {
    const apart = membersOf(engine, group, "vms");
    const clash = together.find((set) => set.filter((id) => apart.includes(id)).length > 1);
    if (!clash) continue;
    throw conflict(
      `Affinity Group collision detected in unified affinity group of VMs:\n${names(clash)}\n` +
        ` and negative affinity group:\n${group.name} \n with VMs:\n ${names(apart)}`,
    );
  }
}

/** Whether running this VM on that host goes against one of the group's rules, or one of its enforcing rules. */
function breaks(engine: Engine, group: GroupRow, vmId: string, hostId: string, onlyEnforcing: boolean): boolean {
  const { vmsRule, hostsRule } = group;
  const members = membersOf(engine, group, "vms");
  if (!members.includes(vmId)) return false;
  const listed = membersOf(engine, group, "hosts");
  if (hostsRule.positive !== undefined && (hostsRule.enforcing || !onlyEnforcing) && listed.length > 0) {
    if (listed.includes(hostId) !== hostsRule.positive) return true;
  }
  if (vmsRule.positive === undefined || (onlyEnforcing && !vmsRule.enforcing)) return false;
  const peerHosts = members.flatMap((id) => (id === vmId ? [] : (vms(engine).get(id)?.run?.hostId ?? [])));
  return peerHosts.some((peerHost) => (peerHost === hostId) !== vmsRule.positive);
}

export function isBroken(engine: Engine, group: GroupRow): boolean {
  return membersOf(engine, group, "vms").some((id) => {
    const hostId = vms(engine).get(id)?.run?.hostId;
    return hostId !== undefined && breaks(engine, group, id, hostId, false);
  });
}

/** For the scheduler: the groups that running the VM on the host would break. */
export function groupsAgainst(
  engine: Engine,
  vm: { id: string; clusterId: string },
  hostId: string,
  onlyEnforcing: boolean,
): GroupRow[] {
  return affinityGroups(engine)
    .by("cluster", vm.clusterId)
    .filter((group) => breaks(engine, group, vm.id, hostId, onlyEnforcing));
}

hostFilters.push({
  name: "VmAffinityGroups",
  objection(engine, vm, host) {
    const [group] = groupsAgainst(engine, vm, host.id, true);
    const positive = group?.vmsRule.positive ?? group?.hostsRule.positive;
    return group && `it ${positive ? "did not match positive" : "matched negative"} affinity rules ${group.name}`;
  },
});
hostPenalties.push((engine, vm, host) => groupsAgainst(engine, vm, host.id, false).length);
