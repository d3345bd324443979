import type { z } from "zod";
import {
  defineResource,
  isDenied,
  kinds,
  objectName,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type Kind,
} from "../../lifecycle";

const cpu = propertiesOf("CpuProfile");
const disk = propertiesOf("DiskProfile");

type OptionalText = z.ZodOptional<z.ZodType<string>>;

function common(owner: Kind, type: string): Record<"name" | "description" | "qos", OptionalText> {
  return {
    name: cpu.optional(objectName("unicode", 50), {
      description: `The name, unique in the ${owner.noun}.`,
      path: "name",
    }),
    description: cpu.optional(text(), { description: "What the profile is for.", path: "description" }),
    qos: cpu.optional(reference(kinds.qos), {
      description: `The limits: a QoS of the type ${type}, in the same data center. Without it, there are none.`,
      path: "qos",
    }),
  };
}

/** The engine's own answer to both mistakes is "QoS entity not found". */
async function checkQos(context: Context, type: string, owner: Kind, ownerId?: string, qosId?: string): Promise<void> {
  const dataCenter = qosId && ownerId && (await context.directory.holderOf(owner, ownerId, kinds.dataCenter));
  if (!dataCenter) return;
  const all = await context.engine
    .list("Qos", `datacenters/${dataCenter}/qoss`)
    .catch((error: unknown) => (isDenied(error) ? undefined : Promise.reject(error)));
  if (!all) return;
  const qos = all.find(({ id }) => id === qosId);
  if (!qos) throw new PropertyError("qos", `The data center of this ${owner.noun} has no QoS ${qosId}.`);
  if (qos.type !== type) throw new PropertyError("qos", `${qos.name} is a ${qos.type} QoS; this takes a ${type} QoS.`);
}

export const cpuProfile = defineResource({
  name: "CpuProfile",
  description: "Puts a CPU QoS on the VMs of a cluster that use the profile.",
  kind: kinds.cpuProfile,
  scope: ["cluster"],
  properties: {
    ...common(kinds.cluster, "cpu"),
    cluster: cpu.required(reference(kinds.cluster), {
      description: "The cluster that it belongs to.",
      path: "cluster",
      change: "replace",
    }),
  },
  async plan(step) {
    if (step.changes.has("qos")) await checkQos(step, "cpu", kinds.cluster, step.known.cluster, step.known.qos);
  },
});

export const diskProfile = defineResource({
  name: "DiskProfile",
  description: "Puts a storage QoS on the disks of a storage domain that use the profile.",
  kind: kinds.diskProfile,
  scope: ["storageDomain"],
  properties: {
    ...common(kinds.storageDomain, "storage"),
    storageDomain: disk.required(reference(kinds.storageDomain), {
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
