import { many, type Rest } from "../../support/simulator";
import { lifecycleCase, type Site, type Step, type Subject } from "../table";

const xml = (element: string, values: Record<string, unknown>) =>
  `<${element}>${Object.entries(values)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join("")}</${element}>`;

/** Sets plain inputs, each given as `[element, value, drifted value]`. */
function plain(element: string, inputs: Record<string, [string, string | number | boolean, unknown]>): Step {
  const rows = Object.entries(inputs);
  return {
    set: Object.fromEntries(rows.map(([input, [, value]]) => [input, value])),
    seen: Object.fromEntries(rows.map(([, [member, value]]) => [member, String(value)])),
    drift: xml(element, Object.fromEntries(rows.map(([, [member, , drifted]]) => [member, drifted]))),
  };
}

const naming = (element: string): Step[] => [
  plain(element, { name: ["name", "gold", "other"], description: ["description", "<&>", "other"] }),
  { set: { description: undefined }, seen: { description: undefined } },
];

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

const ranges =
  (...expected: string[]) =>
  async ({ rest, path }: Subject) =>
    expect(many((await rest.get(path)).ranges.range).map(({ from, to }) => `${from} ${to}`)).toEqual(expected);

const putRange = (from: string, to: string) => `<mac_pool><ranges>${xml("range", { from, to })}</ranges></mac_pool>`;

async function addQos({ stack }: Site, limits: object) {
  const { id } = await stack.create("Qos", "qos", { name: "slow", dataCenter: "Default", ...limits });
  return id.split("/")[1]!;
}

const profileSteps = (element: string, qos: string): Step[] => [
  ...naming(element),
  { set: { qos: "slow" }, seen: { "qos.id": qos }, drift: `<${element}><qos/></${element}>` },
  { set: { qos: undefined }, seen: { "qos.id": undefined } },
];

const options =
  (expected: object) =>
  async ({ rest, path }: Subject) =>
    expect(Object.fromEntries(many((await rest.get(path)).options?.option).map((it) => [it.name, it.value]))).toEqual(
      expected,
    );

const setOption = ({ rest, path }: Subject, name: string, value: string) =>
  rest.post(`${path}/setoption`, `<action>${xml("option", { name, value })}</action>`);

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

  lifecycleCase({
    resource: "MacPool",
    inputs: () => ({ name: "lab", ranges: [{ from: "02:00:00:00:00:00", to: "02:00:00:00:00:FF" }] }),
    steps: () => [
      ...naming("mac_pool"),
      plain("mac_pool", { allowDuplicates: ["allow_duplicates", true, false] }),
      { set: { allowDuplicates: undefined }, seen: { allow_duplicates: "false" } },
      {
        set: { "ranges[0].to": "02-00-00-00-0F-FF" },
        seen: ranges("02:00:00:00:00:00 02:00:00:00:0f:ff"),
        drift: putRange("02:00:00:00:00:00", "02:00:00:00:00:01"),
      },
      {
        set: {
          ranges: [
            { from: "0A:00:00:00:00:00", to: "0A:00:00:00:00:FF" },
            { from: "06:00:00:00:00:00", to: "06:00:00:00:00:FF" },
          ],
        },
        seen: ranges("0a:00:00:00:00:00 0a:00:00:00:00:ff", "06:00:00:00:00:00 06:00:00:00:00:ff"),
        drift: putRange("0e:00:00:00:00:00", "0e:00:00:00:00:01"),
      },
      { set: { "ranges[0].to": "08:00:00:00:00:00" }, expect: "refuse" },
    ],
    importAs: () => ["gold"],
  }),

  lifecycleCase({
    resource: "CpuProfile",
    async given(site) {
      const cluster = "<cluster><name>second</name><data_center><name>Default</name></data_center></cluster>";
      return {
        qos: await addQos(site, { type: "cpu", cpuLimit: 50 }),
        second: (await site.rest.post("/clusters", cluster)).id,
      };
    },
    inputs: () => ({ name: "limited", cluster: "Default" }),
    steps: ({ qos, second }) => [
      ...profileSteps("cpu_profile", qos),
      { set: { cluster: "second" }, expect: "replace", seen: { "cluster.id": second } },
    ],
    importAs: () => ["second/gold"],
  }),

  lifecycleCase({
    resource: "DiskProfile",
    async given(site) {
      const { rest } = site;
      const [[host], [first], [dataCenter]] = [
        await rest.list("/hosts"),
        await rest.list("/storagedomains"),
        await rest.list("/datacenters"),
      ];
      const storage = xml("storage", { type: "nfs", address: "nas.example.com", path: "/second" });
      const { id } = await rest.post(
        "/storagedomains",
        `<storage_domain><name>second</name><type>data</type><host id="${host.id}"/>${storage}</storage_domain>`,
      );
      await rest.post(`/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${id}"/>`);
      return { qos: await addQos(site, { type: "storage", maxIops: 50 }), first: first.id, second: id };
    },
    inputs: ({ first }) => ({ name: "limited", storageDomain: first }),
    steps: ({ qos, second }) => [
      ...profileSteps("disk_profile", qos),
      { set: { storageDomain: "second" }, expect: "replace", seen: { "storage_domain.id": second } },
    ],
    importAs: () => ["second/gold"],
  }),

  lifecycleCase({
    resource: "GlusterVolume",
    async given({ rest }) {
      const [[cluster], [host]] = [await rest.list("/clusters"), await rest.list("/hosts")];
      await rest.put(`/clusters/${cluster.id}`, xml("cluster", { gluster_service: true }));
      await rest.post(
        "/clusters",
        "<cluster><name>second</name><data_center><name>Default</name></data_center></cluster>",
      );
      const other = await rest.post(
        "/hosts",
        `<host><name>other</name><address>other.example.com</address><root_password>x</root_password><cluster id="${cluster.id}"/></host>`,
      );
      await rest.waitFor(`/hosts/${other.id}`, ({ status }) => status === "up");
      return { host: host.name, other: other.id };
    },
    inputs: ({ host, other }) => ({
      name: "vmstore",
      cluster: "Default",
      type: "replicate",
      replicaCount: 2,
      bricks: [
        { host, directory: "/bricks/a" },
        { host: other, directory: "/bricks/b" },
      ],
    }),
    steps: ({ host, other }) => [
      {
        set: { options: { "auth.allow": "10.*", "nfs.disable": "on" } },
        seen: options({ "auth.allow": "10.*", "nfs.disable": "on" }),
        drift: (subject) => setOption(subject, "auth.allow", "*"),
      },
      { set: { options: { "auth.allow": "10.*" } }, seen: options({ "auth.allow": "10.*" }) },
      { set: { state: "down" }, seen: { status: "down" }, drift: ({ rest, path }) => rest.post(`${path}/start`) },
      { set: { state: undefined }, seen: { status: "up" } },
      { set: { name: "other" }, expect: "refuse" },
      { set: { cluster: "second" }, expect: "refuse" },
      { set: { transports: ["rdma"] }, expect: "refuse" },
      { set: { "bricks[0].directory": "/bricks/c" }, expect: "refuse" },
      { set: { "bricks[0].host": other }, expect: "refuse" },
      { set: { type: "distribute", replicaCount: undefined }, expect: "refuse" },
      { set: { replicaCount: 3, "bricks[2]": { host, directory: "/bricks/c" } }, expect: "refuse" },
    ],
    async remove({ rest, path }) {
      await rest.post(`${path}/stop`);
      await rest.delete(path);
    },
    importAs: () => ["Default/vmstore"],
  }),
];
