import { many } from "../support/simulator";
import { lifecycleCase, type Site, type Subject } from "../lifecycle/table";

const xml = (inner: string) => `<network>${inner}</network>`;
const profile = (inner: string) => `<vnic_profile>${inner}</vnic_profile>`;

async function qosIn({ rest }: Site, members: string) {
  const { id } = await rest.find("/datacenters", "Default");
  return (await rest.post(`/datacenters/${id}/qoss`, `<qos><name>limited</name>${members}</qos>`)).id;
}

const profileNames =
  (...names: string[]) =>
  async ({ rest, path, outputs }: Subject) => {
    const profiles = await rest.list(`${path}/vnicprofiles`);
    expect(profiles.map(({ name }) => name)).toEqual(names);
    expect(outputs.vnicProfileId).toBe(profiles[0]?.id ?? "");
  };

const SECURITY_GROUP = "5ec00000-0000-4000-8000-0000000000a1";

export const cases = [
  lifecycleCase({
    resource: "Network",
    given: async (site) => ({
      cluster: (await site.rest.find("/clusters", "Default")).id,
      other: (await site.stack.create("DataCenter", "other", { name: "other" })).id,
      qos: await qosIn(site, "<type>hostnetwork</type><outbound_average_linkshare>10</outbound_average_linkshare>"),
    }),
    inputs: () => ({ name: "app", dataCenter: "Default" }),
    steps: ({ cluster, other, qos }) => {
      const assigned = ({ id }: Subject) => `/clusters/${cluster}/networks/${id}`;
      const roles =
        (...expected: string[]) =>
        async (subject: Subject) =>
          expect(many((await subject.rest.get(assigned(subject))).usages.usage).sort()).toEqual(expected);
      const tamper = (inner: string) => (subject: Subject) => subject.rest.put(assigned(subject), xml(inner));
      const labels = async ({ rest, path }: Subject) => (await rest.list(`${path}/networklabels`)).map(({ id }) => id);
      return [
        { set: { name: "app nét" }, seen: profileNames("app nét") },
        { set: { name: "app-net" }, seen: profileNames("app-net"), drift: xml("<name>other</name>") },
        { set: { description: "Apps" }, seen: { description: "Apps" }, drift: xml("<description/>") },
        { set: { comment: "Ours" }, seen: { comment: "Ours" }, drift: xml("<comment/>") },
        { set: { vlan: 0 }, seen: { "vlan.id": "0" }, drift: xml("<vlan/>") },
        { set: { vlan: undefined }, seen: { vlan: undefined } },
        { set: { mtu: 9000 }, seen: { mtu: "9000" }, drift: xml("<mtu>0</mtu>") },
        { set: { mtu: undefined }, seen: { mtu: "0" } },
        {
          set: { dnsServers: ["192.0.2.53", "2001:db8:0::53"] },
          seen: { "dns_resolver_configuration.name_servers.name_server[1]": "2001:db8::53" },
          drift: xml("<dns_resolver_configuration><name_servers/></dns_resolver_configuration>"),
        },
        { set: { qos: "limited" }, seen: { "qos.id": qos }, drift: xml("<qos/>") },
        { set: { qos: undefined }, seen: { qos: undefined } },
        { set: { defaultProfile: false }, seen: profileNames("app-net") },
        { set: { vmNetwork: false }, seen: profileNames(), drift: xml("<usages><usage>vm</usage></usages>") },
        { set: { vmNetwork: undefined, defaultProfile: undefined }, seen: profileNames("app-net") },
        { set: { stp: true }, seen: { stp: "true" }, drift: xml("<stp>false</stp>") },
        {
          set: { label: "blue" },
          seen: async (subject) => expect(await labels(subject)).toEqual(["blue"]),
          drift: ({ rest, path }) => rest.delete(`${path}/networklabels/blue`),
        },
        { set: { label: "red" }, seen: async (subject) => expect(await labels(subject)).toEqual(["red"]) },
        { set: { label: undefined }, seen: async (subject) => expect(await labels(subject)).toEqual([]) },
        {
          set: { clusters: [{ cluster: "Default" }] },
          seen: roles("vm"),
          drift: (subject) => subject.rest.delete(assigned(subject)),
        },
        {
          set: { "clusters[0].required": false },
          seen: async (subject) => expect((await subject.rest.get(assigned(subject))).required).toBe("false"),
          drift: tamper("<required>true</required>"),
        },
        {
          set: {
            "clusters[0].display": true,
            "clusters[0].migration": true,
            "clusters[0].gluster": true,
            "clusters[0].defaultRoute": true,
          },
          seen: roles("default_route", "display", "gluster", "migration", "vm"),
          drift: tamper("<usages/>"),
        },
        {
          set: { "clusters[0].display": undefined },
          seen: roles("default_route", "gluster", "migration", "vm"),
          since: "4.2",
        },
        {
          set: { clusters: undefined },
          seen: async (subject) => expect((await subject.rest.request("GET", assigned(subject))).status).toBe(404),
        },
        { set: { portIsolation: true }, expect: "replace", seen: { port_isolation: "true" } },
        { set: { dataCenter: other }, expect: "replace", seen: { "data_center.id": other } },
      ];
    },
    importAs: () => ["other/app-net"],
  }),
  lifecycleCase({
    resource: "VnicProfile",
    since: "3.3",
    given: async (site) => {
      const network = (name: string) => site.stack.create("Network", name, { name, dataCenter: "Default" });
      const filter = async (name: string) => (await site.rest.find("/networkfilters", name)).id;
      const app = await network("app");
      const db = await network("db");
      return {
        db: db.id,
        other: app.outputs.vnicProfileId,
        standIn: db.outputs.vnicProfileId,
        clean: await filter("clean-traffic"),
        usual: await filter("vdsm-no-mac-spoofing"),
        qos: await qosIn(site, "<type>network</type>"),
      };
    },
    inputs: () => ({ name: "web", network: "app" }),
    steps: ({ db, other, standIn, clean, usual, qos }) => [
      { set: { name: "front" }, seen: { name: "front" }, drift: profile("<name>other</name>") },
      { set: { description: "Web" }, seen: { description: "Web" }, drift: profile("<description/>") },
      {
        set: { networkFilter: "clean-traffic" },
        seen: { "network_filter.id": clean },
        drift: profile("<network_filter/>"),
      },
      { set: { networkFilter: undefined }, seen: { "network_filter.id": usual }, since: "4.0" },
      {
        set: { unfiltered: true },
        since: "4.0",
        seen: { network_filter: undefined },
        drift: profile(`<network_filter id="${usual}"/>`),
      },
      { set: { unfiltered: undefined }, seen: { "network_filter.id": usual }, since: "4.0" },
      {
        set: { portMirroring: true },
        seen: { port_mirroring: "true" },
        drift: profile("<port_mirroring>false</port_mirroring>"),
      },
      { set: { qos: "limited" }, seen: { "qos.id": qos }, drift: profile("<qos/>") },
      { set: { qos: undefined, portMirroring: undefined }, seen: { qos: undefined }, since: "3.5" },
      {
        set: { customProperties: { SecurityGroups: SECURITY_GROUP } },
        seen: { "custom_properties.custom_property.value": SECURITY_GROUP },
        drift: profile("<custom_properties/>"),
      },
      {
        set: { passThrough: true },
        seen: { "pass_through.mode": "enabled", network_filter: undefined },
        drift: profile("<pass_through><mode>disabled</mode></pass_through>"),
      },
      { set: { migratable: true }, seen: { migratable: "true" }, drift: profile("<migratable>false</migratable>") },
      {
        set: { passThrough: undefined, migratable: undefined },
        seen: { "network_filter.id": usual },
        since: "4.5",
      },
      { set: { passThrough: true, migratable: true }, seen: { migratable: "true" }, since: "4.5" },
      { set: { failover: standIn }, seen: { "failover.id": standIn }, drift: profile(`<failover id="${other}"/>`) },
      { set: { network: db }, expect: "replace", seen: { "network.id": db } },
    ],
    importAs: () => ["db/front"],
  }),
];
