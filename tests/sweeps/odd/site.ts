import { ENUMS } from "../../../model";
import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, flags, pairs, type Members } from "./members";
import { COUNTS, INHERITABLE, LEVELS, texts } from "./values";

export const CPU_TYPE = "Intel Nehalem Family";

export function dataCenters(maker: Maker) {
  return maker.several(3, (index) => ({
    resource: "DataCenter",
    collection: "/datacenters",
    element: "data_center",
    plain: { name: maker.name("dc"), local: index === 2, version: maker.one(LEVELS) },
    oddities: [...texts("description", "comment"), any("quota_mode", ENUMS.QuotaModeType)],
  }));
}

export async function clusters(maker: Maker, inDataCenters: Thing[], macPools: Thing[]) {
  const policies = (await maker.rest.list("/schedulingpolicies")).map(({ name }) => name).sort();
  const oddities = [
    ...texts("description", "comment"),
    ...flags("ha_reservation", "threads_as_cores", "ballooning_enabled", "ksm.enabled", "ksm.merge_across_nodes"),
    ...flags("gluster_service", "virt_service", "vnc_encryption", "tunnel_migration", "trusted_service"),
    ...flags("memory_policy.transparent_hugepages.enabled", "fencing_policy.enabled"),
    any("cpu.type", [CPU_TYPE, "Secure Intel Cascadelake Server Family", "AMD EPYC", "IBM POWER9", ""]),
    any("cpu.architecture", ENUMS.Architecture),
    any("bios_type", ENUMS.BiosType),
    any("version", LEVELS),
    any("memory_policy.over_commit.percent", COUNTS),
    any("switch_type", ENUMS.SwitchType),
    any("firewall_type", ENUMS.FirewallType),
    any("error_handling.on_error", ENUMS.MigrateOnError),
    any("display.proxy", ["", "localhost:3128", "http://localhost:3128", "not a URL"]),
    any("required_rng_sources.required_rng_source", [[], ["hwrng"], ["random"], ["urandom", "hwrng"]]),
    any("serial_number", [{ policy: "vm" }, { policy: "custom", value: "A 1" }]),
    any("scheduling_policy.name", policies),
    any("custom_scheduling_policy_properties.property", [pairs({ HighUtilization: 99 }), pairs({ "a b": "" })]),
    any("mac_pool.@id", [undefined, ...macPools.map(({ id }) => id)]),
    any("migration.policy.@id", ["80554327-0569-496b-bdeb-fcbbf52b827c", "11111111-1111-1111-1111-111111111111"]),
    any("migration.auto_converge", INHERITABLE),
    any("migration.encrypted", INHERITABLE),
    any("migration.bandwidth", [
      ...ENUMS.MigrationBandwidthAssignmentMethod.map((assignment_method) => ({ assignment_method, custom_value: 10 })),
      ...[0, undefined].map((custom_value) => ({ assignment_method: "custom", custom_value })),
    ]),
    [1, 2, 255, undefined].flatMap((count) =>
      ["custom", "auto"].map((policy) => ({
        "migration.parallel_migrations_policy": policy,
        "migration.custom_parallel_migrations": count,
      })),
    ),
    any(
      "fencing_policy.skip_if_connectivity_broken",
      COUNTS.map((threshold) => ({ enabled: true, threshold })),
    ),
  ];
  return maker.several(inDataCenters.length, (index) => ({
    resource: "Cluster",
    collection: "/clusters",
    element: "cluster",
    plain: { name: maker.name("cluster"), "data_center.@id": inDataCenters[index].id },
    oddities,
    count: 10,
  }));
}

/** A cluster outlasts its data center. */
export async function orphanedCluster(maker: Maker) {
  const plain = { name: maker.name("gone"), local: false };
  const dataCenter = await maker.need({ collection: "/datacenters", element: "data_center", plain, naming: false });
  await maker.need({
    resource: "Cluster",
    collection: "/clusters",
    element: "cluster",
    plain: { name: maker.name("orphan"), "data_center.@id": dataCenter.id },
  });
  await maker.send("DELETE", dataCenter.path, "");
}

export function cpuProfiles(maker: Maker, { cluster, qos }: Home) {
  return maker.several(2, (index) => ({
    resource: "CpuProfile",
    collection: "/cpuprofiles",
    element: "cpu_profile",
    plain: { name: `cpu${index}`, "cluster.@id": cluster.id },
    oddities: [...texts("description"), any("qos.@id", [undefined, ...qos.cpu.map(({ id }) => id)])],
  }));
}

