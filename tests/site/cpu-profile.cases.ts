import { addQos, profileSteps } from "../lifecycle/plain-steps";
import { lifecycleCase } from "../lifecycle/table";

export const cases = [
  lifecycleCase({
    resource: "CpuProfile",
    async given(site) {
      const cluster = "<cluster><name>second</name><data_center><name>Default</name></data_center></cluster>";
      return {
        qos: await addQos(site, { type: "cpu", cpuLimit: 50 }),
        other: await addQos(site, { name: "slower", type: "cpu", cpuLimit: 10 }),
        second: (await site.rest.post("/clusters", cluster)).id,
      };
    },
    inputs: () => ({ name: "limited", cluster: "Default" }),
    steps: ({ qos, other, second }) => [
      ...profileSteps("cpu_profile", qos, other),
      { set: { name: "odd one!" }, seen: { name: "odd one!" } },
      { set: { cluster: "second" }, expect: "replace", seen: { "cluster.id": second } },
    ],
    importAs: () => ["second/odd one!"],
  }),
];
