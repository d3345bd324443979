import { computeFixtures } from "../support/compute";
import { lifecycleCase, type Site, type Step, type Subject } from "../lifecycle/table";

const group = (xml: string) => `<affinity_group>${xml}</affinity_group>`;
const label = (xml: string) => `<affinity_label>${xml}</affinity_label>`;

async function members({ rest }: Site) {
  const { addVm } = computeFixtures(rest);
  return {
    a: (await addVm("a", [])).id,
    b: (await addVm("b", [])).id,
    host: (await rest.find("/hosts", "host1")).id as string,
  };
}

/** Sets a list of members, which then loses its first behind the provider's back. */
function memberStep(input: string, names: string[], ids: string[]): Step {
  const list = input.toLowerCase();
  return {
    set: { [input]: names },
    seen: async ({ rest, path }: Subject) =>
      expect(await computeFixtures(rest).ids(`${path}/${list}`)).toEqual(ids.toSorted()),
    drift: ids.length > 0 ? ({ rest, path }) => rest.delete(`${path}/${list}/${ids[0]}`) : undefined,
  };
}

/** The engine takes a label from a group only with an update of the whole list. */
function labelStep(input: string, element: string, name: string, id: string): Step {
  return { ...memberStep(input, [name], [id]), drift: group(`<${element}/>`) };
}

function ruleSteps(input: string, element: string): Step[] {
  const rule = (xml: string) => group(`<${element}>${xml}</${element}>`);
  const seen = (positive: string, enforcing: string) => ({
    [`${element}.enabled`]: "true",
    [`${element}.positive`]: positive,
    [`${element}.enforcing`]: enforcing,
  });
  const steps: Step[] = [
    { set: { [`${input}.positive`]: false }, seen: seen("false", "false"), drift: rule("<enabled>false</enabled>") },
    { set: { [`${input}.positive`]: true }, seen: seen("true", "false"), drift: rule("<positive>false</positive>") },
    { set: { [`${input}.enforcing`]: true }, seen: seen("true", "true"), drift: rule("<enforcing>false</enforcing>") },
    { set: { [input]: undefined }, seen: { [`${element}.enabled`]: "false" } },
  ];
  return steps.map((step) => ({ ...step, since: "4.1" }));
}

export const cases = [
  lifecycleCase({
    resource: "AffinityGroup",
    since: "3.4",
    given: async (site) => ({ ...(await members(site)), other: await computeFixtures(site.rest).addCluster("other") }),
    inputs: () => ({ name: "web", cluster: "Default", vms: ["a"], vmsRule: { positive: true } }),
    steps: ({ a, b, host, other }) => [
      { set: { name: "007" }, seen: { name: "007", positive: "true" }, drift: group("<name>other</name>") },
      { set: { description: "<&> 🙂" }, seen: { description: "<&> 🙂" }, drift: group("<description/>") },
      memberStep("vms", ["b", "a"], [a, b]),
      ...ruleSteps("vmsRule", "vms_rule"),
      ...ruleSteps("hostsRule", "hosts_rule"),
      { set: { priority: 2.5 }, seen: { priority: "2.5" }, drift: group("<priority>9</priority>") },
      memberStep("hosts", ["host1"], [host]),
      { ...memberStep("hosts", [], []), since: "4.1" },
      memberStep("vms", [], []),
      { set: { cluster: "other" }, expect: "replace", seen: { "cluster.id": other } },
    ],
    importAs: () => ["other/007"],
  }),

  lifecycleCase({
    resource: "AffinityGroup",
    title: "by labels",
    since: "4.4",
    given: async ({ rest }) => ({ gpu: (await rest.post("/affinitylabels", label("<name>gpu</name>"))).id }),
    inputs: () => ({ cluster: "Default" }),
    steps: ({ gpu }) => [
      labelStep("vmLabels", "vm_labels", "gpu", gpu),
      labelStep("hostLabels", "host_labels", "gpu", gpu),
    ],
  }),

  lifecycleCase({
    resource: "AffinityLabel",
    since: "4.0",
    given: members,
    inputs: () => ({ name: "gpu", vms: ["a"] }),
    steps: ({ a, b, host }) => [
      { set: { name: "007" }, seen: { name: "007" }, drift: label("<name>other</name>") },
      {
        set: { hasImplicitAffinityGroup: true },
        expect: "replace",
        seen: { has_implicit_affinity_group: "true" },
      },
      {
        set: { hasImplicitAffinityGroup: undefined },
        expect: "replace",
        seen: { has_implicit_affinity_group: "false" },
      },
      memberStep("vms", ["b", "a"], [a, b]),
      memberStep("vms", ["b"], [b]),
      memberStep("hosts", ["host1"], [host]),
    ],
    async remove({ rest, path }) {
      for (const list of ["vms", "hosts"])
        for (const { id } of await rest.list(`${path}/${list}`)) await rest.delete(`${path}/${list}/${id}`);
      await rest.delete(path);
    },
    importAs: () => ["007"],
  }),
];
