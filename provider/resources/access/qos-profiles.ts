/** What CPU and disk profiles share: each ties a QoS to the object that holds it. */
import type { z } from "zod";
import {
  inputName,
  isDenied,
  kinds,
  objectName,
  orNone,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type Kind,
} from "../../lifecycle";

const { optional } = propertiesOf("CpuProfile");

type OptionalText = z.ZodOptional<z.ZodType<string>>;

export function profileProperties(owner: Kind, type: string): Record<"name" | "description" | "qos", OptionalText> {
  return {
    name: optional(objectName("any", 50), {
      description: `The name, unique in the ${owner.noun}.`,
      path: "name",
    }),
    description: optional(text(), { description: "What the profile is for.", path: "description" }),
    qos: optional(reference(kinds.qos), {
      description: `The limits: a QoS of the type ${type}, in the same data center. Without it, there are none.`,
      path: "qos",
    }),
  };
}

/** The engine's own answer to both mistakes is "QoS entity not found". */
export async function checkQos(
  context: Context,
  type: string,
  owner: Kind,
  ownerId?: string,
  qosId?: string,
): Promise<void> {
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

/** A network and a vNIC profile take a QoS of any type, and heed only their own. */
export async function warnOfIdleQos(
  context: Context,
  type: string,
  dataCenter?: string,
  qosId?: string,
): Promise<void> {
  const all = qosId && dataCenter ? await orNone(context.engine.list("Qos", `datacenters/${dataCenter}/qoss`)) : [];
  const qos = all.find(({ id }) => id === qosId);
  if (qos && qos.type !== type)
    context.warn(
      `${inputName("qos")}: ${qos.name} is a ${qos.type} QoS, which limits nothing here. Give a ${type} QoS.`,
    );
}
