/** Where a VM runs, how it moves, and what happens when its host or storage fails. */
import { z } from "zod";
import { ENUMS, type InheritableBoolean } from "../../../../model";
import { choice, flag, inputName, integer, kinds, propertiesOf, PropertyError, reference } from "../../../lifecycle";
import type { Block, Edit } from "./block";

const { optional } = propertiesOf("Vm");
const inPolicy = propertiesOf("VmPlacementPolicy");

function unlessInherited(value: InheritableBoolean | undefined): boolean | undefined {
  return value === undefined || value === "inherit" ? undefined : value === "true";
}

export const availabilityProperties = {
  highAvailability: optional(
    z.object({
      enabled: optional(flag(), {
        description: "Restarts the VM elsewhere when it or its host fails.",
        path: "high_availability.enabled",
        engineDefault: false,
        defaultText: "the template's",
      }),
      priority: optional(integer({ min: 0, max: 100 }), {
        description: "The order of restarts and migrations: 1 is low, 50 medium and 100 high.",
        path: "high_availability.priority",
        engineDefault: 0,
        defaultText: "the template's",
      }),
      leaseStorageDomain: optional(reference(kinds.storageDomain), {
        description: "The domain for a lease, with which the VM restarts even when its host cannot be fenced.",
        changeLimit: "hot-plug",
        read: ({ lease }) => lease?.storage_domain?.id,
        write: (id) => ({ lease: id ? { storage_domain: { id } } : {} }),
        since: "4.1",
      }),
    }),
    { description: "Restarting after a failure." },
  ),
  resumeBehaviour: optional(choice(ENUMS.VmStorageErrorResumeBehaviour), {
    description: "What a VM that paused on a storage error does when the storage is back. With a lease it is `kill`.",
    path: "storage_error_resume_behaviour",
    keepWhenRemoved: true,
    engineDefault: "auto_resume",
    defaultText: "the template's",
    change: "reboot",
    changesWith: ["highAvailability"],
  }),
  placement: optional(
    z.object({
      hosts: inPolicy.optional(z.array(reference(kinds.host)), {
        description:
          "The hosts that the VM prefers or, when it is pinned, is limited to. Pinning it away from its host needs a " +
          "stopped VM.",
        changeLimit: "conditional",
        path: "hosts",
        unordered: true,
      }),
      affinity: inPolicy.optional(choice(ENUMS.VmAffinity), {
        description:
          "Who may migrate the VM: the engine too, only users, or nobody. Pinning it away from its host needs a stopped" +
          " VM.",
        changeLimit: "conditional",
        path: "affinity",
        engineDefault: "migratable",
        defaultText: "the template's",
      }),
    }),
    {
      description: "The hosts to run on. Only an administrator can set it.",
      changeLimit: "conditional",
      path: "placement_policy",
      sendWhole: true,
    },
  ),
  migration: optional(
    z.object({
      downtime: optional(integer({ min: -1 }), {
        description: "The longest pause at the end of a migration, in milliseconds; -1 for the cluster's.",
        path: "migration_downtime",
        engineDefault: -1,
        defaultText: "the template's",
      }),
      autoConverge: optional(flag(), {
        description: "Slows a busy guest so that its migration ends.",
        defaultText: "the cluster's",
        read: ({ migration }) => unlessInherited(migration?.auto_converge),
        write: (on) => ({ migration: { auto_converge: `${on}` } }),
        clear: { migration: { auto_converge: "inherit" } },
      }),
      compressed: optional(flag(), {
        description: "Compresses the memory in transit.",
        defaultText: "the cluster's",
        read: ({ migration }) => unlessInherited(migration?.compressed),
        write: (on) => ({ migration: { compressed: `${on}` } }),
        clear: { migration: { compressed: "inherit" } },
      }),
      encrypted: optional(flag(), {
        description: "Encrypts the memory in transit.",
        defaultText: "the cluster's",
        read: ({ migration }) => unlessInherited(migration?.encrypted),
        write: (on) => ({ migration: { encrypted: `${on}` } }),
        clear: { migration: { encrypted: "inherit" } },
      }),
    }),
    { description: "Live migration." },
  ),
};

/** The engine hides the placement from a user who is no administrator, and silently drops one that is sent. */
export function refuseHiddenPlacement({ entity, changes }: Pick<Edit, "entity" | "changes">): void {
  if (!entity.placement_policy && changes.has("placement"))
    throw new PropertyError("placement", "Only a user with an administrator role can place a VM.");
}

export const availability: Block = {
  validate({ known: { highAvailability: ha, resumeBehaviour = "kill" }, problem }) {
    if (ha?.enabled && ha.leaseStorageDomain && resumeBehaviour !== "kill")
      problem("resumeBehaviour", 'With a lease the engine always makes it "kill".');
  },

  plan({ current, changes, known, isUnknown }, base) {
    if (current) refuseHiddenPlacement({ ...current, changes });
    const lease = "highAvailability.leaseStorageDomain";
    if (!base || !changes.has(lease) || isUnknown("highAvailability.enabled") || known.instanceType) return;
    const { enabled = base.highAvailability?.enabled, leaseStorageDomain } = known.highAvailability ?? {};
    if (leaseStorageDomain && !enabled)
      throw new PropertyError(lease, `A lease needs ${inputName("highAvailability.enabled")}.`);
  },

  needsStop({ entity, actual, wanted, changes }) {
    const { affinity, hosts = [] } = { ...actual.placement, ...wanted.placement };
    const leavesHost = affinity === "pinned" && hosts.length > 0 && !hosts.includes(entity.host?.id ?? "");
    return changes.has("placement") && leavesHost ? ["placement"] : [];
  },

  // A move to another cluster resets both, so they travel with it.
  complete: (body, { isAdd, wanted: { placement, cpu } }) =>
    body.cluster && !isAdd
      ? {
          placement_policy: placement && {
            affinity: placement.affinity,
            hosts: placement.hosts?.map((id) => ({ id })),
          },
          cpu_profile: cpu?.profile ? { id: cpu.profile } : undefined,
        }
      : {},
};
