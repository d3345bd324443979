import { many } from "../support/simulator";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";

const xml = (inner: string) => `<cluster>${inner}</cluster>`;
const nested = (path: string, text: string) =>
  path.split(".").reduceRight((inner, name) => `<${name}>${inner}</${name}>`, text);

/** An input at one path of the XML, with its new value and the one that it drifts to. */
const plain = (input: string, path: string, value: unknown, other: unknown): Step => ({
  set: { [input]: value },
  seen: { [path]: String(value) },
  drift: xml(nested(path, String(other))),
});

const scheduling = async ({ rest, path }: Subject) =>
  Object.fromEntries(
    many((await rest.get(path)).custom_scheduling_policy_properties.property).map(({ name, value }) => [name, value]),
  );

const management = (network: string) => async (subject: Subject) => {
  const networks = await subject.rest.list(`${subject.path}/networks`);
  expect(networks.filter(({ usages }) => many(usages.usage).includes("management")).map(({ name }) => name)).toEqual([
    network,
  ]);
};

const MINIMAL_DOWNTIME = "80554327-0569-496b-bdeb-fcbbf52b827b";

export const cases = [
  lifecycleCase({
    resource: "Cluster",
    given: async ({ stack }) => ({ other: (await stack.create("DataCenter", "other", { name: "other" })).id }),
    inputs: () => ({ name: "web", dataCenter: "Default" }),
    steps: ({ other }) => [
      plain("name", "name", "wéb", "other"),
      plain("description", "description", "Web tier", ""),
      plain("comment", "comment", "Rack 4", ""),
      {
        ...plain("architecture", "cpu.architecture", "x86_64", "ppc64"),
        since: "4.0",
        drift: xml("<cpu><architecture>ppc64</architecture></cpu><bios_type>i440fx_sea_bios</bios_type>"),
      },
      plain("cpuType", "cpu.type", "Intel Westmere Family", "Intel Nehalem Family"),
      { set: { cpuType: "Intel Westmer Family" }, expect: "refuse" },
      plain("biosType", "bios_type", "q35_sea_bios", "i440fx_sea_bios"),
      plain("haReservation", "ha_reservation", true, false),
      plain("threadsAsCores", "threads_as_cores", true, false),
      plain("glusterService", "gluster_service", true, false),
      plain("virtService", "virt_service", false, true),
      plain("switchType", "switch_type", "ovs", "legacy"),
      plain("firewallType", "firewall_type", "iptables", "firewalld"),
      plain("vncEncryption", "vnc_encryption", false, true),
      plain("spiceProxy", "display.proxy", "http://proxy.example.com:3128", ""),
      {
        set: { hardwareRng: true },
        seen: async ({ rest, path }) =>
          expect((await rest.get(path)).required_rng_sources.required_rng_source.toSorted()).toEqual([
            "hwrng",
            "urandom",
          ]),
        drift: xml("<required_rng_sources/>"),
      },
      { set: { dataCenter: other }, expect: "replace", seen: { "data_center.id": other } },
    ],
    importAs: () => ["wéb"],
  }),
  lifecycleCase({
    resource: "Cluster",
    title: "with policies",
    since: "4.5",
    given: async ({ rest, stack }) => {
      const dataCenter = await stack.create("DataCenter", "lab", { name: "lab", version: "4.6" });
      await stack.create("Network", "admin", { name: "admin", dataCenter: dataCenter.id });
      const range = "<ranges><range><from>02:00:00:00:00:00</from><to>02:00:00:00:00:ff</to></range></ranges>";
      return {
        defaultPool: (await rest.find("/macpools", "Default")).id,
        pool: (await rest.post("/macpools", `<mac_pool><name>lab</name>${range}</mac_pool>`)).id,
        none: (await rest.find("/schedulingpolicies", "none")).id,
        even: (await rest.find("/schedulingpolicies", "evenly_distributed")).id,
        ovirtmgmt: dataCenter.outputs.managementNetworkId,
      };
    },
    inputs: () => ({ name: "web", dataCenter: "lab" }),
    steps: ({ defaultPool, pool, none, even, ovirtmgmt }) => [
      {
        set: { version: "4.7" },
        seen: { "version.minor": "7", "memory_policy.transparent_hugepages.enabled": "false" },
      },
      {
        set: { version: "4.8" },
        seen: { "version.minor": "8" },
        drift: xml(
          "<version><major>4</major><minor>7</minor></version>" +
            nested("memory_policy.transparent_hugepages.enabled", "false"),
        ),
      },
      {
        set: { managementNetwork: "admin" },
        seen: management("admin"),
        drift: ({ rest, path }) =>
          rest.put(`${path}/networks/${ovirtmgmt}`, `<network>${nested("usages.usage", "management")}</network>`),
      },
      { set: { macPool: "lab" }, seen: { "mac_pool.id": pool }, drift: xml(`<mac_pool id="${defaultPool}"/>`) },
      { set: { macPool: undefined }, seen: { "mac_pool.id": defaultPool } },
      { set: { macPool: pool }, seen: { "mac_pool.id": pool } },
      {
        set: { schedulingPolicy: "evenly_distributed" },
        seen: { "scheduling_policy.id": even },
        drift: xml(`<scheduling_policy id="${none}"/>`),
      },
      {
        set: { schedulingProperties: { HighUtilization: "70", CpuOverCommitDurationMinutes: "5" } },
        seen: async (subject) => expect(await scheduling(subject)).toMatchObject({ HighUtilization: "70" }),
        drift: xml(
          nested("custom_scheduling_policy_properties.property", "<name>HighUtilization</name><value>90</value>"),
        ),
      },
      {
        set: { "schedulingProperties.HighUtilization": undefined },
        seen: async (subject) =>
          expect(await scheduling(subject)).toMatchObject({ HighUtilization: "80", CpuOverCommitDurationMinutes: "5" }),
      },
      plain("memoryPolicy.transparentHugePages", "memory_policy.transparent_hugepages.enabled", true, false),
      plain("memoryPolicy.overCommitPercent", "memory_policy.over_commit.percent", 150, 200),
      { set: { "memoryPolicy.overCommitPercent": undefined }, seen: { "memory_policy.over_commit.percent": "100" } },
      plain("memoryPolicy.ballooning", "ballooning_enabled", false, true),
      plain("memoryPolicy.ksm", "ksm.enabled", false, true),
      plain("memoryPolicy.ksmAcrossNumaNodes", "ksm.merge_across_nodes", false, true),
      {
        set: { "migration.policy": "minimal_downtime" },
        seen: { "migration.policy.id": MINIMAL_DOWNTIME },
        drift: xml("<migration><policy/></migration>"),
      },
      {
        set: { "migration.bandwidth": "custom", "migration.bandwidthMbps": 500 },
        seen: { "migration.bandwidth.custom_value": "500" },
        drift: xml(nested("migration.bandwidth.assignment_method", "auto")),
      },
      {
        set: { "migration.parallel": "custom", "migration.parallelConnections": 4 },
        seen: { "migration.custom_parallel_migrations": "4" },
        drift: xml(nested("migration.parallel_migrations_policy", "auto")),
      },
      { set: { "migration.parallelConnections": 8 }, seen: { "migration.custom_parallel_migrations": "8" } },
      plain("migration.autoConverge", "migration.auto_converge", "true", "false"),
      plain("migration.compressed", "migration.compressed", "false", "inherit"),
      plain("migration.encrypted", "migration.encrypted", "true", "inherit"),
      plain("migration.onHostError", "error_handling.on_error", "do_not_migrate", "migrate"),
      {
        set: { migration: undefined },
        seen: { "migration.encrypted": "inherit", "error_handling.on_error": "migrate" },
      },
      plain("fencing.enabled", "fencing_policy.enabled", false, true),
      {
        set: {
          "fencing.skipIfStorageActive": true,
          "fencing.skipIfConnectivityBroken": true,
          "fencing.connectivityThresholdPercent": 75,
          "fencing.skipIfGlusterBricksUp": true,
          "fencing.skipIfGlusterQuorumNotMet": true,
        },
        seen: {
          "fencing_policy.enabled": "false",
          "fencing_policy.skip_if_sd_active.enabled": "true",
          "fencing_policy.skip_if_connectivity_broken.enabled": "true",
          "fencing_policy.skip_if_connectivity_broken.threshold": "75",
          "fencing_policy.skip_if_gluster_bricks_up": "true",
          "fencing_policy.skip_if_gluster_quorum_not_met": "true",
        },
        drift: xml(nested("fencing_policy.enabled", "false")),
      },
    ],
  }),
];