async function fenceAgents(maker: Maker, host: Thing) {
  await maker.several(maker.one([1, 2, 3]), () => ({
    collection: `${host.path}/fenceagents`,
    element: "agent",
    plain: { address: maker.one(["127.0.0.1", "localhost"]), type: "ipmilan", username: "a", password: "b", order: 1 },
    oddities: [
      any("type", ["apc", "drac7", "redfish", "unheard_of"]),
      any("username", ["", " ", "DOMAIN\\é"]),
      any("order", [0, 2, 99]),
      any("port", [0, 1, 623, 65_536]),
      any("options.option", [pairs({ lanplus: 1 }), pairs({ secure: "", "a b": "c=d" }), pairs({ port: "x" })]),
      ...flags("encrypt_options"),
    ],
    count: 3,
    isFixed: true,
  }));
  await maker.send("PUT", host.path, "host", { "power_management.enabled": maker.chance(0.5) });
}

function addressing(maker: Maker, index: number): Members[] {
  const address = `192.0.2.${index * 16 + 5}`;
  const fixed = (ip: Members) => ({ assignment_method: "static", ip });
  const ipv4 = [
    ...["dhcp", "none"].map((assignment_method) => ({ assignment_method, ip: { version: "v4" } })),
    ...["255.255.255.240", "28", "/28"].map((netmask) => fixed({ version: "v4", address, netmask })),
    fixed({ version: "v4", address, netmask: "28", gateway: "" }),
  ];
  const ipv6 = [
    { assignment_method: "poly_dhcp_autoconf", ip: { version: "v6" } },
    fixed({ version: "v6", address: `2001:DB8:${index}:0:0:0:0:0005`, netmask: 64 }),
  ];
  return [maker.one(ipv4), ...(maker.chance(0.5) ? [maker.one(ipv6)] : [])];
}

async function hostNetworks(maker: Maker, host: Thing, networks: Thing[]) {
  const setUp = (change: Members) => maker.send("POST", `${host.path}/setupnetworks`, "action", change);
  const bond = maker.one(["bond0", "bond007", "bond_Up", "bond0123456789a"]);
  const options = maker.one([
    { mode: 1, miimon: 100, primary: "eth1" },
    { mode: 4, xmit_hash_policy: "layer2+3", lacp_rate: "fast" },
    { mode: "active-backup" },
    { mode: 0 },
    { miimon: 0 },
  ]);
  const bonding = { "options.option": pairs(options), "slaves.host_nic": [{ name: "eth2" }, { name: "eth1" }] };
  const hasBond = await setUp({ "modified_bonds.host_nic": { name: bond, bonding } });
  for (const [index, { id }] of networks.entries()) {
    await setUp({
      "modified_network_attachments.network_attachment": {
        "network.@id": id,
        "host_nic.name": maker.one([hasBond ? bond : "eth1", "eth3"]),
        "ip_address_assignments.ip_address_assignment": addressing(maker, index),
        "properties.property": maker.one([undefined, undefined, undefined, pairs({ bridge_opts: "a=1 b=2" })]),
      },
    });
  }
  const label = { "@id": maker.one(["spare", "0", "A_b-c"]), "host_nic.name": "eth3" };
  await setUp({ "modified_labels.network_label": label });
}

export async function host(maker: Maker, { cluster }: Home, networks: Thing[]) {
  const recipe = {
    resource: "Host",
    collection: "/hosts",
    element: "host",
    plain: { name: maker.name("host"), address: "odd.example.com", root_password: "unused", "cluster.@id": cluster.id },
  };
  const made = await maker.need({ ...recipe, isFixed: true });
  await maker.atRest(made);
  const oddities = [
    ...texts("comment", "os.custom_kernel_cmdline"),
    ...flags("power_management.kdump_detection", "power_management.automatic_pm_enabled"),
    any("spm.priority", [-1, 0, 10, 11]),
    any("display.address", ["", "localhost", "::1", "a b"]),
    any("power_management.pm_proxies.pm_proxy", [[], [{ type: "other_dc" }, { type: "dc" }, { type: "dc" }]]),
  ];
  await maker.alter(made, "host", oddities);
  await fenceAgents(maker, made);
  await hostNetworks(maker, made, networks);
  return made;
}
