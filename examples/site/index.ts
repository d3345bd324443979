import * as pulumi from "@pulumi/pulumi";
import * as ovirt from "pulumi-ovirt";

const config = new pulumi.Config();
const rootPassword = config.requireSecret("rootPassword");
const chapPassword = config.requireSecret("chapPassword");

const sites = [
  { name: "north", subnet: "192.0.2", lun: "36001405000000000000000000000001" },
  { name: "south", subnet: "198.51.100", lun: "36001405000000000000000000000002" },
];

const tenants = new ovirt.Group("tenants", { name: "operators", domain: "staff-authz" });
const tenantRole = new ovirt.Role("tenant", {
  name: "Tenant",
  permits: ["login", "create_vm", "create_disk", "run_vm", "shut_down_vm", "connect_to_vm"],
});

export const dataCenters: Record<string, pulumi.Output<string>> = {};

for (const { name, subnet, lun } of sites) {
  const dataCenter = new ovirt.DataCenter(name, { name, quotaMode: "enabled" });
  const cluster = new ovirt.Cluster(name, {
    name,
    dataCenter: dataCenter.id,
    cpuType: "Intel Nehalem Family",
    schedulingPolicy: "evenly_distributed",
    migration: { policy: "minimal_downtime" },
  });
  dataCenters[name] = dataCenter.id;

  const app = new ovirt.Network(`${name}-app`, {
    name: "app",
    dataCenter: dataCenter.id,
    vlan: 100,
    clusters: [{ cluster: cluster.id }],
  });
  const storage = new ovirt.Network(`${name}-storage`, {
    name: "storage",
    dataCenter: dataCenter.id,
    vlan: 200,
    mtu: 9000,
    vmNetwork: false,
    clusters: [{ cluster: cluster.id, migration: true }],
  });
  // No host refers to this network. Its label puts it on their bonds.
  new ovirt.Network(`${name}-guests`, {
    name: "guests",
    dataCenter: dataCenter.id,
    vlan: 300,
    label: "trunk",
    clusters: [{ cluster: cluster.id }],
  });

  const host = (number: number): ovirt.Host =>
    new ovirt.Host(`${name}${number}`, {
      name: `${name}${number}`,
      cluster: cluster.id,
      address: `${name}${number}.example.com`,
      rootPassword,
      bonds: { bond0: { nics: ["eth1", "eth2"], mode: "802.3ad", options: { xmit_hash_policy: "layer2+3" } } },
      labels: { trunk: "bond0" },
      networks: [
        { network: app.id, nic: "bond0" },
        { network: storage.id, nic: "bond0", ipv4: { address: `${subnet}.${10 + number}`, prefix: 24 } },
      ],
    });
  const [first, second] = [host(1), host(2)];

  // This example erases its storage on destroy. Leave formatOnDelete out for storage that matters.
  const here = { dataCenter: dataCenter.id, formatOnDelete: true };
  const nfs = (share: string): { address: string; path: string } => ({
    address: `${subnet}.2`,
    path: `/exports/${share}`,
  });
  new ovirt.StorageDomain(`${name}-iso`, { ...here, host: second.id, type: "iso", nfs: nfs("iso") });
  new ovirt.StorageDomain(`${name}-export`, { ...here, host: first.id, type: "export", nfs: nfs("export") });
  new ovirt.StorageDomain(`${name}-files`, { ...here, host: first.id, nfs: nfs("data") });
  new ovirt.StorageDomain(`${name}-blocks`, {
    ...here,
    host: second.id,
    iscsi: {
      address: `${subnet}.3`,
      target: "iqn.2026-01.test:target1",
      username: "ovirt",
      password: chapPassword,
      luns: [lun],
    },
  });

  const quota = new ovirt.Quota(`${name}-tenants`, {
    name: "tenants",
    dataCenter: dataCenter.id,
    vcpus: 64,
    memory: "256 GiB",
    storage: "2 TiB",
  });
  new ovirt.Permission(`${name}-tenants`, { group: tenants.id, role: tenantRole.id, cluster: cluster.id });
  new ovirt.Permission(`${name}-tenants-quota`, { group: tenants.id, role: "QuotaConsumer", quota: quota.id });
}
