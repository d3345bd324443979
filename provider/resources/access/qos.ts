import type { z } from "zod";
import type { Qos, QosType } from "../../../model";
import {
  choice,
  defineResource,
  engineIdOf,
  inputName,
  integer,
  kinds,
  lastingUsers,
  listed,
  objectName,
  outcomeOf,
  propertiesOf,
  PropertyError,
  reference,
  text,
  warnOfRefusal,
  type Context,
  type PlanStep,
  type Some,
  type ValidateStep,
  type ValuesOf,
} from "../../lifecycle";

const { required, optional } = propertiesOf("Qos");

type Member = Extract<keyof Qos, `max_${string}` | `${"in" | "out"}bound_${"average" | "peak" | "burst"}`>;

/** -1 unsets a storage or network limit, and no other. */
function limit(path: Member, description: string): z.ZodOptional<z.ZodType<number>> {
  return optional(integer({ min: 0 }), { description, path, clear: { [path]: -1 } });
}

const percentage = integer({ min: 1, max: 100 });

const properties = {
  name: optional(objectName("unicode", 50), {
    description: "The name, unique among the data center's QoS of this type.",
    path: "name",
  }),
  dataCenter: required(reference(kinds.dataCenter), {
    description: "The data center that it belongs to.",
    read: (it) => it.data_center?.id,
    change: "replace",
  }),
  type: required(choice(["storage", "cpu", "network", "hostnetwork"]), {
    description: "What it limits: disks, VMs' CPUs, VMs' NICs, or a network on its hosts.",
    path: "type",
    change: "replace",
  }),
  description: optional(text({ maxLength: 4000 }), { description: "What the limits are for.", path: "description" }),
  maxIops: limit("max_iops", "For storage: operations a second, reads and writes together."),
  maxReadIops: limit("max_read_iops", "For storage: reads a second."),
  maxWriteIops: limit("max_write_iops", "For storage: writes a second."),
  maxThroughput: limit("max_throughput", "For storage: MB a second, read and written together."),
  maxReadThroughput: limit("max_read_throughput", "For storage: MB read a second."),
  maxWriteThroughput: limit("max_write_throughput", "For storage: MB written a second."),
  cpuLimit: optional(percentage, {
    description: "For cpu: the percentage of a host's processing power that a VM may use.",
    path: "cpu_limit",
  }),
  inboundAverage: limit("inbound_average", "For network: the average incoming rate, in Mbit/s."),
  inboundPeak: limit("inbound_peak", "For network: the highest incoming rate, in Mbit/s."),
  inboundBurst: limit("inbound_burst", "For network: how much may come in at the peak rate, in MB."),
  outboundAverage: limit("outbound_average", "For network: the average outgoing rate, in Mbit/s."),
  outboundPeak: limit("outbound_peak", "For network: the highest outgoing rate, in Mbit/s."),
  outboundBurst: limit("outbound_burst", "For network: how much may go out at the peak rate, in MB."),
  linkShare: optional(percentage, {
    description: "For hostnetwork: the network's weight against the others on its link.",
    path: "outbound_average_linkshare",
  }),
  rateLimit: optional(integer({ min: 1 }), {
    description: "For hostnetwork: the highest outgoing rate, in Mbit/s. The engine's API cannot unset it.",
    path: "outbound_average_upperlimit",
    keepWhenRemoved: true,
  }),
  committedRate: optional(integer({ min: 1 }), {
    description: "For hostnetwork: the outgoing rate that is guaranteed, in Mbit/s. The engine's API cannot unset it.",
    path: "outbound_average_realtime",
    keepWhenRemoved: true,
  }),
};

type Limits = ValuesOf<typeof properties>;

const INBOUND = ["inboundAverage", "inboundPeak", "inboundBurst"] as const;
const OUTBOUND = ["outboundAverage", "outboundPeak", "outboundBurst"] as const;
const IOPS = ["maxIops", "maxReadIops", "maxWriteIops"] as const;
const THROUGHPUT = ["maxThroughput", "maxReadThroughput", "maxWriteThroughput"] as const;

const LIMITS: Record<QosType, readonly (keyof Limits)[]> = {
  storage: [...IOPS, ...THROUGHPUT],
  cpu: ["cpuLimit"],
  network: [...INBOUND, ...OUTBOUND],
  hostnetwork: ["linkShare", "rateLimit", "committedRate"],
};

