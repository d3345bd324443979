import type { QuotaClusterLimit, QuotaStorageLimit } from "../../../model";
import type { Engine } from "../../api";
import {
  decimal,
  defineResource,
  GiB,
  integer,
  kinds,
  MiB,
  objectName,
  propertiesOf,
  PropertyError,
  reference,
  removeOnceUnused,
  size,
  text,
  warnOfRefusal,
} from "../../lifecycle";

const UNLIMITED = -1;

const { required, optional, output } = propertiesOf("Quota");

// The engine turns 0 into its default.
const percentage = integer({ min: 1, max: 100 });

function clusterLimits(engine: Engine, path: string): Promise<QuotaClusterLimit[]> {
  return engine.list("QuotaClusterLimit", `${path}/quotaclusterlimits`);
}

function storageLimits(engine: Engine, path: string): Promise<QuotaStorageLimit[]> {
  return engine.list("QuotaStorageLimit", `${path}/quotastoragelimits`);
}

function limitOf(value: number | undefined, unit = 1): number | undefined {
  return value === undefined || value < 0 ? undefined : Math.round(value * unit);
}

export const quota = defineResource({
  name: "Quota",
  description:
    "Limits on the CPUs, memory and storage that VMs and disks may use in a data center. They count only where the data center's quota mode says so.",
  kind: kinds.quota,
  scope: ["dataCenter"],
  properties: {
    name: optional(objectName("ascii", 65), { description: "The name, unique in the data center.", path: "name" }),
    dataCenter: required(reference(kinds.dataCenter), {
      description: "The data center that it belongs to.",
      read: (it) => it.data_center?.id,
      change: "replace",
    }),
    description: optional(text({ maxLength: 250 }), { description: "What the quota is for.", path: "description" }),
    vcpus: optional(integer({ min: 0 }), {
      description: "How many virtual CPUs its running VMs may have, in all clusters together. Unlimited at first.",
      clear: {},
    }),
    memory: optional(size({ multipleOf: MiB }), {
      description: "How much memory its running VMs may have, in all clusters together. Unlimited at first.",
      clear: {},
    }),
    storage: optional(size({ multipleOf: GiB }), {
      description: "How much its disks may take, on all storage domains together, in whole GiB. Unlimited at first.",
      clear: {},
    }),
    clusterThresholdPercent: optional(percentage, {
      description: "The share of the CPU or memory limit at which the engine warns.",
      path: "cluster_soft_limit_pct",
      engineDefault: 80,
    }),
    clusterGracePercent: optional(percentage, {
      description: "How far the CPU and memory limits may be exceeded before the engine refuses.",
      path: "cluster_hard_limit_pct",
      engineDefault: 20,
    }),
    storageThresholdPercent: optional(percentage, {
      description: "The share of the storage limit at which the engine warns.",
      path: "storage_soft_limit_pct",
      engineDefault: 80,
    }),
    storageGracePercent: optional(percentage, {
      description: "How far the storage limit may be exceeded before the engine refuses.",
      path: "storage_hard_limit_pct",
      engineDefault: 20,
    }),
    vcpusUsed: output(integer(), { description: "The virtual CPUs in use.", changesWith: "any" }),
    memoryUsed: output(decimal(), { description: "The memory in use, in bytes.", changesWith: "any" }),
    storageUsed: output(decimal(), { description: "The storage in use, in bytes.", changesWith: "any" }),
  },

  async plan(step) {
    const { engine, current, changes } = step;
    if (!current) return;
    const [first] = changes.all;
    if (step.preview && first && current.entity.name === "Default")
      warnOfRefusal(step, first.path, "This changes the quota Default", "it is not the data center's built-in one");
    const compute = ["vcpus", "memory"].find((name) => changes.has(name));
    const refusal = (each: string): string =>
      `This quota has limits for single ${each}, which exclude an overall one. Remove them in the portal first.`;
    if (compute && (await clusterLimits(engine, current.path)).some((it) => it.cluster))
      throw new PropertyError(compute, refusal("clusters"));
    if (changes.has("storage") && (await storageLimits(engine, current.path)).some((it) => it.storage_domain))
      throw new PropertyError("storage", refusal("storage domains"));
  },

  async observe(_quota, { engine, path }) {
    const [clusters, domains] = await Promise.all([clusterLimits(engine, path), storageLimits(engine, path)]);
    const compute = clusters.find((it) => !it.cluster);
    const total = (values: (number | undefined)[], unit = 1): number =>
      values.reduce<number>((sum, value) => sum + (limitOf(value, unit) ?? 0), 0);
    return {
      vcpus: limitOf(compute?.vcpu_limit),
      memory: limitOf(compute?.memory_limit, GiB),
      storage: limitOf(domains.find((it) => !it.storage_domain)?.limit, GiB),
      vcpusUsed: total(clusters.map((it) => it.vcpu_usage)),
      memoryUsed: total(
        clusters.map((it) => it.memory_usage),
        GiB,
      ),
      storageUsed: total(
        domains.map((it) => it.usage),
        GiB,
      ),
    };
  },

  async update({ engine, path, label, wanted, actual, changes, put }) {
    const limit = (name: "vcpus" | "memory" | "storage", unit = 1): number => {
      const value = changes.clears(name) ? undefined : (wanted[name] ?? actual[name]);
      return value === undefined ? UNLIMITED : value / unit;
    };
    // A limit's POST rewrites the whole quota, so these go one after another, and repeating one is harmless.
    const options = { doing: `setting the limits of ${label}`, lookUp: async () => undefined };
    await put();
    if (changes.has("vcpus", "memory")) {
      const body = { vcpu_limit: limit("vcpus"), memory_limit: limit("memory", GiB) };
      await engine.add("QuotaClusterLimit", `${path}/quotaclusterlimits`, body, options);
    }
    if (changes.has("storage"))
      await engine.add("QuotaStorageLimit", `${path}/quotastoragelimits`, { limit: limit("storage", GiB) }, options);
  },

  delete: (step) => removeOnceUnused(step, /Quota is still in use/i),
});
