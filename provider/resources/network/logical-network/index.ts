import type { Network, VnicProfile } from "../../../../model";
import { atLeast, waitAWhile } from "../../../api";
import {
  defineResource,
  describeAll,
  inputName,
  kinds,
  listed,
  orNone,
  outcomeOf,
  patiently,
  PropertyError,
  stillHolds,
  warnOfRefusal,
  type Context,
  type UpdateStep,
} from "../../../lifecycle";
import { carriersOf, clearLeftover, keepingHostsInSync, MANAGEMENT_NETWORK, placeOnLabelledHosts } from "../on-hosts";
import { validateNameServers } from "../scalars";
import { vmsUsing } from "../users";
import { assignmentsOf, assignmentValues, updateAssignments, USED_BY_VMS } from "./assignments";
import { foresee } from "./foresee";
import { properties, type NetworkValues } from "./properties";

type Step = UpdateStep<Network, NetworkValues>;

const PROFILE_WAIT_MS = 30_000;
const ON_HOSTS = ["vlan", "mtu", "stp", "vmNetwork", "dnsServers", "qos"];

/** The network's own profile has its name, unless someone renamed the profile. */
async function profilesOf(
  { engine, notes }: Context,
  network: Network,
): Promise<{ own: VnicProfile | undefined; others: string[] }> {
  const all = await orNone(engine.list("VnicProfile", `networks/${network.id}/vnicprofiles`));
  const own = all.find(({ id }) => id === notes.profile) ?? all.find(({ name }) => name === network.name);
  const others = all.filter((profile) => profile !== own);
  return { own, others: describeAll("vNIC profile", others) };
}

/** The engine adds the profile in the background, and only for a new network. Its own is open to every user. */
async function awaitProfile(context: Context, network: Network): Promise<void> {
  await waitAWhile(context.engine, async () => (await profilesOf(context, network)).own, {
    doing: `waiting for the vNIC profile of network ${network.name}`,
    timeoutMs: PROFILE_WAIT_MS,
  });
}

async function ensureProfile(step: Step): Promise<void> {
  const { engine, id, label, wanted, entity, changes, notes } = step;
  const isDue = step.creating || changes.has("vmNetwork", "defaultProfile") || notes.profile !== undefined;
  if (!isDue || wanted.defaultProfile === false || !(wanted.vmNetwork ?? step.actual.vmNetwork)) return;
  const name = wanted.name ?? entity.name;
  const lookUp = async (): Promise<VnicProfile | undefined> => (await profilesOf(step, { id, name })).own;
  const doing = `adding the vNIC profile of ${label}`;
  const profile =
    (await lookUp()) ??
    (await engine.add("VnicProfile", "vnicprofiles", { name, network: { id } }, { doing, lookUp })).body;
  notes.profile = profile.id;
}

async function updateLabel({ engine, path, label, wanted, actual }: Step): Promise<void> {
  const labels = `${path}/networklabels`;
  const doing = `labelling ${label}`;
  if (actual.label) await engine.remove(`${labels}/${encodeURIComponent(actual.label)}`, { doing });
  if (!wanted.label) return;
  const lookUp = async (): Promise<{ id?: string } | undefined> => (await engine.list("NetworkLabel", labels))[0];
  await engine.add("NetworkLabel", labels, { id: wanted.label }, { doing, lookUp });
}

