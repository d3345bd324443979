import { many, type Xml } from "../support/simulator";
import { hostInputs } from "../support/site";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const xml = (inner: string) => `<host>${inner}</host>`;
const power = (inner: string) => xml(`<power_management>${inner}</power_management>`);
const pairs = (list: Xml) => Object.fromEntries(many(list).map(({ name, value }) => [name, value]));

async function deactivate({ rest, path }: Subject) {
  await rest.post(`${path}/deactivate`);
  await rest.waitFor(path, ({ status }) => status === "maintenance");
}

const inMaintenance = (inner: string) => async (subject: Subject) => {
  await deactivate(subject);
  await subject.rest.put(subject.path, xml(inner));
  await subject.rest.post(`${subject.path}/activate`);
  await subject.rest.waitFor(subject.path, ({ status }) => status === "up");
};

async function remove(subject: Subject) {
  await deactivate(subject);
  await subject.rest.delete(subject.path);
}

const agent = async ({ rest, path }: Subject) => (await rest.list(`${path}/fenceagents`))[0];
const editAgent = (inner: string) => async (subject: Subject) =>
  subject.rest.put(`${subject.path}/fenceagents/${(await agent(subject)).id}`, `<agent>${inner}</agent>`);

const setUp =
  (inner: string) =>
  ({ rest, path }: Subject) =>
    rest.post(`${path}/setupnetworks`, `<action>${inner}<commit_on_success>true</commit_on_success></action>`);
const nic = ({ rest, path }: Subject, name: string) => rest.find(`${path}/nics`, name);
const bondTo = (slaves: string[], options: string) =>
  setUp(
    `<modified_bonds><host_nic><name>bond0</name><bonding><options>${options}</options><slaves>` +
      slaves.map((name) => `<host_nic><name>${name}</name></host_nic>`).join("") +
      "</slaves></bonding></host_nic></modified_bonds>",
  );
const option = (name: string, value: string) => `<option><name>${name}</name><value>${value}</value></option>`;

