/** The rules of tests/replay/recorded/*-rules.jsonl, as a preview tells them. */
import type { Json } from "../support/driver";
import { hostInputs, infrastructureTest } from "../support/site";

const long = (length: number) => "x".repeat(length);
const inDefault = (more: Json) => ({ dataCenter: "Default", ...more });
const onHost = (more: Json) => hostInputs("node1", "Default", more);
const agent = (more: Json) =>
  onHost({ fenceAgents: [{ address: "192.0.2.9", type: "apc", username: "u", password: "p", ...more }] });

infrastructureTest("a preview refuses, or warns of, what the engine refuses or ignores", async ({ stack, rest }) => {
  const network = (name: string, more: Json) =>
    stack.create("Network", name, inDefault({ name, clusters: [{ cluster: "Default", required: false }], ...more }));
  await network("plain", {});
  await network("jumbo", { vlan: 7, mtu: 9000 });
  await network("isolated", { portIsolation: true, clusters: [] });
  await stack.create("Qos", "cpu", inDefault({ name: "cpu", type: "cpu", cpuLimit: 1 }));
  await stack.create("DataCenter", "old", { name: "old", version: "4.4" });
  const ovs = await stack.create("Cluster", "ovs", inDefault({ name: "ovs", switchType: "ovs" }));
  await stack.create("AffinityGroup", "taken", { name: "taken", cluster: "ovs" });
  const top = await stack.create("Tag", "top", { name: "top" });
  await stack.create("Tag", "below", { name: "below", parent: "top" });
  const standIn = await stack.create("VnicProfile", "standIn", { name: "standIn", network: "plain" });
  const direct = { name: "direct", network: "plain", passThrough: true };
  const migrating = await stack.create("VnicProfile", "direct", { ...direct, migratable: true, failover: standIn.id });
  const shares = inDefault({ name: "shares", type: "hostnetwork", linkShare: 1 });
  const capped = await stack.create("Qos", "shares", { ...shares, rateLimit: 10 });
  const cluster = await stack.resource("Cluster", "default").import("Default");
  const on = (...networks: Json[]) => onHost({ networks: networks.map((it) => ({ nic: "eth1", ...it })) });

  type Row = [subject: string | typeof top, inputs: Json, message: RegExp];
  const refused: Row[] = [
    ["Tag", { description: long(4001) }, /description: .*4000/],
    ["Quota", inDefault({ description: long(251) }), /description: .*250/],
    ["Quota", inDefault({ storageGracePercent: 101 }), /storageGracePercent: .*1 to 100/],
    ["Qos", inDefault({ name: long(51), type: "storage" }), /name: .*1 to 50/],
    [capped, { ...shares, committedRate: 20 }, /rateLimit: The QoS would have 10/],
    ["AffinityGroup", { name: long(129), cluster: "Default" }, /name: .*1 to 128/],
    ["AffinityGroup", { name: "taken", cluster: "Default" }, /name: .*already exists/],
    [top, { name: "top", parent: top.id }, /parent: .*its own parent/],
    ["Cluster", inDefault({ spiceProxy: "http://proxy one" }), /spiceProxy: .*a URL/],
    ["Cluster", inDefault({ virtService: false }), /virtService: .*glusterService/],
    ["Cluster", inDefault({ biosType: "q35_ovmf" }), /biosType: .*x86/],
    ["Cluster", inDefault({ cpuType: "Intel Nehalem Family", architecture: "ppc64" }), /architecture: .*x86_64/],
    ["Cluster", inDefault({ schedulingProperties: { HighUtilization: "40" } }), /HighUtilization: .*50 to 99/],
    ["Cluster", inDefault({ schedulingProperties: { HighVmCount: "4" } }), /HighVmCount: The policy none/],
    [ovs, inDefault({ name: "OVS", switchType: "ovs" }), /name: .*the name in use/],
    ["Network", inDefault({ dnsServers: ["192.0.2.1", "192.0.2.1"] }), /dnsServers: .*twice/],
    ["DataCenter", { managementNetwork: { dnsServers: ["::ffff:192.0.2.1"] } }, /dnsServers: .*inside an IPv6/],
    ["VnicProfile", { network: "isolated", passThrough: true }, /passThrough: .*isolates ports/],
    [migrating, direct, /migratable: .*cannot unset/],
    ["Host", onHost({ consoleAddress: "console_1.example.com" }), /consoleAddress: .*host name/],
    ["Host", agent({ username: long(51) }), /username: .*50/],
    ["Host", agent({ options: { port: "A1" } }), /options.port: .*1 to 65535/],
    ["Host", agent({ options: { key: "a=" } }), /options.key: /],
  ];
  const warned: Row[] = [
    ["Qos", inDefault({ type: "storage", maxIops: 1_000_001 }), /maxIops: .*MaxIopsUpperBoundQosValue/],
    ["AffinityLabel", { hasImplicitAffinityGroup: true }, /hasImplicitAffinityGroup: .*4\.4/],
    ["AffinityGroup", { cluster: "ovs", hosts: [(await rest.find("/hosts", "host1")).id] }, /hosts: .*another cluster/],
    [top, { name: "top", parent: "below" }, /parent: .*under this one/],
    ["User", { name: "nobody", domain: "staff-authz" }, /name: .*finds no user/],
    ["Cluster", { dataCenter: "old", version: "4.3" }, /version: .*below the data center's 4\.4/],
    ["Cluster", { dataCenter: "old", migration: { parallel: "auto" } }, /migration.parallel: .*4\.7/],
    ["Cluster", inDefault({ name: "o_s" }), /name: .*matches cluster ovs/],
    [cluster, { ...cluster.inputs, version: "4.6" }, /version: .*with host host1/],
    ["Network", inDefault({ qos: "cpu" }), /qos: .*limits nothing/],
    ["Network", inDefault({ portIsolation: true, clusters: [{ cluster: "ovs" }] }), /clusters\[0\]: .*Open vSwitch/],
    ["VnicProfile", { network: "plain", customProperties: { speed: "1" } }, /speed: .*CustomDeviceProperties/],
    [standIn, { name: "other", network: "plain" }, /name: .*failover of profile direct/],
    ["Host", agent({ type: "APC" }), /type: .*CustomVdsFenceType/],
    ["Host", on({ network: "plain" }, { network: "jumbo" }), /networks\[0\]: .*MTUs differ/],
    ["Host", on({ network: "isolated" }), /network: The cluster lacks isolated/],
    ["Host", on({ network: "plain", properties: { ethtool_opts: "-K" } }), /ethtool_opts: .*no built-in/],
  ];
  const preview = ([subject, inputs]: Row) =>
    (typeof subject === "string" ? stack.resource(subject, "new") : subject).preview(inputs);
  expect(stack.logs.filter((it) => it.startsWith("warning"))).toEqual([]);
  for (const row of refused) await expect(preview(row)).rejects.toThrow(row[2]);
  for (const row of warned) {
    stack.logs.length = 0;
    await preview(row);
    expect(stack.logs.join("\n")).toMatch(row[2]);
  }
});