function validate({ known, declares, problem }: ValidateStep<Limits>): void {
  for (const [type, names] of known.type ? Object.entries(LIMITS) : []) {
    for (const name of type === known.type ? [] : names.filter((it) => declares(it)))
      problem(name, `it is for a QoS of the type ${type}, and this one is ${known.type}.`);
  }
  if (known.type === "cpu" && !declares("cpuLimit")) problem("cpuLimit", "a cpu QoS needs it.");
  if (known.type === "hostnetwork" && !declares("linkShare")) problem("linkShare", "a hostnetwork QoS needs it.");
  for (const way of [INBOUND, OUTBOUND]) {
    const missing = way.filter((name) => !declares(name));
    for (const name of missing.length < way.length ? missing : []) problem(name, `${way.join(", ")} go together.`);
  }
  compareLimits(known, problem);
}

function compareLimits(limits: Some<Limits>, problem: (input: string, reason: string) => void): void {
  for (const [total, read, write] of [IOPS, THROUGHPUT]) {
    if (limits[total] && (limits[read] || limits[write]))
      problem(total, `give either this, or ${inputName(read)} and ${inputName(write)}.`);
  }
  for (const [lower, upper] of [INBOUND, OUTBOUND, ["committedRate", "rateLimit"] as const]) {
    if ((limits[upper] ?? Infinity) < (limits[lower] ?? 0)) problem(upper, `it must not be below ${inputName(lower)}.`);
  }
}

/** The engine's settings that cap a limit, with the values that it comes with. */
const CAPS: [setting: string, most: number, ...inputs: (keyof Limits)[]][] = [
  ["MaxIopsUpperBoundQosValue", 1_000_000, "maxIops"],
  ["MaxReadIopsUpperBoundQosValue", 1_000_000, "maxReadIops"],
  ["MaxWriteIopsUpperBoundQosValue", 1_000_000, "maxWriteIops"],
  ["MaxThroughputUpperBoundQosValue", 1_000_000, "maxThroughput"],
  ["MaxReadThroughputUpperBoundQosValue", 1_000_000, "maxReadThroughput"],
  ["MaxWriteThroughputUpperBoundQosValue", 1_000_000, "maxWriteThroughput"],
  ["MaxAverageNetworkQoSValue", 17_179, "inboundAverage", "outboundAverage", "rateLimit", "committedRate"],
  ["MaxPeakNetworkQoSValue", 34_359, "inboundPeak", "outboundPeak"],
  ["MaxBurstNetworkQoSValue", 10_240, "inboundBurst", "outboundBurst"],
];

function checkLimits(step: PlanStep<Qos, Limits>): void {
  const { known, changes } = step;
  const outcome = outcomeOf(step);
  compareLimits(outcome, (input, reason) => {
    const held = `The QoS would have ${outcome[input as keyof Limits]} here, and keeps the limits that are not declared`;
    throw new PropertyError(input, `${held}: ${reason}`);
  });
  for (const [setting, most, ...inputs] of step.preview ? CAPS : []) {
    for (const input of inputs.filter((it) => changes.has(it) && Number(known[it]) > most))
      warnOfRefusal(step, input, `It is above ${most}`, `its setting ${setting} was raised`);
  }
}

async function namesake({ engine }: Context, { dataCenter, name, type }: Some<Limits>): Promise<Qos | undefined> {
  if (!dataCenter || !name) return undefined;
  return (await engine.named("Qos", `datacenters/${dataCenter}/qoss`, name)).find((it) => it.type === type);
}

const USERS = {
  storage: kinds.diskProfile,
  cpu: kinds.cpuProfile,
  network: kinds.vnicProfile,
  hostnetwork: kinds.network,
};

export const qos = defineResource({
  name: "Qos",
  description: "Quality of service: rate limits that a disk profile, CPU profile, vNIC profile or network applies.",
  kind: kinds.qos,
  scope: ["dataCenter"],
  properties,
  validate,

  async plan(step) {
    checkLimits(step);
    const other = step.changes.has("name") ? await namesake(step, step.known) : undefined;
    if (!other) return;
    const id = `${step.known.dataCenter}/${other.id}`;
    throw new PropertyError(
      "name",
      `The ${other.type} QoS "${other.name}" already exists. Choose another name, or adopt it with: ${step.importCommand(id)}`,
    );
  },

  async create(step) {
    await step.add({ lookUp: () => namesake(step, step.wanted) });
  },

  async delete(step) {
    const { engine, id, label, entity } = step;
    const kind = USERS[entity.type ?? "storage"];
    // The engine would lift the limits from whatever uses them.
    const users = await lastingUsers(step, async () =>
      (await engine.list(kind.type, kind.collection)).filter((it) => it.qos?.id === engineIdOf(id)),
    );
    if (users.length === 0) return step.remove();
    const names = listed(users.map(({ name }) => `${kind.noun} ${name}`));
    throw new Error(`Removing ${label} would lift the limits of ${names}. Take it off them first.`);
  },
});