export const cases = [
  lifecycleCase({
    resource: "Host",
    given: async ({ rest, stack }) => ({
      home: (await rest.find("/clusters", "Default")).id,
      other: (await stack.create("Cluster", "other", { name: "other", dataCenter: "Default" })).id,
    }),
    inputs: () => hostInputs("node1", "Default"),
    steps: ({ home, other }) => [
      { set: { name: "node-a" }, seen: { name: "node-a" }, drift: xml("<name>other</name>") },
      { set: { comment: "Rack 4" }, seen: { comment: "Rack 4" }, drift: xml("<comment/>") },
      { set: { rootPassword: undefined, configureFirewall: false, rebootAfterInstall: false }, seen: { status: "up" } },
      { set: { rootPassword: "another" }, seen: { status: "up" } },
      {
        set: { sshPort: 2222 },
        seen: { "ssh.port": "2222", status: "up" },
        drift: inMaintenance("<ssh><port>22</port></ssh>"),
      },
      { set: { spmPriority: -1 }, seen: { "spm.priority": "-1" }, drift: xml("<spm><priority>2</priority></spm>") },
      {
        set: { consoleAddress: "console.example.com" },
        seen: { "display.address": "console.example.com" },
        drift: xml("<display><address/></display>"),
      },
      {
        set: { kernelCommandLine: "intel_iommu=on" },
        seen: { "os.custom_kernel_cmdline": "intel_iommu=on" },
        drift: xml("<os><custom_kernel_cmdline/></os>"),
      },
      {
        set: { state: "maintenance" },
        seen: { status: "maintenance" },
        drift: ({ rest, path }) => rest.post(`${path}/activate`),
      },
      { set: { state: "up" }, seen: { status: "up" }, drift: deactivate },
      {
        set: { cluster: other },
        seen: { "cluster.id": other, status: "up" },
        drift: inMaintenance(`<cluster id="${home}"/>`),
      },
      {
        set: { address: "node2.example.com" },
        expect: "replace",
        seen: { address: "node2.example.com", status: "up" },
      },
    ],
    remove,
    importAs: () => ["node-a"],
  }),
  lifecycleCase({
    resource: "Host",
    title: "with power management",
    since: "3.6",
    inputs: () => hostInputs("node1", "Default"),
    steps: () => [
      { set: { fenceAgents: [{ address: "192.0.2.9", type: "ipmilan", username: "admin" }] }, expect: "refuse" },
      {
        set: { fenceAgents: [{ address: "192.0.2.9", type: "ipmilan", username: "admin", password: "bmc" }] },
        seen: async (subject) => expect(await agent(subject)).toMatchObject({ address: "192.0.2.9", order: "1" }),
        drift: editAgent("<address>192.0.2.10</address>"),
      },
      {
        set: {
          "fenceAgents[0].type": "apc",
          "fenceAgents[0].username": "apc",
          "fenceAgents[0].password": "pdu",
          "fenceAgents[0].order": 2,
          "fenceAgents[0].port": 7,
          "fenceAgents[0].options": { secure: "true" },
          "fenceAgents[0].encryptOptions": true,
        },
        seen: async (subject) => {
          const held = await agent(subject);
          expect(held).toMatchObject({ type: "apc", username: "apc", order: "2", port: "7", encrypt_options: "true" });
          expect(pairs(held.options.option)).toEqual({ secure: "true", port: "7" });
        },
        drift: editAgent(
          "<type>wti</type><username>x</username><order>3</order><port>8</port><encrypt_options>false</encrypt_options>",
        ),
      },
      {
        set: {
          "powerManagement.enabled": true,
          "powerManagement.kdumpDetection": false,
          "powerManagement.automatic": false,
          "powerManagement.proxies": ["dc", "cluster"],
        },
        seen: {
          "power_management.enabled": "true",
          "power_management.kdump_detection": "false",
          "power_management.automatic_pm_enabled": "false",
          "power_management.pm_proxies.pm_proxy[0].type": "dc",
        },
        drift: power(
          "<enabled>false</enabled><kdump_detection>true</kdump_detection>" +
            "<automatic_pm_enabled>true</automatic_pm_enabled><pm_proxies/>",
        ),
      },
      {
        set: { powerManagement: undefined, fenceAgents: undefined },
        seen: async (subject) => expect(await agent(subject)).toBeUndefined(),
      },
    ],
    remove,
  }),
  lifecycleCase({
    resource: "Host",
    title: "with networks",
    given: async ({ stack }) => {
      const clusters = [{ cluster: "Default", required: false }];
      const network = (name: string, vlan: number) =>
        stack.create("Network", name, { name, vlan, dataCenter: "Default", clusters });
      return { app: (await network("app", 100)).id, db: (await network("db", 200)).id };
    },
    inputs: () => hostInputs("node1", "Default"),
    steps: ({ app, db }) => {
      const attach = (inner: string) =>
        setUp(
          `<modified_network_attachments><network_attachment><network id="${app}"/>${inner}</network_attachment></modified_network_attachments>`,
        );
      const noAddresses = attach("<ip_address_assignments/>");
      const shows = (name: string, expected: Xml) => async (subject: Subject) =>
        expect(await nic(subject, name)).toMatchObject(expected);
      const lacks = (name: string) => async (subject: Subject) => expect(await nic(subject, name)).toBeUndefined();
      const bondOptions = (expected: Xml) => async (subject: Subject) =>
        expect(pairs((await nic(subject, "bond0")).bonding.options.option)).toEqual(expected);
      const labels = async (subject: Subject) =>
        (await subject.rest.list(`${subject.path}/nics/${(await nic(subject, "eth3")).id}/networklabels`)).map(
          ({ id }) => id,
        );
      return [
        {
          set: { networks: [{ network: "app", nic: "eth1" }] },
          seen: shows("eth1.100", { network: { id: app } }),
          drift: async (subject) => {
            const attachments = await subject.rest.list(`${subject.path}/networkattachments`);
            const { id } = attachments.find(({ network }) => network.id === app);
            await setUp(`<removed_network_attachments><network_attachment id="${id}"/></removed_network_attachments>`)(
              subject,
            );
          },
        },
        {
          set: { "networks[0].nic": "eth2" },
          seen: shows("eth2.100", { network: { id: app } }),
          drift: async ({ simulator, id }) => simulator.site.putOutOfSync(id, "app"),
          drifts: ["networks"],
        },
        { set: { "networks[0].nic": "eth9" }, expect: "refuse" },
        {
          set: { "networks[0].nic": "eth3" },
          seen: shows("eth3.100", { network: { id: app } }),
          drift: attach("<host_nic><name>eth2</name></host_nic>"),
        },
        {
          set: {
            "networks[0].ipv4.address": "192.0.2.11",
            "networks[0].ipv4.prefix": 26,
            "networks[0].ipv4.gateway": "192.0.2.1",
          },
          seen: shows("eth3.100", { ip: { address: "192.0.2.11", netmask: "255.255.255.192", gateway: "192.0.2.1" } }),
          drift: noAddresses,
        },
        {
          set: { "networks[0].ipv4.gateway": undefined },
          seen: async (subject) => expect((await nic(subject, "eth3.100")).ip.gateway).toBeFalsy(),
        },
        { set: { "networks[0].ipv4": undefined }, seen: shows("eth3.100", { boot_protocol: "none" }) },
        {
          set: {
            "networks[0].ipv6.address": "2001:DB8::11",
            "networks[0].ipv6.prefix": 64,
          },
          seen: shows("eth3.100", { ipv6: { address: "2001:db8::11", netmask: "64" } }),
          drift: noAddresses,
        },
        {
          set: { "networks[0].ipv6": undefined },
          seen: shows("eth3.100", { ipv6_boot_protocol: "none" }),
          since: "4.0",
        },
        {
          set: { "networks[0].ipv4.method": "dhcp", "networks[0].ipv6.method": "autoconf" },
          seen: shows("eth3.100", { boot_protocol: "dhcp", ipv6_boot_protocol: "autoconf" }),
          drift: noAddresses,
        },
        {
          set: { "networks[0].properties": { bridge_opts: "forward_delay=0" } },
          seen: shows("eth3.100", { properties: { property: { name: "bridge_opts", value: "forward_delay=0" } } }),
          drift: attach("<properties/>"),
        },
        { set: { "bonds.bond0.nics": ["eth0", "eth1"] }, expect: "refuse" },
        {
          set: { "bonds.bond0.nics": ["eth2", "eth1"], "networks[1]": { network: db, nic: "bond0" } },
          seen: shows("bond0.200", { network: { id: db } }),
        },
        { set: { "networks[0].nic": "bond0" }, seen: shows("bond0.100", { network: { id: app } }) },
        {
          set: { "bonds.bond0.nics": ["eth1", "eth2", "eth3"] },
          seen: async (subject) => expect((await nic(subject, "bond0")).bonding.slaves.host_nic).toHaveLength(3),
          drift: bondTo(["eth1", "eth2"], option("mode", "4")),
        },
        {
          set: { "bonds.bond0.mode": "active-backup", "bonds.bond0.options": { miimon: "50", primary: "eth1" } },
          seen: bondOptions({ mode: "1", miimon: "50", primary: "eth1" }),
          drift: bondTo(["eth1", "eth2", "eth3"], option("mode", "4") + option("miimon", "100")),
        },
        { set: { "bonds.bond0.options.primary": undefined }, seen: bondOptions({ mode: "1", miimon: "50" }) },
        { set: { bonds: undefined, networks: undefined }, seen: lacks("bond0") },
        {
          set: { labels: { blue: "eth3" } },
          seen: async (subject) => expect(await labels(subject)).toEqual(["blue"]),
          drift: setUp('<removed_labels><network_label id="blue"/></removed_labels>'),
        },
        {
          set: { labels: undefined },
          seen: async (subject) => expect(await labels(subject)).toEqual([]),
          since: "3.4",
        },
        {
          set: {
            bonds: { bond0: { nics: ["eth0", "eth1"] } },
            networks: [
              { network: "ovirtmgmt", nic: "bond0" },
              { network: app, nic: "bond0" },
            ],
          },
          seen: shows("bond0", { boot_protocol: "dhcp" }),
        },
        {
          set: {
            "networks[0].ipv6.address": "2001:db8::11",
            "networks[0].ipv6.prefix": 64,
            "networks[0].ipv6.gateway": "2001:db8::1",
          },
          seen: shows("bond0", { boot_protocol: "dhcp", ipv6: { gateway: "2001:db8::1" } }),
          drift: setUp(
            "<modified_network_attachments><network_attachment><network><name>ovirtmgmt</name></network>" +
              "<ip_address_assignments><ip_address_assignment><assignment_method>dhcp</assignment_method>" +
              "</ip_address_assignment></ip_address_assignments></network_attachment></modified_network_attachments>",
          ),
        },
      ];
    },
    remove,
  }),
];
