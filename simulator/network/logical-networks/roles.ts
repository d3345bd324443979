import type { Engine } from "../../core";
import { managementNetworkOf } from "../../inventory/infrastructure/queries";
import type { Assignment, NetworkRecord, NetworkRole } from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { pushToHosts } from "../host-networking/configuration";

const FALL_BACK_TO_MANAGEMENT: NetworkRole[] = ["display", "migration", "default_route"];

/** Each role sits on one network: taking it strips it from its holder, and dropping it hands it back. */
export function assign(engine: Engine, clusterId: string, network: NetworkRecord, next: Assignment | undefined): void {
  const holderOf = (role: NetworkRole): NetworkRecord | undefined =>
    networks(engine).find(({ assignments }) => assignments.get(clusterId)?.roles.has(role));
  const routedBefore = holderOf("default_route");
  for (const role of next?.roles ?? []) holderOf(role)?.assignments.get(clusterId)?.roles.delete(role);
  if (next) network.assignments.set(clusterId, next);
  else network.assignments.delete(clusterId);
  for (const role of FALL_BACK_TO_MANAGEMENT.filter((one) => !holderOf(one))) {
    managementNetworkOf(engine, clusterId)?.assignments.get(clusterId)?.roles.add(role);
  }
  const routed = holderOf("default_route");
  if (routed !== routedBefore) for (const moved of [routedBefore, routed]) if (moved) pushToHosts(engine, moved);
}