export const network = defineResource({
  name: "Network",
  description: "A logical network of a data center, with its place in clusters. `Host` puts it on NICs.",
  kind: kinds.network,
  scope: ["dataCenter"],
  properties,

  validate({ known, problem }) {
    if (/^bond/i.test(known.name ?? "")) problem("name", 'A network\'s name cannot begin with "bond".');
    validateNameServers(known.dnsServers, (reason) => problem("dnsServers", reason));
    for (const input of ["stp", "portIsolation"] as const) {
      if (known[input] && known.vmNetwork === false) problem(input, "Only a VM network can have it.");
    }
  },

  async plan(step) {
    const { known, changes, current, directory } = step;
    if (
      changes.has("name") &&
      !/^[\w-]{1,15}$/.test(known.name ?? "unknown") &&
      !atLeast(await step.engine.version(), "4.2")
    ) {
      throw new PropertyError(
        "name",
        `"${known.name}" needs engine 4.2 or later. Set name to at most 15 ASCII letters, digits, _ and -.`,
      );
    }
    for (const [index, { cluster }] of (changes.has("clusters") ? (known.clusters ?? []) : []).entries()) {
      const home = cluster && (await directory.holderOf(kinds.cluster, cluster, kinds.dataCenter));
      if (home && known.dataCenter && home !== known.dataCenter) {
        throw new PropertyError(["clusters", index, "cluster"], "The cluster is in another data center.");
      }
    }
    if (step.preview) await foresee(step);
    const outcome = outcomeOf(step);
    const forVms = (["stp", "portIsolation"] as const).find((input) => outcome[input]);
    if (forVms && outcome.vmNetwork === false)
      throw new PropertyError(
        changes.has(forVms) ? forVms : "vmNetwork",
        `Only a VM network can have ${inputName(forVms)}.`,
      );
    if (!current || known.vmNetwork !== false || !changes.has("vmNetwork")) return;
    const { own, others } = await profilesOf(step, current.entity);
    if (others.length > 0) {
      throw new PropertyError("vmNetwork", `Turning it off would delete ${listed(others)}. Remove that first.`);
    }
    const users = step.preview ? await vmsUsing(step, own?.id) : [];
    if (users.length > 0)
      warnOfRefusal(step, "vmNetwork", `It is turned off under ${listed(users)}`, "that leaves first");
  },

  async observe(entity, step) {
    const { engine, path, declared } = step;
    const clusterIds = declared?.clusters?.flatMap(({ cluster }) => cluster ?? []);
    const [profiles, labels, assignments] = await Promise.all([
      profilesOf(step, entity),
      !declared || declared.label !== undefined ? orNone(engine.list("NetworkLabel", `${path}/networklabels`)) : [],
      !declared || clusterIds ? assignmentsOf(step, entity, clusterIds) : undefined,
    ]);
    return {
      vnicProfileId: profiles.own?.id,
      label: labels[0]?.id,
      clusters: assignments && [...assignments].map(([cluster, assigned]) => assignmentValues(cluster, assigned)),
    };
  },

  async create(step) {
    const { vmNetwork, defaultProfile } = step.wanted;
    const { body } = await step.add({ body: { ...step.body(), ...(!defaultProfile && { profile_required: false }) } });
    if (vmNetwork && defaultProfile) await awaitProfile(step, body);
  },

  async update(step) {
    const { changes, entity, wanted } = step;
    await (changes.has(...ON_HOSTS) ? keepingHostsInSync(step, entity, step.put) : step.put());
    await ensureProfile(step);
    // The label comes first, so that labelled hosts never lack a network that their cluster requires.
    if (changes.has("label")) await updateLabel(step);
    await updateAssignments(step);
    if (wanted.label && changes.has("label", "clusters")) await placeOnLabelledHosts(step, entity);
  },

  async delete(step) {
    const { entity, label } = step;
    if (entity.name === MANAGEMENT_NETWORK) {
      const assignments = [...(await assignmentsOf(step, entity)).values()];
      if (assignments.some(({ usages }) => usages?.includes("management"))) {
        return step.warn(`The ${label} manages a cluster, so it stays on the engine. It goes with its data center.`);
      }
    }
    const carriers = await carriersOf(step, entity);
    await patiently(step, { doing: `waiting for ${label} to be unused`, refusal: USED_BY_VMS }, async () => {
      const { others } = await profilesOf(step, entity);
      if (others.length > 0) throw stillHolds(label, others);
      await step.remove();
    });
    await Promise.all(carriers.map(({ host }) => clearLeftover(step, host, entity)));
  },
});
