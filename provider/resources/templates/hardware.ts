/** The memory and CPUs that a template or an instance type gives to VMs. */
import { z } from "zod";
import type { VmBase } from "../../../model";
import {
  formatSize,
  inputName,
  integer,
  MiB,
  propertiesOf,
  PropertyError,
  size,
  type PlanStep,
  type ValidateStep,
} from "../../lifecycle";
import { coherentMemory, disorder, type MemorySizes } from "../vm/inputs/memory";
import { passedMemoryLimit } from "../vm/rules/limits";

const { optional } = propertiesOf("VmBase");

const derived = { keepWhenRemoved: true, changesWith: ["memory"] };

export const hardwareProperties = {
  memory: optional(size({ min: MiB, multipleOf: MiB }), {
    description: "The memory that a guest sees.",
    path: "memory",
    keepWhenRemoved: true,
  }),
  guaranteedMemory: optional(size({ multipleOf: MiB }), {
    description:
      "The physical memory that ballooning never takes. Left out, it is lowered when it would exceed `memory`.",
    path: "memory_policy.guaranteed",
    ...derived,
  }),
  maxMemory: optional(size({ min: MiB, multipleOf: MiB }), {
    description: "The limit for adding memory to a running VM. Left out, it becomes four times `memory` when passed.",
    path: "memory_policy.max",
    ...derived,
  }),
  cpu: optional(
    z.object({
      sockets: optional(integer({ min: 1, max: 10_000 }), {
        description: "The number of sockets.",
        defaultText: "`1`, or for a template its VM's",
        path: "cpu.topology.sockets",
        engineDefault: 1,
      }),
      cores: optional(integer({ min: 1, max: 254 }), {
        description: "The cores of each socket.",
        defaultText: "`1`, or for a template its VM's",
        path: "cpu.topology.cores",
        engineDefault: 1,
      }),
      threads: optional(integer({ min: 1, max: 8 }), {
        description: "The threads of each core.",
        defaultText: "`1`, or for a template its VM's",
        path: "cpu.topology.threads",
        engineDefault: 1,
      }),
    }),
    { description: "The virtual CPUs." },
  ),
};

export function validateMemory({ known, problem }: ValidateStep<MemorySizes>): void {
  const found = disorder(known);
  if (found) problem(...found);
}

/**
 * The other two amounts against a memory that the program leaves out. Where the engine stores too high a guarantee,
 * `consequence` says what comes of that.
 */
export function planMemory(
  { known, declares, changes, preview, warn }: PlanStep<object, MemorySizes>,
  memory: number | undefined,
  consequence?: string,
): void {
  if (declares("memory")) return;
  for (const input of ["maxMemory", "guaranteedMemory"] as const) {
    const [, reason] = (changes.has(input) && disorder({ memory, [input]: known[input] })) || [];
    if (!reason) continue;
    if (input === "maxMemory" || !consequence) throw new PropertyError(input, `${reason} Set memory too.`);
    if (preview) warn(`${inputName(input)}: ${reason} ${consequence}`);
  }
}

/** The maximum that the object would have, declared or derived, against what the engine allows the system. */
export async function planMemoryLimit(
  step: PlanStep<object, MemorySizes>,
  base: VmBase,
  osType: string,
  level: string,
): Promise<void> {
  const { known, isUnknown } = step;
  if (isUnknown("memory") || isUnknown("maxMemory")) return;
  const { memory = base.memory } = known;
  const max = withCoherentMemory<VmBase>({ memory }, base, known).memory_policy?.max ?? 0;
  const limit = await passedMemoryLimit(step, max, osType, level);
  if (limit === undefined) return;
  throw new PropertyError(
    (memory ?? 0) > limit ? "memory" : "maxMemory",
    `The maximum memory would be ${formatSize(max)}, and the engine allows ${osType} ${formatSize(limit)}.`,
  );
}

/** A body that changes the memory of `base`, with the guaranteed and maximum amounts that then fit. */
export function withCoherentMemory<Body extends VmBase>(body: Body, base: VmBase, wanted: MemorySizes): Body {
  if (body.memory === undefined) return body;
  const { guaranteed: guaranteedMemory, max: maxMemory } = base.memory_policy ?? {};
  // An instance type that was made without memory has a maximum of 0.
  const held = { memory: base.memory, guaranteedMemory, maxMemory: maxMemory === 0 ? MiB : maxMemory };
  return { ...body, ...coherentMemory(held, wanted) };
}
