import { ENUMS } from "../../../model";
import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, flags, pairs } from "./members";
import { texts } from "./values";

export function macPools(maker: Maker) {
  return maker.several(2, (index) => {
    const range = (from: string, to: string, first = "02") => ({
      from: `${first}:00:00:0${index}:${from}`,
      to: `${first}:00:00:0${index}:${to}`,
    });
    const usual = range("00:00", "00:ff");
    return {
      resource: "MacPool",
      collection: "/macpools",
      element: "mac_pool",
      plain: { name: maker.name("macs"), "ranges.range": [usual] },
      oddities: [
        ...texts("description"),
        ...flags("allow_duplicates"),
        any("ranges.range", [
          [range("0A:00", "0A:FF"), usual],
          [range("00:01", "00:01")],
          [usual, range("02:ff", "02:00")],
          [usual, range("00:00", "00:0f")],
          [usual, usual],
          [usual, range("00:00", "00:ff", "03")],
        ]),
      ],
    };
  });
}

/** Those of the default data center are assigned to the second cluster, and returned. */
export async function networks(maker: Maker, { dataCenter, dataCenters, cluster, qos }: Home) {
  const recipe = (home: Thing, name: string, index: number) => ({
    resource: "Network",
    collection: "/networks",
    element: "network",
    plain: { name, "data_center.@id": home.id, "vlan.@id": 10 + index },
    oddities: [
      ...texts("description", "comment"),
      ...flags("stp", "port_isolation", "profile_required"),
      any("vlan.@id", [0, 1, 4094, 4095]),
      any("mtu", [0, 1, 67, 68, 1500, 9000, 65_536, 100_000]),
      any("usages.usage", index === 0 ? [["vm"]] : [[], ["vm"], ["display"]]),
      any("qos.@id", [undefined, ...qos.hostnetwork.map(({ id }) => id)]),
      any("dns_resolver_configuration.name_servers.name_server", [
        [],
        ["2001:DB8:0:0::1"],
        ["192.0.2.1", "192.0.2.1"],
        ["192.0.2.001"],
        [1, 2, 3, 4].map((last) => `192.0.2.${last}`),
      ]),
    ],
    count: 4,
  });
  const own = await maker.several(4, (index) => recipe(dataCenter, `net${index}`, index));
  await maker.several(2, (index) => ({ ...recipe(dataCenters[index], own[0].name, index), naming: false }));
  for (const { id, path } of own) {
    const usages = maker.some(
      ENUMS.NetworkUsage.filter((it) => !/management|default_route/.test(it)),
      1,
    );
    await maker.send("POST", `${cluster.path}/networks`, "network", {
      "@id": id,
      required: false,
      "usages.usage": usages,
    });
    if (maker.chance(0.3))
      await maker.send("POST", `${path}/networklabels`, "network_label", { "@id": maker.one(["0", "a-B", "é"]) });
  }
  return own;
}

export async function vnicProfiles(maker: Maker, { qos }: Home, inNetworks: Thing[]) {
  const filters = (await maker.rest.list("/networkfilters")).sort((a, b) => a.name.localeCompare(b.name));
  const forVms: Thing[] = [];
  for (const network of inNetworks) if ((await maker.rest.get(network.path)).usages?.usage) forVms.push(network);
  return maker.several(5, (index) => ({
    resource: "VnicProfile",
    collection: "/vnicprofiles",
    element: "vnic_profile",
    plain: { name: `profile${index % 3}`, "network.@id": maker.one(forVms).id },
    oddities: [
      ...texts("description"),
      ...flags("port_mirroring", "migratable"),
      any("network_filter", [{}, { "@id": filters.find(({ name }) => name === "clean-traffic").id }]),
      [true, false].map((migratable) => ({ "pass_through.mode": "enabled", network_filter: {}, migratable })),
      any("qos.@id", [undefined, ...qos.network.map(({ id }) => id)]),
      any("custom_properties.custom_property", [pairs({ SecurityGroups: "" }), pairs({ queues: 4 })]),
    ],
    count: 4,
  }));
}
