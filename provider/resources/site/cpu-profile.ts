import { defineResource, kinds, propertiesOf, reference } from "../../lifecycle";
import { checkQos, profileProperties } from "../access/qos-profiles";

const { required } = propertiesOf("CpuProfile");

export const cpuProfile = defineResource({
  name: "CpuProfile",
  description: "Puts a CPU QoS on the VMs of a cluster that use the profile.",
  kind: kinds.cpuProfile,
  scope: ["cluster"],
  properties: {
    ...profileProperties(kinds.cluster, "cpu"),
    cluster: required(reference(kinds.cluster), {
      description: "The cluster that it belongs to.",
      path: "cluster",
      change: "replace",
    }),
  },
  async plan(step) {
    if (step.changes.has("qos")) await checkQos(step, "cpu", kinds.cluster, step.known.cluster, step.known.qos);
  },
});
