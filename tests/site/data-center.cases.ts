import { lifecycleCase, type Subject } from "../lifecycle/table";

const xml = (inner: string) => `<data_center>${inner}</data_center>`;
const management = ({ rest, path }: Subject) => rest.find(`${path}/networks`, "ovirtmgmt");
const tamper = (inner: string) => async (subject: Subject) =>
  subject.rest.put(`/networks/${(await management(subject)).id}`, `<network>${inner}</network>`);

export const cases = [
  lifecycleCase({
    resource: "DataCenter",
    inputs: () => ({ name: "lab" }),
    steps: () => [
      { set: { name: "site-a" }, seen: { name: "site-a" }, drift: xml("<name>other</name>") },
      { set: { description: "<&>" }, seen: { description: "<&>" }, drift: xml("<description>x</description>") },
      { set: { comment: "né" }, seen: { comment: "né" }, drift: xml("<comment/>") },
      { set: { description: undefined, comment: undefined }, seen: { description: undefined, comment: undefined } },
      { set: { local: true }, seen: { local: "true" }, drift: xml("<local>false</local>"), since: "3.4" },
      { set: { quotaMode: "audit" }, seen: { quota_mode: "audit" }, drift: xml("<quota_mode>enabled</quota_mode>") },
      {
        set: { "managementNetwork.vlan": 10, "managementNetwork.mtu": 9000 },
        seen: async (subject) => expect(await management(subject)).toMatchObject({ vlan: { id: "10" }, mtu: "9000" }),
        drift: tamper('<vlan id="11"/><mtu>0</mtu>'),
      },
      {
        set: { "managementNetwork.dnsServers": ["192.0.2.53"] },
        seen: async (subject) =>
          expect((await management(subject)).dns_resolver_configuration.name_servers.name_server).toBe("192.0.2.53"),
        drift: tamper("<dns_resolver_configuration><name_servers/></dns_resolver_configuration>"),
      },
      {
        set: { managementNetwork: undefined },
        seen: async (subject) => {
          const { vlan, mtu, dns_resolver_configuration } = await management(subject);
          expect([vlan, mtu, dns_resolver_configuration]).toEqual([undefined, "0", undefined]);
        },
      },
    ],
    importAs: () => ["site-a"],
  }),
  lifecycleCase({
    resource: "DataCenter",
    title: "raised",
    since: "4.5",
    inputs: () => ({ name: "lab", version: "4.6" }),
    steps: () => [
      {
        set: { version: "4.7" },
        seen: { "version.minor": "7" },
        // Only a data center with a cluster can be lowered again.
        drift: async ({ rest, path, id }) => {
          const version = (minor: number) => `<version><major>4</major><minor>${minor}</minor></version>`;
          const cluster = await rest.post("/clusters", `<cluster><name>c</name><data_center id="${id}"/></cluster>`);
          await rest.put(path, xml(version(6)));
          await rest.delete(`/clusters/${cluster.id}`);
        },
      },
      { set: { version: "9.9" }, expect: "refuse" },
    ],
  }),
];
