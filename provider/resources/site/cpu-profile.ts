import type { CpuProfile, Qos } from "../../../model";
import { defineResource, kinds, propertiesOf, reference, type UpdateStep } from "../../lifecycle";
import { checkQos, profileProperties } from "../access/qos-profiles";

const { required } = propertiesOf("CpuProfile");

/** The API ignores an empty `qos` here, but a profile loses a QoS that is removed. So it gets one to lose. */
async function liftLimits(step: UpdateStep<CpuProfile, unknown>): Promise<void> {
  const { engine, directory, entity, id, label } = step;
  const path = `datacenters/${await directory.holderOf(kinds.cluster, entity.cluster?.id ?? "", kinds.dataCenter)}/qoss`;
  const [name, doing] = [`lifting-${id}`, `taking the QoS off ${label}`];
  const lookUp = async (): Promise<Qos | undefined> => (await engine.named("Qos", path, name))[0];
  const qos =
    (await lookUp()) ?? (await engine.add("Qos", path, { name, type: "cpu", cpu_limit: 100 }, { doing, lookUp })).body;
  await step.put({ qos: { id: qos.id } });
  await engine.remove(`${path}/${qos.id}`, { doing });
}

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
  async update(step) {
    await step.put();
    if (step.changes.has("qos") && !step.wanted.qos) await liftLimits(step);
  },
});
