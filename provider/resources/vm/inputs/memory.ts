import type { VmBase } from "../../../../model";
import { flag, formatSize, kinds, MiB, propertiesOf, PropertyError, size, type ValuesOf } from "../../../lifecycle";
import type { Block } from "./block";

const { optional } = propertiesOf("VmBase");

/** What the engine gives a new VM as its maximum, in multiples of its memory. */
export const HEADROOM = 4;

export const memoryProperties = {
  memory: optional(size({ min: MiB, multipleOf: MiB }), {
    description: "The memory that the guest sees. Hot-plug works in steps of 128 MiB, up to the running VM's maximum.",
    defaultText: "the template's",
    changeLimit: "hot-plug",
    path: "memory",
    keepWhenRemoved: true,
  }),
  guaranteedMemory: optional(size({ multipleOf: MiB }), {
    description:
      "The physical memory that ballooning never takes. Left out, it is lowered when it would exceed `memory`.",
    changeLimit: "hot-plug",
    path: "memory_policy.guaranteed",
    keepWhenRemoved: true,
    changesWith: ["memory", "instanceType"],
  }),
  maxMemory: optional(size({ min: MiB, multipleOf: MiB }), {
    description: "The limit for adding memory while running. Left out, it becomes four times `memory` when passed.",
    path: "memory_policy.max",
    keepWhenRemoved: true,
    change: "reboot",
    changesWith: ["memory", "instanceType"],
  }),
  ballooning: optional(flag(), {
    description: "Lets the host take back memory that the guest does not use, down to the guaranteed amount.",
    path: "memory_policy.ballooning",
    engineDefault: true,
    defaultText: "the template's",
    change: "reboot",
  }),
};

export type MemorySizes = Omit<ValuesOf<typeof memoryProperties>, "ballooning">;

/** The engine recomputes none of the three on an update, and refuses them out of order. */
export function coherentMemory(base: MemorySizes, wanted: MemorySizes): VmBase {
  const memory = wanted.memory ?? base.memory;
  if (memory === undefined) return {};
  const guaranteed = wanted.guaranteedMemory ?? (base.guaranteedMemory && Math.min(base.guaranteedMemory, memory));
  const max = wanted.maxMemory ?? (base.maxMemory && (base.maxMemory < memory ? memory * HEADROOM : base.maxMemory));
  return { memory, memory_policy: { guaranteed, max } };
}

/** The input that breaks the order of guaranteed, memory and maximum, and how. */
export function disorder({ memory, guaranteedMemory, maxMemory }: MemorySizes): [string, string] | undefined {
  if (memory === undefined) return undefined;
  if (guaranteedMemory !== undefined && guaranteedMemory > memory)
    return ["guaranteedMemory", `${formatSize(guaranteedMemory)} is more than the memory, ${formatSize(memory)}.`];
  if (maxMemory !== undefined && maxMemory < memory)
    return ["maxMemory", `${formatSize(maxMemory)} is less than the memory, ${formatSize(memory)}.`];
  return undefined;
}

export const memory: Block = {
  validate({ known, problem }) {
    const found = disorder(known);
    if (found) problem(...found);
  },

  plan({ known, declares }, base) {
    const found =
      declares("memory") || declares("instanceType") ? undefined : disorder({ ...known, memory: base?.memory });
    if (found) throw new PropertyError(found[0], `${found[1]} Set memory too.`);
  },

  async complete(body, { isAdd, base, wanted, context }) {
    const typeId = body.instance_type?.id;
    if (typeId) {
      // An instance type sets the memory and leaves the maximum, which may then be too low.
      const { memory } = (await context.directory.known(kinds.instanceType, typeId)) ?? {};
      return { memory_policy: { max: coherentMemory(base, { ...wanted, memory }).memory_policy?.max } };
    }
    // For a new VM the engine derives the other two from the memory.
    return isAdd || body.memory === undefined ? {} : coherentMemory(base, wanted);
  },
};
