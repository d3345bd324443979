import { z } from "zod";
import { ENUMS, type VirtualNumaNode } from "../../../../model";
import { choice, fromEngine, inputName, integer, isDenied, MiB, propertiesOf, size } from "../../../lifecycle";
import { needs, type Block, type VmUpdate } from "./block";

const { required, optional } = propertiesOf("VirtualNumaNode");

export const node = z.object({
  cpus: required(z.array(integer({ min: 0 })), {
    description: "The numbers of the node's virtual CPUs.",
    changeLimit: "stop",
    read: ({ cpu }) => cpu?.cores?.flatMap(({ index }) => index ?? []),
    write: (cpus) => ({ cpu: { cores: cpus.map((index) => ({ index })) } }),
    unordered: true,
  }),
  memory: required(size({ min: MiB, engineUnit: MiB }), {
    description: "The node's memory.",
    changeLimit: "stop",
    path: "memory",
  }),
  hostNodes: optional(z.array(integer({ min: 0 })), {
    description: "The host's NUMA nodes to pin this one to. It needs `placement.hosts`.",
    changeLimit: "stop",
    read: ({ numa_node_pins: pins }) => pins?.flatMap(({ index }) => index ?? []),
    write: (indexes) => ({ numa_node_pins: indexes.map((index) => ({ index })) }),
    unordered: true,
  }),
  tuneMode: optional(choice(ENUMS.NumaTuneMode), {
    description: "How strictly memory is taken from the pinned host nodes.",
    changeLimit: "stop",
    path: "numa_tune_mode",
    engineDefault: "interleave",
  }),
});

export const numaProperties = {
  numaNodes: propertiesOf("Vm").optional(z.array(node), {
    description: "The virtual NUMA nodes, in order.",
    changeLimit: "stop",
    change: "reboot",
    since: "3.5",
  }),
};

export async function nodesOf({ engine, path }: Pick<VmUpdate, "engine" | "path">): Promise<VirtualNumaNode[]> {
  const nodes = await engine.list("VirtualNumaNode", `${path}/numanodes`);
  return nodes.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0));
}

export const numa: Block = {
  validate({ known: { numaNodes = [], memory = Infinity }, problem }) {
    const cpus = numaNodes.flatMap((it) => it.cpus ?? []);
    const twice = cpus.find((number, at) => cpus.indexOf(number) !== at);
    if (twice !== undefined) problem("numaNodes", `Virtual CPU ${twice} is in two nodes.`);
    if (numaNodes.length > 1 && numaNodes.some((it) => it.tuneMode === "preferred"))
      problem(
        "numaNodes",
        `The ${inputName("tuneMode")} "preferred" is for a VM with one node, pinned to one host node.`,
      );
    if (numaNodes.reduce((sum, it) => sum + (it.memory ?? 0), 0) > memory)
      problem("numaNodes", "The nodes have more memory than the VM.");
  },

  async observe(_vm, step) {
    if (!needs(step.declared, "numaNodes")) return {};
    const nodes = await nodesOf(step).catch((error: unknown) =>
      !step.declared && isDenied(error) ? [] : Promise.reject(error),
    );
    return { numaNodes: nodes.map((it) => fromEngine(node, it)) };
  },

  needsStop: ({ changes }) => (changes.has("numaNodes") ? ["numaNodes"] : []),
};
