/** Warns in a preview of what the engine will refuse because of a network's clusters and hosts. */
import type { Network } from "../../../../model";
import { compareVersions, levelOf } from "../../../api";
import { describeAll, kinds, listed, outcomeOf, warnOfRefusal, type PlanStep } from "../../../lifecycle";
import { warnOfIdleQos } from "../../access/qos-profiles";
import { carriersOf } from "../on-hosts";
import { assignmentsOf, ROLES } from "./assignments";
import type { NetworkValues } from "./properties";

type Step = PlanStep<Network, NetworkValues>;

async function foreseeIsolation(step: Step, index: number, id: string): Promise<void> {
  const { name, version, switch_type } = (await step.directory.known(kinds.cluster, id)) ?? {};
  const lack =
    switch_type === "ovs"
      ? "uses Open vSwitch"
      : version && compareVersions(levelOf(version), "4.5") < 0 && "is below version 4.5";
  if (lack)
    warnOfRefusal(
      step,
      ["clusters", index],
      `The network isolates ports, and cluster ${name} ${lack}`,
      "that changes first",
    );
}

async function foreseeRoles(step: Step, network: Network, index: number, cluster: string): Promise<void> {
  const wanted = step.known.clusters?.[index];
  const at = (input: string): (string | number)[] => ["clusters", index, input];
  if (wanted?.required === false && step.changes.has(at("required"))) {
    const { usages } = (await assignmentsOf(step, network, [cluster])).get(cluster) ?? {};
    if (usages?.includes("management"))
      warnOfRefusal(step, at("required"), "It is false on the cluster's management network", "another takes that role");
  }
  const [role] = ROLES.find(([input]) => wanted?.[input] && step.changes.has(at(input))) ?? [];
  if (!role) return;
  const bare = (await carriersOf(step, network)).filter(
    ({ host, attachment: { ip_address_assignments: all = [] } }) =>
      host.cluster?.id === cluster && all.every(({ assignment_method = "none" }) => assignment_method === "none"),
  );
  const names = listed(
    describeAll(
      "host",
      bare.map(({ host }) => host),
    ),
  );
  if (names) warnOfRefusal(step, at(role), `The network has no address on ${names}`, "it gets one first");
}

export async function foresee(step: Step): Promise<void> {
  const { known, changes, current } = step;
  if (changes.has("qos")) await warnOfIdleQos(step, "hostnetwork", known.dataCenter, known.qos);
  for (const [index, { cluster }] of (known.clusters ?? []).entries()) {
    if (!cluster || !changes.has(["clusters", index])) continue;
    if (outcomeOf(step).portIsolation && !step.planned.updates.has(cluster))
      await foreseeIsolation(step, index, cluster);
    if (current) await foreseeRoles(step, current.entity, index, cluster);
  }
  if (!current || !changes.has("name")) return;
  const names = listed(
    describeAll(
      "host",
      (await carriersOf(step, current.entity)).map(({ host }) => host),
    ),
  );
  if (names) warnOfRefusal(step, "name", `It changes while the network is on ${names}`, "it is taken off first");
}
