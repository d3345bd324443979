import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { checkedAddressing } from "../../components/description";
import { computeSites } from "../support/compute";
import { many } from "../support/simulator";
import { inlineStack, programIn } from "../support/stack";
import { writesTo } from "./command";

const EXAMPLE = join(__dirname, "../../examples/environments");
const KEY = "environments:environment";
const start = computeSites();
const descriptionOf = (stack: string) => parse(readFileSync(join(EXAMPLE, `Pulumi.${stack}.yaml`), "utf8")).config[KEY];

test("dev, staging and prod come from one program, and changing a count touches no other VM", async () => {
  const { sim, rest, addTemplate, names } = await start();
  const second = "<name>host2</name><address>host2.example.com</address><root_password>x</root_password>";
  await rest.post("/hosts", `<host>${second}<cluster><name>Default</name></cluster></host>`);
  sim.settle();
  for (const { id } of await rest.list("/hosts")) {
    const nic = await rest.find(`/hosts/${id}/nics`, "eth1");
    await rest.post(`/hosts/${id}/nics/${nic.id}/networklabels`, '<network_label id="trunk"/>');
  }
  await addTemplate("el9");

  async function stackOf(name: string) {
    const stack = await inlineStack(sim.env, programIn(join(EXAMPLE, "index.ts")), {
      project: "environments",
      stack: name,
    });
    const up = async (description: object) => {
      await stack.setConfig(KEY, { value: JSON.stringify(description) });
      return stack.up();
    };
    return { stack, up, outputs: (await up(descriptionOf(name))).outputs };
  }
  const dev = await stackOf("dev");
  const staging = await stackOf("staging");
  const prod = await stackOf("prod");
  expect(dev.outputs.addresses?.value).toEqual({ "dev-web-1": "192.0.2.10", "dev-db-1": "192.0.2.100" });
  await prod.stack.preview({ refresh: true, expectNoChanges: true });

  const db = await rest.get(`/vms/${(await rest.find("/vms", "prod-db-2")).id}?all_content=true&follow=tags,nics`);
  expect(db).toMatchObject({
    status: "up",
    memory: String(4 * 2 ** 30),
    cpu: { topology: { sockets: "4" } },
    delete_protected: "true",
  });
  expect(db.initialization.nic_configurations.nic_configuration.ip).toMatchObject({
    address: "203.0.113.101",
    gateway: "203.0.113.1",
  });
  expect(
    many(db.tags.tag)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(["prod-db", "prod-nightly-backup"]);
  expect(db.nics.nic.vnic_profile.id).toBe((await rest.find("/vnicprofiles", "prod")).id);
  const groups = `/clusters/${db.cluster.id}/affinitygroups`;
  expect(await rest.find(groups, "prod-db")).toMatchObject({ positive: "false", enforcing: "true" });

  const others = await Promise.all(["staging-web-1", "staging-db-1"].map((name) => rest.find("/vms", name)));
  const description = descriptionOf("staging");
  for (const [count, changes] of [
    [4, { create: 2, update: 1 }],
    [1, { delete: 3, update: 1 }],
  ] as const) {
    sim.requests.length = 0;
    description.groups.web.count = count;
    const { summary } = await staging.up(description);
    expect(summary.resourceChanges).toEqual({ ...changes, same: expect.any(Number) });
    expect(writesTo(sim).filter((write) => others.some(({ id }) => write.includes(`/vms/${id}`)))).toEqual([]);
    expect((await names("/vms")).filter((name) => name.startsWith("staging-web"))).toHaveLength(count);
    expect(many((await rest.find(groups, "staging-web")).vms.vm)).toHaveLength(count);
  }
  await staging.stack.destroy();
  for (const path of ["/vms", "/networks", "/tags", groups])
    expect((await names(path)).join()).not.toContain("staging");
}, 900_000);

test.each([
  [{ network: { cidr: "192.0.2.7/24" } }, "Did you mean 192.0.2.0/24?"],
  [{ network: { cidr: "192.0.2.0" } }, "it takes an IPv4 network"],
  [{ network: { cidr: "192.0.2.0/24", gateway: "192.0.3.1" } }, "no host of 192.0.2.0/24"],
  [
    { network: { cidr: "192.0.2.0/24", gateway: "192.0.2.10" } },
    "groups.web and the gateway would both have 192.0.2.10",
  ],
  [{ network: { cidr: "192.0.2.0/26" } }, "groups.db needs hosts 100 to 100, and 192.0.2.0/26 ends at 62"],
  [{ web: { count: 91 } }, "groups.db and groups.web would both have 192.0.2.100"],
  [{ web: { count: "2" } }, 'groups.web.count is "2"'],
  // A forgotten count must not read as none, which would destroy the group.
  [{ web: { count: undefined } }, 'groups.web needs "count"'],
  [{ web: { memroy: "1 GiB" } }, 'groups.web has no property "memroy"'],
  [{ web: { antiAffinity: true } }, '"soft" or "hard"'],
  [{ web: { vm: { name: "one" } } }, 'groups.web.vm cannot have "name"'],
])("the description %j is refused", ({ web, ...more }: { web?: object }, message) => {
  const description = { ...descriptionOf("dev"), ...more };
  Object.assign(description.groups.web, web);
  expect(() => checkedAddressing(description)).toThrow(message);
});
