import { z } from "zod";
import { awaitEndOfWork, compareVersions } from "../../api";
import { defineResource, flag, GiB, integer, kinds, objectName, propertiesOf, text } from "../../lifecycle";
import { knownLevels } from "../site/levels";
import type { MemorySizes } from "../vm/inputs/memory";
import { planDescription } from "./description";
import { hardwareProperties, planMemory, planMemoryLimit, validateMemory, withCoherentMemory } from "./hardware";

const { optional } = propertiesOf("InstanceType");

/** The engine's default is no memory at all, and no VM can be made of such a type. */
function firstMemory({ memory, guaranteedMemory = 0, maxMemory = Infinity }: MemorySizes): number {
  return memory ?? Math.min(Math.max(GiB, guaranteedMemory), maxMemory);
}

export const instanceType = defineResource({
  name: "InstanceType",
  description: "A named size for VMs. Without `memory` it has 1 GiB. A change reaches every VM of the type.",
  kind: kinds.instanceType,
  properties: {
    name: optional(objectName("unicode", 255), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text({ maxLength: 4000 }), {
      description: "What the type is for, in at most 255 letters and ASCII characters.",
      path: "description",
    }),
    ...hardwareProperties,
    ioThreads: optional(integer({ min: 0, max: 127 }), {
      description: "The threads that serve the disks; 0 for none.",
      path: "io.threads",
      engineDefault: 1,
    }),
    highAvailability: optional(
      z.object({
        enabled: optional(flag(), {
          description: "Whether a VM is restarted elsewhere when it or its host fails.",
          path: "high_availability.enabled",
          engineDefault: false,
        }),
        priority: optional(integer({ min: 0, max: 100 }), {
          description: "The order of restarts and migrations: 1 is low, 50 medium and 100 high.",
          path: "high_availability.priority",
          engineDefault: 0,
        }),
      }),
      { description: "What happens to a VM after a failure." },
    ),
  },

  validate: validateMemory,

  async plan(step) {
    const { known, current, changes, preview, warn } = step;
    planDescription(step);
    planMemory(step, current?.actual.memory ?? firstMemory(known), "No VM can be made of such a type.");
    if (changes.has("memory", "maxMemory")) {
      const levels = (await knownLevels(step)).flatMap(({ id }) => id ?? []);
      const newest = levels.sort(compareVersions).at(-1);
      const base = current?.entity ?? { memory: firstMemory(known), memory_policy: { max: 0 } };
      if (newest) await planMemoryLimit(step, base, "other", newest);
    }
    if (preview && current && changes.has(...Object.keys(hardwareProperties), "ioThreads", "highAvailability"))
      warn(`Every VM of type ${current.actual.name} takes this change too; a running one at its next boot.`);
  },

  async create({ engine, wanted, body, add }) {
    const reply = await add({ body: { ...body(), memory: firstMemory(wanted) } });
    await awaitEndOfWork(engine, reply, `creating instance type ${wanted.name}`);
  },

  async update({ entity, wanted, body, put }) {
    await put(withCoherentMemory(body(), entity, wanted));
  },
});
