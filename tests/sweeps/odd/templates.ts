import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, flags } from "./members";
import { COUNTS, GIB, TEXTS, texts } from "./values";
import { HARDWARE, plainVm, SYSTEM } from "./vms";

export function instanceTypes(maker: Maker) {
  return maker.several(2, (index) => ({
    resource: "InstanceType",
    collection: "/instancetypes",
    element: "instance_type",
    plain: { name: maker.name("type"), memory: index === 0 ? GIB : undefined },
    oddities: [...texts("description"), ...HARDWARE],
    count: 4,
  }));
}

/** A template of an odd VM, a version of it, a VM and a pool. */
export async function templates(maker: Maker, { defaultCluster }: Home, source: Thing) {
  const recipe = { resource: "Template", collection: "/templates", element: "template" };
  const oddities = [...HARDWARE, ...SYSTEM, any("version.version_name", TEXTS)];
  const plain = { "vm.@id": source.id };
  const base = await maker.add({ ...recipe, plain: { ...plain, name: maker.name("template") }, oddities });
  if (!base) return;
  await maker.atRest(source);
  const next = { ...plain, name: base.name, "version.base_template.@id": base.id };
  await maker.add({ ...recipe, plain: next, oddities, naming: false });
  await maker.atRest(source);
  await maker.add({
    resource: "Vm",
    collection: "/vms",
    element: "vm",
    plain: { ...plainVm(maker.name("child"), defaultCluster), "template.name": undefined, "template.@id": base.id },
    oddities: [[{ stateless: true, use_latest_template_version: true }, { stateless: false }]],
  });
}

export async function pool(maker: Maker, { defaultCluster }: Home) {
  const plain = plainVm(maker.name("seed"), defaultCluster);
  const source = await maker.need({ resource: "Vm", collection: "/vms", element: "vm", plain });
  const template = await maker.need({
    resource: "Template",
    collection: "/templates",
    element: "template",
    plain: { name: maker.name("bare"), "vm.@id": source.id },
  });
  await maker.atRest(source);
  const made = await maker.need({
    resource: "VmPool",
    collection: "/vmpools",
    element: "vm_pool",
    plain: { name: maker.name("pool"), "cluster.@id": defaultCluster.id, "template.@id": template.id, size: 1 },
    oddities: [
      ...texts("description", "comment"),
      ...flags("stateful", "auto_storage_select", "use_latest_template_version"),
      any("type", ["manual"]),
      any("max_user_vms", COUNTS),
      any("size", [0, 2]),
    ],
    count: 4,
    isFixed: true,
  });
  const members = async () => (await maker.rest.list("/vms")).filter((it) => it.vm_pool?.id === made.id);
  const [member, ...others] = await members();
  // A pool goes with its last VM.
  if (member && maker.chance(0.3) && others.length > 0) await maker.send("POST", `/vms/${member.id}/detach`, "action");
  return made;
}
