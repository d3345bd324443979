import type { Rest } from "../support/simulator";
import { naming, plain, xml } from "../lifecycle/plain-steps";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const addDataCenter = async (rest: Rest) =>
  (await rest.post("/datacenters", xml("data_center", { name: "second", local: false }))).id;

const quotaLimits =
  (vcpu_limit: number, memory: number, storage: number) =>
  async ({ rest, path }: Subject) => {
    const [[compute], [disks]] = [
      await rest.list(`${path}/quotaclusterlimits`),
      await rest.list(`${path}/quotastoragelimits`),
    ];
    expect([compute.vcpu_limit, compute.memory_limit, disks.limit].map(Number)).toEqual([vcpu_limit, memory, storage]);
  };

export const cases = [
  lifecycleCase({
    resource: "Quota",
    given: async ({ rest }) => ({ second: await addDataCenter(rest) }),
    inputs: () => ({ name: "tenant", dataCenter: "Default", vcpus: 4 }),
    steps: ({ second }) => [
      ...naming("quota"),
      {
        set: { vcpus: 16, memory: "1536 MiB", storage: "1 TiB" },
        seen: quotaLimits(16, 1.5, 1024),
        async drift({ rest, path }) {
          await rest.post(
            `${path}/quotaclusterlimits`,
            xml("quota_cluster_limit", { vcpu_limit: -1, memory_limit: 9 }),
          );
          await rest.post(`${path}/quotastoragelimits`, xml("quota_storage_limit", { limit: 5 }));
        },
      },
      { set: { vcpus: undefined, storage: undefined }, seen: quotaLimits(-1, 1.5, -1) },
      plain("quota", {
        clusterThresholdPercent: ["cluster_soft_limit_pct", 70, 1],
        clusterGracePercent: ["cluster_hard_limit_pct", 10, 2],
        storageThresholdPercent: ["storage_soft_limit_pct", 60, 3],
        storageGracePercent: ["storage_hard_limit_pct", 5, 4],
      }),
      { set: { storageGracePercent: undefined }, seen: { storage_hard_limit_pct: "20" } },
      { set: { dataCenter: "second" }, expect: "replace", seen: { "data_center.id": second } },
    ],
    importAs: () => ["gold", "second/gold"],
  }),

  lifecycleCase({
    resource: "Qos",
    title: "for storage",
    given: async ({ rest }) => ({ second: await addDataCenter(rest) }),
    inputs: () => ({ name: "slow", dataCenter: "Default", type: "storage" }),
    steps: ({ second }) => [
      ...naming("qos"),
      plain("qos", { maxIops: ["max_iops", 100, -1], maxThroughput: ["max_throughput", 50, 1] }),
      { set: { maxReadIops: 5 }, expect: "refuse" },
      {
        set: { maxIops: undefined, maxThroughput: undefined },
        seen: { max_iops: undefined, max_throughput: undefined },
      },
      plain("qos", {
        maxReadIops: ["max_read_iops", 10, 1],
        maxWriteIops: ["max_write_iops", 20, 2],
        maxReadThroughput: ["max_read_throughput", 30, 3],
        maxWriteThroughput: ["max_write_throughput", 40, 4],
      }),
      { set: { dataCenter: "second" }, expect: "replace", seen: { "data_center.id": second } },
    ],
    importAs: () => ["second/gold"],
  }),

  lifecycleCase({
    resource: "Qos",
    title: "for CPUs and networks",
    inputs: () => ({ name: "slow", dataCenter: "Default", type: "network" }),
    steps: () => [
      plain("qos", {
        inboundAverage: ["inbound_average", 10, 1],
        inboundPeak: ["inbound_peak", 20, 2],
        inboundBurst: ["inbound_burst", 30, 3],
        outboundAverage: ["outbound_average", 40, 4],
        outboundPeak: ["outbound_peak", 50, 5],
        outboundBurst: ["outbound_burst", 60, 6],
      }),
      {
        set: { inboundAverage: undefined, inboundPeak: undefined, inboundBurst: undefined },
        seen: { inbound_average: undefined, outbound_average: "40" },
      },
      {
        set: { outboundAverage: undefined, outboundPeak: undefined, outboundBurst: undefined },
        seen: { outbound_average: undefined },
      },
      { set: { type: "cpu", cpuLimit: 10 }, expect: "replace", seen: { type: "cpu" } },
      plain("qos", { cpuLimit: ["cpu_limit", 50, 60] }),
    ],
  }),

  lifecycleCase({
    resource: "Qos",
    title: "for a host network",
    since: "3.6",
    inputs: () => ({ name: "slow", dataCenter: "Default", type: "hostnetwork", linkShare: 10 }),
    steps: () => [
      plain("qos", {
        linkShare: ["outbound_average_linkshare", 50, 5],
        rateLimit: ["outbound_average_upperlimit", 1000, 100],
        committedRate: ["outbound_average_realtime", 100, 10],
      }),
      { set: { rateLimit: 50 }, expect: "refuse" },
    ],
  }),
];
