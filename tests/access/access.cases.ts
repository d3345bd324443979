import { TARGET_SINCE, type TargetName } from "../../provider/resources/access/targets";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";
import { fixturesOn } from "../support/image-site";

const permits =
  (...names: string[]) =>
  async ({ rest, path }: Subject) =>
    expect((await rest.list(`${path}/permits`)).map(({ name }) => name).sort()).toEqual(names);

const principalSteps = (
  seen: (name: string, domain: string) => Step["seen"],
  first: string,
  second: string,
): Step[] => [
  { set: { name: first }, expect: "replace", seen: seen(first, "staff-authz") },
  { set: { name: second, namespace: "*" }, expect: "replace", seen: seen(second, "staff-authz") },
  { set: { revokeOnDelete: true }, seen: seen(second, "staff-authz") },
];

/** Moves the grant from one object to the next, and checks that the new object's list has it. */
function moves(...targets: [input: string, value: string, path: string][]): Step[] {
  return targets.map(([input, value, path], index) => ({
    set: { ...(index > 0 && { [targets[index - 1]![0]]: undefined }), [input]: value },
    expect: "replace",
    since: TARGET_SINCE[input as TargetName],
    async seen({ rest, id }) {
      expect((await rest.list(`${path}/permissions`)).map((it) => it.id)).toContain(id);
      expect((await rest.list("/permissions")).map((it) => it.id)).not.toContain(id);
    },
  }));
}

export const cases = [
  lifecycleCase({
    resource: "Role",
    inputs: () => ({ name: "operator", permits: ["login", "CREATE_VM"] }),
    steps: () => [
      { set: { name: "builder" }, seen: { name: "builder" }, drift: "<role><name>other</name></role>" },
      { set: { description: "<&>" }, seen: { description: "<&>" }, drift: "<role><description>x</description></role>" },
      { set: { description: undefined }, seen: { description: undefined } },
      {
        set: { permits: ["login", "delete_vm", "create_disk"] },
        seen: permits("create_disk", "delete_vm", "login"),
        async drift({ rest, path }) {
          await rest.delete(`${path}/permits/2`);
          await rest.post(`${path}/permits`, '<permit id="1"/>');
        },
      },
      { set: { permits: ["login", "create_host"] }, expect: "refuse" },
      { set: { permits: ["login", "create_vms"] }, expect: "refuse" },
      { set: { administrative: true }, expect: "replace", seen: { administrative: "true" } },
      { set: { permits: ["create_host"] }, seen: permits("create_host") },
    ],
    importAs: () => ["builder"],
  }),

  lifecycleCase({
    resource: "User",
    async given({ simulator }) {
      simulator.addAccount("erin", [], "internal");
      return {};
    },
    inputs: () => ({ name: "erin", domain: "internal-authz" }),
    steps: () => [
      { set: { name: "alice", domain: "staff-authz" }, expect: "replace", seen: { user_name: "alice@staff-authz" } },
      { set: { domain: "staff" }, expect: "refuse" },
      ...principalSteps((name, domain) => ({ user_name: `${name}@${domain}` }), "carol", "dave"),
    ],
    importAs: () => ["dave@staff-authz"],
  }),

  lifecycleCase({
    resource: "Group",
    async given({ simulator }) {
      simulator.addAccount("erin", ["night-shift"], "internal");
      return {};
    },
    inputs: () => ({ name: "night-shift", domain: "internal-authz" }),
    steps: () => [
      {
        set: { name: "auditors", domain: "staff-authz" },
        expect: "replace",
        seen: { name: "auditors", "domain.name": "staff-authz" },
      },
      ...principalSteps((name, domain) => ({ name, "domain.name": domain }), "operators", "auditors"),
    ],
    importAs: () => ["auditors"],
  }),

  lifecycleCase({
    resource: "Permission",
    async given({ simulator, rest, stack }) {
      const first = async (path: string) => (await rest.list(path))[0].id;
      const user = await stack.create("User", "alice", { name: "alice", domain: "staff-authz" });
      const group = await stack.create("Group", "operators", { name: "operators", domain: "staff-authz" });
      const { id: vm } = await fixturesOn(rest).addVm("source");
      const range = "<ranges><range><from>02:00:00:00:00:00</from><to>02:00:00:00:00:ff</to></range></ranges>";
      const macPool = await rest.post("/macpools", `<mac_pool><name>lab</name>${range}</mac_pool>`);
      const template = await rest.post("/templates", `<template><name>desk</name><vm id="${vm}"/></template>`);
      simulator.settle();
      const pool = await rest.post(
        "/vmpools",
        "<vm_pool><name>desks</name><size>1</size><cluster><name>Default</name></cluster><template><name>desk</name></template></vm_pool>",
      );
      simulator.settle();
      const dataCenter = await first("/datacenters");
      const others = ["clusters", "hosts", "storagedomains", "networks", "vnicprofiles", "cpuprofiles", "diskprofiles"];
      return {
        ...Object.fromEntries(await Promise.all(others.map(async (name) => [name, await first(`/${name}`)]))),
        ...{ user: user.id, group: group.id, vm, pool: pool.id, dataCenter },
        ...{
          macpools: macPool.id,
          templates: template.id,
          disks: (await rest.list(`/vms/${vm}/diskattachments`))[0].id,
        },
        quota: await first(`/datacenters/${dataCenter}/quotas`),
      } as Record<string, string>;
    },
    inputs: () => ({ role: "UserRole", user: "alice@staff-authz" }),
    steps: (ids) => {
      const on = (input: string, collection: string, id = ids[collection]!): [string, string, string] => [
        input,
        id,
        `/${collection}/${id}`,
      ];
      return [
        { set: { role: "SuperUser" }, expect: "replace", seen: { "role.id": "00000000-0000-0000-0000-000000000001" } },
        { set: { user: undefined, group: "operators" }, expect: "replace", seen: { "group.id": ids.group } },
        ...moves(
          ["dataCenter", "Default", `/datacenters/${ids.dataCenter}`],
          on("cluster", "clusters"),
          on("host", "hosts"),
          on("storageDomain", "storagedomains"),
          on("vm", "vms", ids.vm),
          on("vmPool", "vmpools", ids.pool),
          on("template", "templates"),
          on("disk", "disks"),
          on("network", "networks"),
          on("vnicProfile", "vnicprofiles"),
          on("cpuProfile", "cpuprofiles"),
          on("diskProfile", "diskprofiles"),
          ["quota", "Default/Default", `/datacenters/${ids.dataCenter}/quotas/${ids.quota}`],
          on("macPool", "macpools"),
        ),
      ];
    },
  }),
];
