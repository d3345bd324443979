import { z } from "zod";
import type { AffinityGroup, AffinityRule } from "../../../model";
import { atLeast, type Engine } from "../../api";
import {
  collectionPath,
  decimal,
  defineResource,
  engineIdOf,
  flag,
  kinds,
  objectName,
  orNone,
  outcomeOf,
  pathOf,
  propertiesOf,
  reference,
  text,
  warnOfRefusal,
  type Kind,
} from "../../lifecycle";
import { MEMBER_KINDS, membersOf, setMembers } from "./members";

const { required, optional } = propertiesOf("AffinityGroup");
const ofRule = propertiesOf();

interface Rule {
  positive: boolean;
  enforcing?: boolean;
}

function ruleSchema(positive: string): z.ZodType<Rule> {
  return z.object({
    positive: ofRule.required(flag(), { description: positive }),
    enforcing: ofRule.optional(flag(), {
      description: "Whether a VM stays stopped rather than break the rule. Otherwise the rule is a preference.",
      engineDefault: false,
    }),
  });
}

/** A disabled rule forgets its polarity, and reads as a negative one. */
function ruleOf(rule: AffinityRule | undefined): Partial<Rule> | undefined {
  return rule?.enabled ? { positive: rule.positive, enforcing: rule.enforcing } : undefined;
}

/** Another group whose enforcing rule says the opposite of two of these VMs. */
function collidingWith(own: { positive: boolean; vms: string[] }, others: AffinityGroup[]): AffinityGroup | undefined {
  return others.find(
    ({ positive, enforcing, vms = [] }) =>
      enforcing && positive === !own.positive && vms.filter(({ id = "" }) => own.vms.includes(id)).length > 1,
  );
}

async function listsVmsInline(engine: Engine): Promise<boolean> {
  return atLeast(await engine.version(), "4.1");
}

export const affinityGroup = defineResource({
  name: "AffinityGroup",
  description: "Rules that keep a cluster's VMs together or apart, and on or off some hosts.",
  kind: kinds.affinityGroup,
  scope: ["cluster"],
  properties: {
    name: optional(objectName("unicode", 128), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text({ maxLength: 4000 }), { description: "What the group is for.", path: "description" }),
    cluster: required(reference(kinds.cluster), {
      description: "The cluster of the VMs and hosts.",
      change: "replace",
      read: (group) => group.cluster?.id,
    }),
    vmsRule: optional(ruleSchema("True keeps the VMs on one host; false keeps each on a host of its own."), {
      description: "How the VMs are placed relative to each other. Without it, they are placed freely.",
      // Every engine version takes this rule's members at the top of the group.
      read: ({ vms_rule: rule, positive, enforcing }) =>
        ruleOf(rule ?? { enabled: positive !== undefined, positive, enforcing }),
      write: ({ positive, enforcing = false }) => ({ positive, enforcing }),
      clear: { vms_rule: { enabled: false } },
    }),
    hostsRule: optional(ruleSchema("True keeps the VMs on the group's hosts; false keeps them off these hosts."), {
      description: "How the VMs are placed relative to the group's hosts.",
      read: (group) => ruleOf(group.hosts_rule),
      write: ({ positive, enforcing = false }) => ({ hosts_rule: { positive, enforcing, enabled: true } }),
      clear: { hosts_rule: { enabled: false } },
    }),
    priority: optional(decimal({ min: 0 }), {
      description: "Where preferences conflict, the group with the higher priority wins.",
      path: "priority",
      // The engine keeps seven decimals.
      same: (wanted, actual) => Math.round(wanted * 1e7) === Math.round(actual * 1e7),
      engineDefault: 1,
    }),
    vms: optional(z.array(reference(kinds.vm)), { description: "All the group's VMs.", path: "vms", unordered: true }),
    hosts: optional(z.array(reference(kinds.host)), {
      description: "All the group's hosts.",
      path: "hosts",
      unordered: true,
      since: "4.1",
    }),
    vmLabels: optional(z.array(reference(kinds.affinityLabel)), {
      description: "Affinity labels whose VMs count as members too.",
      path: "vm_labels",
      unordered: true,
    }),
    hostLabels: optional(z.array(reference(kinds.affinityLabel)), {
      description: "Affinity labels whose hosts count as members too.",
      path: "host_labels",
      unordered: true,
    }),
  },

  async plan(step) {
    const { known, changes, directory, current } = step;
    if (!step.preview || !known.cluster) return;
    for (const list of (["vms", "hosts"] as const).filter((it) => changes.has(it))) {
      const kind: Kind<"Vm" | "Host"> = MEMBER_KINDS[list];
      for (const id of (known[list] ?? []).filter((it) => it && !current?.actual[list]?.includes(it))) {
        const { name, cluster } = (await directory.known(kind, id)) ?? {};
        if (cluster?.id && cluster.id !== known.cluster && !step.planned.updates.has(id))
          warnOfRefusal(step, list, `The ${kind.noun} ${name} is in another cluster`, "it moves first");
      }
    }
    const { vmsRule, vms = [] } = outcomeOf(step);
    if (!vmsRule?.enforcing || vmsRule.positive === undefined || !changes.has("vms", "vmsRule")) return;
    const others = await orNone(step.engine.list("AffinityGroup", collectionPath(kinds.affinityGroup, known.cluster)));
    const rival = collidingWith(
      { positive: vmsRule.positive, vms: vms.filter(Boolean) },
      others.filter(({ id }) => id !== current?.entity.id),
    );
    if (rival) {
      const fact = `With affinity group ${rival.name}, it would keep two VMs both together and apart`;
      warnOfRefusal(step, "vmsRule", fact, "that group changes first");
    }
  },

  // The engine answers for a missing group with an internal error, so only the list can tell that it is gone.
  async find({ engine, id }) {
    const [clusterId = ""] = id.split("/");
    if (!(await engine.find("Cluster", pathOf(kinds.cluster, clusterId)))) return undefined;
    const groups = await engine.list("AffinityGroup", collectionPath(kinds.affinityGroup, clusterId));
    return groups.find((group) => group.id === engineIdOf(id));
  },

  observe: async (_, { engine, path }) =>
    (await listsVmsInline(engine)) ? {} : { vms: await membersOf(engine, path, "vms") },

  async create({ engine, body, add }) {
    await add({ body: (await listsVmsInline(engine)) ? body() : { ...body(), vms: undefined } });
  },

  async update({ engine, path, wanted, changes, body, put }) {
    if (await listsVmsInline(engine)) return void (await put());
    await put(body(changes.where((change) => change.path[0] !== "vms")));
    if (changes.has("vms")) await setMembers(engine, path, "vms", wanted.vms ?? []);
  },
});
