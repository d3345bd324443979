import type { Cluster, Network } from "../../../../model";
import { versionOf } from "../../../api";
import {
  defineResource,
  fromPairs,
  kinds,
  omitting,
  orNone,
  overlay,
  patiently,
  release,
  releasedFrom,
  releaseIf,
  stillHolds,
  toPairs,
  unlessReleased,
  type Context,
  type UpdateStep,
} from "../../../lifecycle";
import { contentsOfCluster } from "../contents";
import { awaitedLevels, raiseIfReady } from "../levels";
import { plan } from "./plan";
import { properties, type ClusterValues } from "./properties";
import { validateScheduling } from "./scheduling";

type Step = UpdateStep<Cluster, ClusterValues>;

async function networksOf({ engine, path }: Context & { path: string }): Promise<Network[]> {
  return orNone(engine.list("Network", `${path}/networks`));
}

async function moveManagement(step: Step, id: string): Promise<void> {
  const { engine, path, label } = step;
  const doing = `changing the management network of ${label}`;
  const lookUp = async (): Promise<Network | undefined> => (await networksOf(step)).find((one) => one.id === id);
  const assigned =
    (await lookUp()) ??
    (await engine.add("Network", `${path}/networks`, { id, required: true }, { doing, lookUp })).body;
  const usages = [...(assigned.usages ?? []), "management" as const];
  await engine.update("Network", `${path}/networks/${id}`, { required: true, usages }, { doing });
}

/** The engine merges scheduling properties, so one that was removed is set to its policy's default. */
async function resets(step: Step): Promise<Cluster> {
  const { engine, changes, wanted, actual } = step;
  const body: Cluster = {};
  const removed = changes.removedFrom("schedulingProperties");
  if (removed.length > 0) {
    const policyId = wanted.schedulingPolicy ?? actual.schedulingPolicy;
    const policy = await engine.get("SchedulingPolicy", `schedulingpolicies/${policyId}`);
    const defaults = policy.properties?.filter(({ name = "" }) => removed.includes(name)) ?? [];
    body.custom_scheduling_policy_properties = [...defaults, ...toPairs(wanted.schedulingProperties ?? {})];
  }
  if (changes.clears("macPool") || wanted.macPool === "") {
    body.mac_pool = { id: (await engine.list("MacPool", "macpools")).find((pool) => pool.default_pool)?.id };
  }
  return body;
}

/** The members that the engine changes, or refuses to do without, unless they are sent along. */
function companions(body: Cluster, { memory_policy, migration }: Cluster): Cluster {
  const { transparent_hugepages } = memory_policy ?? {};
  return {
    ...((body.version ?? body.memory_policy) && { memory_policy: { transparent_hugepages } }),
    ...(body.migration && {
      migration: {
        bandwidth: body.migration.bandwidth && { assignment_method: migration?.bandwidth?.assignment_method },
        parallel_migrations_policy: body.migration.custom_parallel_migrations ? "custom" : undefined,
      },
    }),
    ...(body.fencing_policy?.skip_if_connectivity_broken && {
      fencing_policy: { skip_if_connectivity_broken: { enabled: false } },
    }),
  };
}

export const cluster = defineResource({
  name: "Cluster",
  description: "A cluster: hosts with a common CPU type and common networks, among which VMs can move.",
  kind: kinds.cluster,
  scope: ["dataCenter"],
  properties,

  validate(step) {
    const { known, declares, isUnknown, problem } = step;
    validateScheduling(step);
    const { memoryPolicy: memory = {}, migration = {} } = known;
    if ((memory.overCommitPercent ?? 100) > 100 && memory.ksm === false && memory.ballooning === false) {
      problem("memoryPolicy.overCommitPercent", "Above 100, it needs ksm or ballooning.");
    }
    for (const [method, amount] of [
      ["bandwidth", "bandwidthMbps"],
      ["parallel", "parallelConnections"],
    ] as const) {
      if (isUnknown(["migration", method])) continue;
      if ((migration[method] === "custom") !== declares(["migration", amount])) {
        problem(["migration", amount], `Give it when, and only when, ${method} is "custom".`);
      }
    }
    if (known.macPool === "") problem("macPool", "A cluster always has a pool. Leave it out for the default one.");
  },

  plan,

  // Of what a cluster holds, only its pools are replaced along with it.
  async planReplace({ engine, entity, label, deletesFirst }) {
    const contents = deletesFirst ? await contentsOfCluster(engine, entity, { withPools: false }) : [];
    if (contents.length > 0) throw stillHolds(label, contents);
  },

  async observe(entity, step) {
    const { declared } = step;
    const networks = !declared || declared.managementNetwork ? await networksOf(step) : [];
    const hidden = releasedFrom(step, "schedulingProperties");
    return {
      managementNetwork: networks.find(({ usages }) => usages?.includes("management"))?.id,
      macPool: unlessReleased(step, "macPool", entity.mac_pool?.id),
      schedulingProperties: omitting(fromPairs(entity.custom_scheduling_policy_properties), hidden),
    };
  },

  async create(step) {
    const { add, body, wanted } = step;
    // A new cluster starts at the version that its data center is about to take, or it would hold that back.
    const awaited = (await awaitedLevels(step)).get(wanted.dataCenter);
    const sent = { ...(awaited && { version: versionOf(awaited) }), ...body() };
    const defaults = companions(sent, { memory_policy: { transparent_hugepages: { enabled: false } } });
    const management_network = wanted.managementNetwork ? { id: wanted.managementNetwork } : undefined;
    await add({ body: { ...overlay(defaults, sent), management_network } });
  },

  async update(step) {
    const { wanted, changes, entity } = step;
    const body = { ...step.body(), ...(await resets(step)) };
    await step.put(overlay(companions(body, entity), body));
    release(step, "schedulingProperties", changes.removedFrom("schedulingProperties"));
    releaseIf(step, "macPool", changes.clears("macPool"));
    if (wanted.managementNetwork && changes.has("managementNetwork")) {
      await moveManagement(step, wanted.managementNetwork);
    }
    await raiseIfReady(step, wanted.dataCenter);
  },

  async delete(step) {
    const { engine, entity, label } = step;
    await patiently(step, { doing: `waiting for ${label} to be empty` }, async () => {
      const contents = await contentsOfCluster(engine, entity);
      if (contents.length > 0) throw stillHolds(label, contents);
      await step.remove();
    });
    // This may have been the last cluster that kept its data center from being raised.
    if (entity.data_center?.id) await raiseIfReady(step, entity.data_center.id);
  },
});
