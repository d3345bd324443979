import { expectSettled, plain, UNKNOWN } from "../support/driver";
import { Program } from "../support/program";
import { many, type Rest } from "../support/simulator";
import { hostInputs, infrastructureTest, iscsiLun, nfs, TARGET } from "../support/site";

const nicNames = async (rest: Rest, host: string) => (await rest.list(`/hosts/${host}/nics`)).map(({ name }) => name);
const network = (name: string, vlan: number, more = {}) => ({
  name,
  vlan,
  dataCenter: "Default",
  clusters: [{ cluster: "Default" }],
  ...more,
});

infrastructureTest(
  "bad inputs fail in preview, with the property and what it accepts",
  async ({ simulator, stack }) => {
    const domain = { dataCenter: "Default", nfs: nfs("x") };
    const onHost = (more: object) => hostInputs("node1", "Default", more);
    const attached = (more: object) => onHost({ networks: [{ network: "ovirtmgmt", nic: "eth0", ...more }] });
    const cases: [string, object, RegExp][] = [
      ["Network", network("app", 5000), /vlan: 5000 .* from 0 to 4094/],
      ["Network", network("Bond1", 1), /name: .*"bond"/],
      ["Network", network("app", 1, { mtu: 10 }), /mtu: .* from 68/],
      ["Network", network("app", 1, { dnsServers: ["ns1"] }), /dnsServers\[0\]: .*an IP address/],
      ["Network", network("ovirtmgmt", 1), /name: .*already exists.*import/],
      ["DataCenter", { name: "my lab" }, /name: .*ASCII letters, digits, _ and -/],
      ["DataCenter", { quotaMode: "on" }, /quotaMode: .*one of enabled, disabled, audit/],
      ["DataCenter", { version: "5.0" }, /version: .*4\.2, 4\.3/],
      ["Cluster", { dataCenter: UNKNOWN, cpuType: "Nehalem" }, /cpuType: .*Intel Nehalem Family/],
      ["Cluster", { dataCenter: "Default", migration: { bandwidth: "custom" } }, /migration.bandwidthMbps: .*custom/],
      ["Host", onHost({ spmPriority: 11 }), /spmPriority: .*from -1 to 10/],
      ["Host", onHost({ bonds: { team0: { nics: ["eth1", "eth2"] } } }), /bonds.team0: .*bond0/],
      ["Host", onHost({ bonds: { bond0: { nics: ["eth1"] } } }), /bonds.bond0.nics: .*two/],
      ["Host", attached({ ipv4: { address: "192.0.2.300", prefix: 24 } }), /ipv4.address: .*IPv4/],
      ["Host", attached({ ipv4: { address: "192.0.2.3" } }), /ipv4.prefix: A static address needs it/],
      ["Host", onHost({ powerManagement: { enabled: true } }), /powerManagement.enabled: .*fenceAgents/],
      ["StorageDomain", { dataCenter: "Default" }, /nfs: .*one of nfs, gluster/],
      ["StorageDomain", { ...domain, local: { path: "/x" } }, /local: .*one kind of storage/],
      ["StorageDomain", { ...domain, criticalSpace: 5 }, /criticalSpace: .*unit is missing/],
      ["StorageDomain", { ...domain, nfs: { address: "nas", path: "x" } }, /nfs.path: .*begins with \//],
      [
        "VnicProfile",
        { network: "ovirtmgmt", passThrough: true, portMirroring: true },
        /portMirroring: .*pass-through/,
      ],
    ];
    for (const [type, inputs, message] of cases)
      await expect(stack.resource(type).preview(inputs)).rejects.toThrow(message);
    expect(simulator.requests.filter(({ method, path }) => method !== "GET" && !path.includes("sso"))).toEqual([]);
  },
);

infrastructureTest("blocks that are not known yet preview", async ({ stack }) => {
  const bonds = { bond0: { nics: UNKNOWN } };
  const networks = [{ network: UNKNOWN, nic: UNKNOWN, ipv4: { address: UNKNOWN, prefix: 24 } }, UNKNOWN];
  for (const [type, inputs] of [
    ["Host", hostInputs("node1", UNKNOWN, { bonds, networks, fenceAgents: UNKNOWN })],
    ["StorageDomain", { dataCenter: UNKNOWN, iscsi: UNKNOWN }],
    ["StorageDomain", { dataCenter: "Default", nfs: { address: UNKNOWN, path: "/exports/default" } }],
    ["Network", { dataCenter: UNKNOWN, clusters: [{ cluster: UNKNOWN }] }],
  ] as const) {
    expect((await stack.resource(type).preview(inputs)).op).toBe("create");
  }
});

infrastructureTest(
  "setting the MAC pool of a fresh Default cluster changes only that",
  async ({ simulator, rest, stack }) => {
    const pool = await stack.create("MacPool", "lab", {
      ranges: [{ from: "02:00:00:00:00:00", to: "02:00:00:00:00:ff" }],
    });
    const cluster = await stack.resource("Cluster").import("Default");
    const before = await rest.get(`/clusters/${cluster.id}`);
    expect(before.cpu.type).toBe("");
    expect((await cluster.up({ ...cluster.inputs, macPool: pool.id })).paths).toEqual(["macPool"]);
    expect(await rest.get(`/clusters/${cluster.id}`)).toMatchObject({ ...before, mac_pool: { id: pool.id } });
    expect(simulator.requests.filter(({ method }) => method === "PUT").map(({ body }) => body)).toEqual([
      expect.stringMatching(/<cluster>\s*<mac_pool id="[^"]+"\s*\/>\s*<\/cluster>/),
    ]);
  },
  { fresh: true },
);

infrastructureTest("a data center and its clusters are raised in one run, and no cluster unasked", async (site) => {
  const program = new Program(site.stack);
  const declare = (version: string, ...clusters: string[]) => {
    const { id } = program.declare("DataCenter", "lab", { name: "lab", version });
    return clusters.map((own, at) =>
      program.declare("Cluster", `c${at}`, {
        name: `c${at}`,
        dataCenter: id,
        version: own,
        cpuType: "Intel Nehalem Family",
      }),
    );
  };
  const minors = async () =>
    [
      await site.rest.find("/datacenters", "lab"),
      await site.rest.find("/clusters", "c0"),
      await site.rest.find("/clusters", "c1"),
    ].map(({ version }) => version.minor);
  const [cluster] = declare("4.2", "4.2", "4.2");
  const host = program.declare("Host", "node1", hostInputs("node1", cluster.id));
  program.declare("StorageDomain", "data", { name: "lab", dataCenter: "lab", host: host.id, nfs: nfs("lab") });
  await program.up();

  declare("4.6", "4.6", "4.6");
  program.declare("Cluster", "new", {
    name: "new",
    dataCenter: program.declare("DataCenter", "lab", { name: "lab", version: "4.6" }).id,
  });
  await program.up();
  expect(await minors()).toEqual(["6", "6", "6"]);
  expect((await site.rest.find("/storagedomains", "lab")).storage_format).toBe("v5");
  expect(await program.changes()).toEqual({});

  program.declare("Cluster", "new", { name: "new", dataCenter: "lab", version: "4.7" });
  site.stack.logs.length = 0;
  declare("4.7", "4.7", "4.6");
  await program.up();
  expect(await minors()).toEqual(["6", "7", "6"]);
  expect(site.stack.logs.join()).toMatch(/warning: The data center lab goes to 4.7 only once/);

  // With no refresh between, the data center still knows that it is behind.
  declare("4.7", "4.7", "4.7");
  await program.up();
  expect(await minors()).toEqual(["7", "7", "7"]);
  expect(await program.changes()).toEqual({});
});

infrastructureTest("passwords given as plain text are readable nowhere", async ({ simulator, stack }) => {
  simulator.site.requireRootPassword("node1.example.com", "planted-root");
  simulator.site.requireChap("192.0.2.20", "ovirt", "planted-chap");
  const fenceAgents = [{ address: "bmc", type: "ipmilan", username: "admin", password: "planted-bmc" }];
  const host = (rootPassword: string) => hostInputs("node1", "Default", { rootPassword, fenceAgents });
  const domain = (password: string) => ({
    dataCenter: "Default",
    iscsi: { address: "192.0.2.20", target: TARGET, username: "ovirt", password, luns: [iscsiLun(1)] },
  });
  const shown: unknown[] = [];
  for (const [type, inputsWith, password, refusal] of [
    ["Host", host, "planted-root", /SSH authentication failed/],
    ["StorageDomain", domain, "planted-chap", /authorization failure/],
  ] as const) {
    const resource = stack.resource(type);
    const error = await resource.up(inputsWith("planted-wrong")).catch(String);
    expect(error).toMatch(refusal);
    shown.push(error, await resource.preview(inputsWith(password)), await resource.up(inputsWith(password)));
    shown.push(plain(resource.state, true));
    await expectSettled(resource, inputsWith(password));
    shown.push(plain(resource.state, true));
  }
  expect(JSON.stringify([shown, stack.logs])).not.toContain("planted");
});

infrastructureTest("a VLAN on a bond is set up in one call, and survives a restart", async (site) => {
  const { simulator, rest, stack } = site;
  await stack.create("Network", "app", network("app", 100));
  const bonds = { bond0: { nics: ["eth1", "eth2"], options: { lacp_rate: "fast" } } };
  const inputs = hostInputs("node1", "Default", { bonds, networks: [{ network: "app", nic: "bond0" }] });
  const host = await stack.create("Host", "node1", inputs);
  const calls = simulator.requests.filter(({ path }) => path.endsWith("/setupnetworks"));
  expect(calls.map(({ body }) => body)).toEqual([expect.stringContaining("<check_connectivity>true<")]);
  simulator.site.restartHost("node1");
  simulator.settle();
  expect(await nicNames(rest, host.id)).toContain("bond0.100");
  await expectSettled(host, inputs);
});

infrastructureTest("a bond's options do not depend on the way there", async ({ rest, stack }) => {
  const arp = { arp_interval: "200", arp_ip_target: "192.0.2.1" };
  const [byDefault, backup] = [{ miimon: "100" }, "active-backup"];
  const host = stack.resource("Host");
  const way: [declared: object, held: object][] = [
    [
      { mode: "802.3ad", options: { miimon: "100" } },
      { mode: "4", miimon: "100" },
    ],
    [{ mode: backup }, { mode: "1", ...byDefault }],
    [
      { mode: backup, options: { miimon: "50" } },
      { mode: "1", miimon: "50" },
    ],
    [{ mode: backup }, { mode: "1", ...byDefault }],
    [
      { mode: backup, options: arp },
      { mode: "1", ...arp },
    ],
    [{ mode: backup }, { mode: "1", ...byDefault }],
    [
      { mode: backup, options: { miimon: "50" } },
      { mode: "1", miimon: "50" },
    ],
    [
      { mode: backup, options: arp },
      { mode: "1", ...arp },
    ],
    [{}, { mode: "4", ...byDefault }],
  ];
  for (const [declared, held] of way) {
    const inputs = hostInputs("node1", "Default", { bonds: { bond0: { nics: ["eth1", "eth2"], ...declared } } });
    await host.up(inputs);
    const options = many((await rest.find(`/hosts/${host.id}/nics`, "bond0")).bonding.options.option);
    expect(Object.fromEntries(options.map(({ name, value }) => [name, value]))).toEqual(held);
    await expectSettled(host, inputs);
  }
});

infrastructureTest("a failed installation stays in state with its reason, and is retried", async (site) => {
  const [host, inputs] = [site.stack.resource("Host"), hostInputs("node1", "Default")];
  site.simulator.site.failInstall();
  await expect(host.up(inputs)).rejects.toThrow(/install_failed[^]*Install ovirt-host package failed/);
  const { id } = host;
  await host.up(inputs);
  expect([host.id, host.outputs.status]).toEqual([id, "up"]);
  await expectSettled(host, inputs);

  await host.destroy();
  site.simulator.site.failInstall();
  await expect(host.up(inputs)).rejects.toThrow();
  await host.destroy();
  expect(await site.rest.find("/hosts", "node1")).toBeUndefined();
});

infrastructureTest("a host that lacks a required network names it", async ({ stack }) => {
  await stack.create("Network", "app", network("app", 100));
  const host = stack.resource("Host");
  await expect(host.up(hostInputs("node1", "Default"))).rejects.toThrow(/non_operational[^]*requires network app/);
  await host.up(hostInputs("node1", "Default", { networks: [{ network: "app", nic: "eth1" }] }));
  expect(host.outputs.status).toBe("up");
});

infrastructureTest("a host can be added in maintenance, with the engine's key", async ({ stack }) => {
  const inputs = hostInputs("node1", "Default", { state: "maintenance", rootPassword: undefined });
  const host = await stack.create("Host", "node1", inputs);
  expect(host.outputs.status).toBe("maintenance");
  await expectSettled(host, inputs);
});

infrastructureTest("the management network stays when it is no longer listed", async ({ rest, stack }) => {
  const listing = hostInputs("node1", "Default", { networks: [{ network: "ovirtmgmt", nic: "eth0" }] });
  const host = await stack.create("Host", "node1", listing);
  for (const inputs of [{ ...listing, networks: [] }, listing, hostInputs("node1", "Default")]) {
    await host.up(inputs);
    await expectSettled(host, inputs);
    expect(await rest.list(`/hosts/${host.id}/networkattachments`)).toHaveLength(1);
  }
  expect(stack.logs.join()).toMatch(/management network stays on host node1/);
  const management = await stack.resource("Network").import("ovirtmgmt");
  await management.destroy();
  expect(await rest.find("/networks", "ovirtmgmt")).toBeDefined();
});

infrastructureTest(
  "a network's changes reach its hosts, and spare those of other clusters",
  async ({ rest, stack }) => {
    await stack.create("Cluster", "other", { name: "other", dataCenter: "Default" });
    const inputs = network("app", 100, { clusters: [{ cluster: "Default" }, { cluster: "other" }] });
    const app = await stack.create("Network", "app", inputs);
    const carrying = (name: string, cluster: string) =>
      hostInputs(name, cluster, {
        networks: [{ network: "app", nic: "eth1", ipv4: { address: `192.0.2.${name.at(-1)}`, prefix: 24 } }],
      });
    const stays = await stack.create("Host", "node1", carrying("node1", "other"));
    const loses = await stack.create("Host", "node2", carrying("node2", "Default"));

    await app.up({ ...inputs, vlan: 101 });
    expect(await nicNames(rest, stays.id)).toContain("eth1.101");
    await app.up({ ...inputs, vlan: 101, clusters: [{ cluster: "other" }] });
    await expectSettled(stays, carrying("node1", "other"));
    expect(await nicNames(rest, loses.id)).not.toContain("eth1.101");

    await rest.post("/vnicprofiles", `<vnic_profile><name>theirs</name><network id="${app.id}"/></vnic_profile>`);
    await expect(app.preview({ ...inputs, vmNetwork: false })).rejects.toThrow(/would delete vNIC profile theirs/);
    await expect(app.destroy()).rejects.toThrow(/holds vNIC profile theirs/);
    await rest.delete(`/vnicprofiles/${(await rest.find("/vnicprofiles", "theirs")).id}`);
    await app.destroy();
    expect(await nicNames(rest, stays.id)).not.toContain("eth1.101");
  },
  { operationMs: { setupNetworks: 200 } },
);

for (const during of ["installing", "unassigned", "up"]) {
  infrastructureTest(
    `a required network with a label joins while a host is ${during}`,
    async ({ rest, stack }) => {
      await stack.create("Network", "app", network("app", 100));
      const inputs = hostInputs("node1", "Default", {
        labels: { trunk: "eth1" },
        networks: [{ network: "app", nic: "eth1" }],
      });
      const joinLate = async () => {
        const statuses = ["installing", "unassigned", "up"];
        const hasReached = ({ host }: { host: { name: string; status: string }[] }) =>
          [host]
            .flat()
            .some(({ name, status }) => name === "node1" && statuses.indexOf(status) >= statuses.indexOf(during));
        await rest.waitFor("/hosts", hasReached);
        await stack.create("Network", "guests", network("guests", 300, { label: "trunk" }));
      };
      const [host] = await stack.together(() => Promise.all([stack.create("Host", "node1", inputs), joinLate()]));
      expect((await rest.get(`/hosts/${host.id}`)).status).toBe("up");
      expect(await nicNames(rest, host.id)).toContain("eth1.300");
    },
    { operationMs: { activateHost: 1500 } },
  );
}

infrastructureTest("a new cluster takes a fencing threshold on its own", async ({ simulator, stack }) => {
  const inputs = { name: "lab", dataCenter: "Default", fencing: { connectivityThresholdPercent: 25 } };
  const { id } = await stack.create("Cluster", "lab", inputs);
  const { fencing_policy } = await simulator.rest.get(`/clusters/${id}`);
  expect(fencing_policy.skip_if_connectivity_broken).toEqual({ enabled: "false", threshold: "25" });
});
