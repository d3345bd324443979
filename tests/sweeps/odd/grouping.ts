import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, flags, links } from "./members";
import { texts } from "./values";

export async function tags(maker: Maker) {
  const made: Thing[] = [];
  for (let count = 0; count < 3; count++) {
    const oddities = [...texts("description"), any("parent.@id", [undefined, ...made.map(({ id }) => id)])];
    const plain = { name: maker.name("tag") };
    made.push(await maker.need({ resource: "Tag", collection: "/tags", element: "tag", plain, oddities }));
  }
  return made;
}

export async function affinity(maker: Maker, { cluster }: Home, vms: Thing[], host: Thing) {
  const labels = await maker.several(2, () => ({
    resource: "AffinityLabel",
    collection: "/affinitylabels",
    element: "affinity_label",
    plain: { name: maker.name("label") },
    oddities: flags("has_implicit_affinity_group"),
    isFixed: true,
  }));
  await maker.send("POST", `${labels[0].path}/vms`, "vm", { "@id": maker.one(vms).id });
  await maker.send("POST", `${labels[0].path}/hosts`, "host", { "@id": host.id });
  const rules = [true, false].flatMap((enabled) =>
    [true, false].flatMap((positive) => [true, false].map((enforcing) => ({ enabled, positive, enforcing }))),
  );
  await maker.several(3, () => ({
    resource: "AffinityGroup",
    collection: `${cluster.path}/affinitygroups`,
    element: "affinity_group",
    plain: { name: maker.name("group") },
    oddities: [
      ...texts("description", "comment"),
      ...flags("positive", "enforcing"),
      any("vms_rule", rules),
      any("hosts_rule", rules),
      any("priority", [-1, 0, 0.1, 1.23456789, 1e-7, 1e10]),
      any("vms.vm", [links(vms), links(vms.slice(0, 1))]),
      any("hosts.host", [links([host])]),
      any("vm_labels.affinity_label", [links(labels)]),
      any("host_labels.affinity_label", [links(labels.slice(1))]),
    ],
  }));
}
