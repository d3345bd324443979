import { computeFixtures } from "../support/compute";
import { lifecycleCase, type Step } from "../lifecycle/table";

const pool = (xml: string) => `<vm_pool>${xml}</vm_pool>`;
const plain = (input: string, element: string, value: string | number | boolean, other: string): Step => ({
  set: { [input]: value },
  seen: { [element]: String(value) },
  drift: pool(`<${element}>${other}</${element}>`),
});

export const cases = [
  lifecycleCase({
    resource: "VmPool",
    waitsForStorage: true,
    async given({ rest }) {
      const { addTemplate, addCluster } = computeFixtures(rest);
      await addTemplate("el8");
      return { el9: await addTemplate("el9"), other: await addCluster("other") };
    },
    inputs: () => ({ name: "desk", cluster: "Default", template: "el8" }),
    steps: ({ el9, other }) => [
      plain("description", "description", "Desks", ""),
      plain("comment", "comment", "Ask ops", "other"),
      { set: { size: 2 }, seen: { size: "2" }, cannotDrift: "A pool only grows, which cannot be undone." },
      { set: { size: 1 }, expect: "refuse" },
      plain("prestartedVms", "prestarted_vms", 1, "0"),
      { set: { prestartedVms: undefined }, seen: { prestarted_vms: "0" } },
      plain("maxUserVms", "max_user_vms", 2, "1"),
      plain("useLatestTemplateVersion", "use_latest_template_version", true, "false"),
      { set: { removeUserData: true }, seen: { size: "2" } },
      { set: { template: "el9" }, expect: "replace", seen: { "template.id": el9 } },
      { set: { name: "seat-??", cluster: "other" }, expect: "replace", seen: { name: "seat-??", "cluster.id": other } },
      {
        set: { type: "manual", stateful: true, autoStorageSelect: true },
        expect: "replace",
        seen: { type: "manual", stateful: "true", auto_storage_select: "true" },
      },
      // The pool now follows a template of another cluster.
      { set: { maxUserVms: 3 }, seen: { max_user_vms: "3", use_latest_template_version: "true" } },
      { set: { size: 3 }, expect: "refuse", since: "3.6" },
      { set: { useLatestTemplateVersion: false }, seen: { use_latest_template_version: "false" } },
      { set: { size: 3 }, seen: { size: "3" } },
    ],
    importAs: () => ["seat-??"],
  }),
];
