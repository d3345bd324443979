/** A network's place and roles in clusters. */
import type { Network, NetworkUsage } from "../../../../model";
import { kinds, orNone, patiently, type Context, type UpdateStep } from "../../../lifecycle";
import { carriersOf, clearLeftover, restore } from "../on-hosts";
import type { Assignment, NetworkValues } from "./properties";

type Step = UpdateStep<Network, NetworkValues>;

export const ROLES = [
  ["display", "display"],
  ["migration", "migration"],
  ["gluster", "gluster"],
  ["defaultRoute", "default_route"],
] as const;

export const USED_BY_VMS = /is used by/;

/** The network as each of these clusters has it; by default, as any of its data center does. */
export async function assignmentsOf(
  { engine }: Context,
  network: Network,
  clusterIds?: string[],
): Promise<Map<string, Network>> {
  const clusters = await orNone(engine.list("Cluster", `datacenters/${network.data_center?.id}/clusters`));
  const asked = clusters.flatMap(({ id }) => (id && (clusterIds?.includes(id) ?? true) ? id : []));
  const lists = await Promise.all(asked.map((id) => orNone(engine.list("Network", `clusters/${id}/networks`))));
  return new Map(
    asked.flatMap((id, index) => {
      const assigned = lists[index]?.find((one) => one.id === network.id);
      return assigned ? [[id, assigned] as const] : [];
    }),
  );
}

export function assignmentValues(cluster: string, { required, usages = [] }: Network): Assignment {
  return { cluster, required, ...Object.fromEntries(ROLES.map(([input, usage]) => [input, usages.includes(usage)])) };
}

/** The engine replaces all roles at once, so the undeclared ones are sent back as they are. */
function usagesFor(wanted: Assignment, held: readonly NetworkUsage[] = []): NetworkUsage[] {
  const usages = new Set(held);
  for (const [input, usage] of ROLES) {
    if (wanted[input] === true) usages.add(usage);
    if (wanted[input] === false) usages.delete(usage);
  }
  return [...usages];
}

async function assign(step: Step, wanted: Assignment): Promise<void> {
  const { engine, directory, id, label, entity } = step;
  const { cluster, required } = wanted;
  const path = `clusters/${cluster}/networks`;
  const doing = `assigning ${label} to cluster ${(await directory.nameById(kinds.cluster, cluster)) ?? cluster}`;
  const lookUp = async (): Promise<Network | undefined> =>
    (await engine.list("Network", path)).find((it) => it.id === id);
  const held = await lookUp();
  const usages = usagesFor(wanted, (held ?? entity).usages);
  if (held) await engine.update("Network", `${path}/${id}`, { required, usages }, { doing });
  else await engine.add("Network", path, { id, required, usages }, { doing, lookUp });
}

/** The engine forgets the network on the hosts of every cluster, and takes it off none. Both are put right. */
async function unassign(step: Step, cluster: string): Promise<void> {
  const { engine, directory, id, label, entity } = step;
  const doing = `taking ${label} out of cluster ${(await directory.nameById(kinds.cluster, cluster)) ?? cluster}`;
  const carriers = await carriersOf(step, entity);
  await patiently(step, { doing, refusal: USED_BY_VMS }, () =>
    engine.remove(`clusters/${cluster}/networks/${id}`, { doing }),
  );
  await Promise.all(
    carriers.map((carrier) =>
      carrier.host.cluster?.id === cluster ? clearLeftover(step, carrier.host, entity) : restore(step, carrier),
    ),
  );
}

export async function updateAssignments(step: Step): Promise<void> {
  const { wanted, changes } = step;
  for (const [index, assignment] of (wanted.clusters ?? []).entries()) {
    const isChanged = changes.where(({ identity, kind }) => kind !== "delete" || !identity).has(["clusters", index]);
    if (isChanged) await step.exclusive(`networks of ${assignment.cluster}`, () => assign(step, assignment));
  }
  for (const cluster of changes.removedFrom("clusters")) await unassign(step, cluster);
}
