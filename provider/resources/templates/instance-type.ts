import { z } from "zod";
import { defineResource, flag, GiB, integer, kinds, objectName, propertiesOf, PropertyError, text } from "../../lifecycle";
import { descriptionProblem } from "../storage/disk/texts";
import type { MemorySizes } from "../vm/inputs/memory";
import { hardwareProperties, planMemory, validateMemory, withCoherentMemory } from "./hardware";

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
    description: optional(text({ maxLength: 255 }), { description: "What the type is for, in letters and ASCII characters.", path: "description" }),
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

  plan(step) {
    const { known, current, changes, preview, warn } = step;
    const badText = changes.has("description") && descriptionProblem(known.description);
    if (badText) throw new PropertyError("description", badText);
    planMemory(step, current?.actual.memory ?? firstMemory(known), "No VM can be made of such a type.");
    if (preview && current && changes.has(...Object.keys(hardwareProperties), "ioThreads", "highAvailability"))
      warn(`Every VM of type ${current.actual.name} takes this change too; a running one at its next boot.`);
    return Promise.resolve();
  },

  async create({ wanted, body, add }) {
    await add({ body: { ...body(), memory: firstMemory(wanted) } });
  },

  async update({ entity, wanted, body, put }) {
    await put(withCoherentMemory(body(), entity, wanted));
  },
});
