/** The program of the frozen stack: every resource type, with references by id and by name, and secrets. */
const id = (name: string) => `\${${name}.id}`;
const resource = (type: string, properties: object, ...after: string[]) => ({
  type: `ovirt:${type}`,
  properties,
  ...(after.length > 0 && { options: { dependsOn: after.map((name) => `\${${name}}`) } }),
});
const secret = (text: string) => ({ "fn::secret": text });

const dataCenter = id("lab");
const cluster = id("compute");
const nfs = (path: string) => ({ address: "nas.example.com", path });

const site = {
  lab: resource("DataCenter", { name: "lab", description: "Frozen", quotaMode: "audit" }),
  macs: resource("MacPool", { ranges: [{ from: "02:10:00:00:00:00", to: "02:10:00:00:00:FF" }] }),
  compute: resource("Cluster", {
    name: "compute",
    dataCenter,
    cpuType: "Intel Nehalem Family",
    macPool: id("macs"),
    glusterService: true,
    schedulingPolicy: "evenly_distributed",
    memoryPolicy: { overCommitPercent: 150 },
    migration: { policy: "minimal_downtime" },
  }),
  app: resource("Network", { name: "app", dataCenter, vlan: 100, clusters: [{ cluster, required: false }] }),
  strict: resource("VnicProfile", { name: "strict", network: id("app"), networkFilter: "clean-traffic" }),
  node1: resource("Host", {
    name: "node1",
    cluster,
    address: "node1.example.com",
    rootPassword: secret("root-secret"),
    bonds: { bond0: { nics: ["eth2", "eth1"], mode: "active-backup" } },
    networks: [{ network: id("app"), nic: "bond0", ipv4: { address: "192.0.2.11", prefix: 24 } }],
    fenceAgents: [{ address: "bmc.example.com", type: "ipmilan", username: "admin", password: secret("bmc-secret") }],
  }),
  files: resource("StorageDomain", {
    name: "files",
    dataCenter,
    host: id("node1"),
    nfs: nfs("/exports/files"),
    formatOnDelete: true,
  }),
  exports: resource(
    "StorageDomain",
    { name: "exports", type: "export", dataCenter, host: id("node1"), nfs: nfs("/exports/out"), formatOnDelete: true },
    "files",
  ),
  bricks: resource("GlusterVolume", {
    name: "bricks",
    cluster,
    type: "distribute",
    bricks: [{ host: id("node1"), directory: "/bricks/a" }],
    options: { "auth.allow": "10.*" },
  }),
  slowDisks: resource("Qos", { dataCenter, type: "storage", maxIops: 500 }),
  slowCpus: resource("Qos", { dataCenter, type: "cpu", cpuLimit: 25 }),
  bronze: resource("DiskProfile", { storageDomain: id("files"), qos: id("slowDisks") }),
  batch: resource("CpuProfile", { cluster, qos: id("slowCpus") }),
  research: resource("Quota", { dataCenter, vcpus: 64, memory: "256 GiB", storage: "2 TiB" }),
};

const machines = {
  teams: resource("Tag", { name: "teams" }),
  shop: resource("Tag", { name: "shop", parent: id("teams") }),
  large: resource("InstanceType", { name: "db-large", memory: "32 GiB", cpu: { sockets: 2, cores: 4 } }),
  image: resource("Disk", { storageDomain: id("files"), source: "image.raw" }),
  golden: resource("Vm", {
    name: "golden",
    cluster,
    disks: { root: { size: "1 MiB", storageDomain: id("files"), bootable: true } },
  }),
  base: resource("Template", { name: "base", vm: id("golden") }),
  appliance: resource("VmExport", { vm: id("golden"), exportDomain: id("exports"), deleteExport: true }, "base"),
  web: resource(
    "Vm",
    {
      cluster: "compute",
      template: "base",
      memory: "2048 mib",
      cpu: { sockets: 2, profile: id("batch") },
      disks: { root: { size: "2 MiB" }, logs: { size: "1 MiB", storageDomain: "files", diskProfile: id("bronze") } },
      nics: { nic1: { vnicProfile: id("strict") } },
      tags: [id("shop")],
      cloudInit: {
        hostName: "web.example.com",
        password: secret("guest-secret"),
        interfaces: { eth0: { address: "192.0.2.10/24", gateway: "192.0.2.1" } },
      },
      state: "running",
    },
    "base",
  ),
  db: resource("Vm", {
    name: "db",
    cluster,
    comment: secret("a secret comment"),
    disks: { root: { size: "1 MiB", storageDomain: id("files"), bootable: true, incrementalBackup: true } },
    nics: { nic1: { vnicProfile: "${app.vnicProfileId}" } },
  }),
  pgdata: resource("Disk", { name: "pgdata", storageDomain: id("files"), size: "1 MiB", incrementalBackup: true }),
  attached: resource("DiskAttachment", { vm: id("db"), disk: id("pgdata") }),
  before: resource("Snapshot", { vm: id("db"), description: "Before the upgrade", disks: ["root"] }, "attached"),
  nightly: resource("Backup", { vm: id("db"), repository: "backups", triggers: ["1"] }, "before"),
  desks: resource("VmPool", { name: "desk-??", cluster, template: id("base"), size: 1 }),
  gpu: resource("AffinityLabel", { name: "gpu", vms: [id("web")], hosts: [id("node1")] }),
  apart: resource("AffinityGroup", {
    cluster,
    vms: [id("web"), id("db")],
    vmsRule: { positive: false, enforcing: false },
  }),
};

const access = {
  operator: resource("Role", { permits: ["run_vm", "login", "connect_to_vm"] }),
  alice: resource("User", { name: "alice", domain: "staff-authz" }),
  operators: resource("Group", { name: "operators", domain: "staff-authz" }),
  aliceRunsWeb: resource("Permission", { user: id("alice"), role: id("operator"), vm: id("web") }),
  operatorsSpend: resource("Permission", { group: id("operators"), role: "QuotaConsumer", quota: id("research") }),
};

export const resources = { ...site, ...machines, ...access };

/** Taken up by `pulumi import`, so its inputs in the state are the engine's. */
export const imported = { legacy: resource("Vm", { name: "legacy", cluster: "Default" }) };
