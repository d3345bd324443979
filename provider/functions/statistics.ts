import { z } from "zod";
import {
  decimal,
  defineLookup,
  fromEngine,
  integer,
  kinds,
  listed,
  pathOf,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type ValuesOf,
} from "../lifecycle";

const { optional, output } = propertiesOf();
const ofStatistic = propertiesOf("Statistic");

const statistic = z.object({
  name: ofStatistic.output(text(), { description: "Such as memory.used.", path: "name" }),
  description: ofStatistic.output(text(), { description: "What it measures.", read: (it) => it.description ?? "" }),
  unit: ofStatistic.output(text(), { description: "Such as bytes or percent.", read: (it) => it.unit ?? "none" }),
  kind: ofStatistic.output(text(), { description: "gauge or counter.", read: (it) => it.kind ?? "gauge" }),
  value: ofStatistic.output(decimal(), {
    description: "The number; the first, where the engine keeps a history.",
    read: (it) => it.values?.[0]?.datum,
    always: false,
  }),
  detail: ofStatistic.output(text(), {
    description: "The value of a statistic that is text.",
    read: (it) => it.values?.[0]?.detail,
    always: false,
  }),
});

const args = {
  host: optional(reference(kinds.host), { description: "The host. Give one of host, vm and disk." }),
  vm: optional(reference(kinds.vm), { description: "The VM." }),
  disk: optional(reference(kinds.disk), { description: "The disk." }),
  nic: optional(text(), { description: "Reads the host's or the VM's NIC of this name instead." }),
  numaNode: optional(integer({ min: 0 }), { description: "Reads the host's NUMA node of this index instead." }),
};

function idOfPart(argument: string, wanted: string | number, parts: [key: unknown, id: string | undefined][]): string {
  const id = parts.find(([key]) => key === wanted)?.[1];
  if (id !== undefined) return id;
  const others = parts.length > 0 ? `only ${listed(parts.map(([key]) => String(key)))}` : "nor any other";
  throw new PropertyError(argument, `There is no ${JSON.stringify(wanted)}, ${others}.`);
}

async function subjectPath({ engine }: Context, { nic, numaNode, ...owners }: ValuesOf<typeof args>): Promise<string> {
  const [name, second] = (["host", "vm", "disk"] as const).filter((it) => owners[it]);
  if (!name || second) throw new PropertyError(second ?? "host", "Give exactly one of host, vm and disk.");
  const path = pathOf(kinds[name], String(owners[name]));
  if (numaNode !== undefined) {
    if (name !== "host" || nic !== undefined)
      throw new PropertyError("numaNode", "It goes with a host, and with no nic.");
    const nodes = await engine.list("NumaNode", `${path}/numanodes`);
    return `${path}/numanodes/${idOfPart(
      "numaNode",
      numaNode,
      nodes.map((it) => [it.index, it.id]),
    )}`;
  }
  if (nic === undefined) return path;
  if (name === "disk") throw new PropertyError("nic", "It goes with a host or a vm.");
  const nics = await engine.list(name === "host" ? "HostNic" : "Nic", `${path}/nics`);
  return `${path}/nics/${idOfPart(
    "nic",
    nic,
    nics.map((it) => [it.name, it.id]),
  )}`;
}

export const getStatistics = defineLookup({
  name: "getStatistics",
  description: "Reads the current statistics of a host, a VM, a disk, a NIC or a NUMA node.",
  args,
  result: {
    items: output(z.array(statistic), { description: "The statistics." }),
    values: output(z.record(z.string(), decimal()), { description: "The numbers, by the statistic's name." }),
  },
  async call(subject, context) {
    const found = await context.engine.list("Statistic", `${await subjectPath(context, subject)}/statistics`);
    const items = found.map((it) => fromEngine(statistic, it));
    return { items, values: Object.fromEntries(items.map(({ name, value }) => [name, value])) };
  },
});
