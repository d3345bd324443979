import type { VirtualNumaNode } from "../../../../model";
import { toEngine } from "../../../lifecycle";
import type { SomeVm, VmUpdate } from "../inputs/block";
import { node, nodesOf } from "../inputs/numa";

/** The engine checks the nodes against each other and the VM at every step, so all go before any comes. */
export async function removeNumaNodes(step: VmUpdate): Promise<void> {
  if (!step.changes.has("numaNodes") || !step.actual.numaNodes?.length) return;
  for (const { id, index } of (await nodesOf(step)).reverse()) {
    await step.engine.remove(`${step.path}/numanodes/${id}`, {
      doing: `removing NUMA node ${index} of ${step.label}`,
    });
  }
}

export async function addNumaNodes(step: VmUpdate, nodes: SomeVm["numaNodes"] = step.wanted.numaNodes): Promise<void> {
  if (!step.changes.has("numaNodes")) return;
  for (const [index, values] of (nodes ?? []).entries()) {
    const body = { ...toEngine<VirtualNumaNode>(node, { ...step.actual.numaNodes?.[index], ...values }), index };
    await step.engine.add("VirtualNumaNode", `${step.path}/numanodes`, body, {
      doing: `adding NUMA node ${index} to ${step.label}`,
      lookUp: async () => (await nodesOf(step)).find((it) => it.index === index),
    });
  }
}
