import { defineResource, kinds, propertiesOf, reference } from "../../lifecycle";
import { checkQos, profileProperties } from "../access/qos-profiles";

const { required } = propertiesOf("DiskProfile");

export const diskProfile = defineResource({
  name: "DiskProfile",
  description: "Puts a storage QoS on the disks of a storage domain that use the profile.",
  kind: kinds.diskProfile,
  scope: ["storageDomain"],
  properties: {
    ...profileProperties(kinds.storageDomain, "storage"),
    storageDomain: required(reference(kinds.storageDomain), {
      description: "The storage domain that it belongs to.",
      path: "storage_domain",
      change: "replace",
    }),
  },
  async plan(step) {
    const { storageDomain, qos } = step.known;
    if (step.changes.has("qos")) await checkQos(step, "storage", kinds.storageDomain, storageDomain, qos);
  },
});
