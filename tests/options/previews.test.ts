/** A preview neither refuses what would work nor promises values that will not come. */
import { cliTest, declare, entry, vm, type CliSite } from "../support/cli-site";
import type { Json } from "../support/driver";

/** Pulumi fails an update whose stack outputs differ from what its saved plan knew. */
async function upByPlan({ project }: CliSite, resources: Json, outputs: Record<string, string>) {
  project.env.PULUMI_EXPERIMENTAL = "true";
  project.write({ resources, outputs });
  await project.pulumi("preview", "--save-plan", "plan.json");
  await project.pulumi("up", "--yes", "--skip-preview", "--plan", "plan.json");
  return JSON.parse(await project.pulumi("stack", "output", "--json"));
}

const host = (properties: Json) =>
  declare("Host", {
    name: "node2",
    cluster: "Default",
    address: "node2.example.com",
    rootPassword: "pw",
    ...properties,
  });

cliTest("O9: a saved plan holds for lists, which come in the declared order", async (site) => {
  const exported = { permits: "${operator.permits}" };
  // The engine has one order of its own, so at least one of these differs from it.
  for (const permits of [
    ["login", "create_vm"],
    ["delete_vm", "create_vm", "login"],
  ])
    expect(await upByPlan(site, { operator: declare("Role", { permits }) }, exported)).toEqual({ permits });
});

cliTest("O9: a saved plan holds for a host's networks and bonds, and for a VM's own settings", async (site) => {
  const resources = {
    app: declare("Network", { name: "app", dataCenter: "Default", vlan: 100, clusters: [{ cluster: "Default" }] }),
    node: host({
      bonds: { bond0: { nics: ["eth2", "eth1"], options: { lacp_rate: "fast" } } },
      networks: [{ network: "${app.id}", nic: "bond0" }],
    }),
    web: vm({ os: { type: "RHEL_8x64" }, disks: { root: { ...entry, onRemove: "delete" } } }),
  };
  const outputs = await upByPlan(site, resources, {
    networks: "${node.networks}",
    bonds: "${node.bonds}",
    vmName: "${web.name}",
    osType: "${web.os.type}",
    disks: "${web.disks}",
    rebootPolicy: "${web.rebootPolicy}",
  });
  expect(outputs).toMatchObject({
    networks: [{ nic: "bond0" }, { nic: "eth0" }],
    bonds: { bond0: { nics: ["eth2", "eth1"], options: { lacp_rate: "fast", miimon: "100" } } },
    osType: "RHEL_8x64",
    disks: { root: { onRemove: "delete" } },
  });
});

cliTest("O10: a bond's options that the preview does not know are not judged", async (site) => {
  const bonded = (options: Json) => host({ bonds: { bond0: { nics: ["eth1", "eth2"], options } } });
  // A new VM's custom properties are a map of texts that is unknown until the VM is made.
  site.write({ web: vm(), node: bonded("${web.customProperties}") });
  expect(await site.pulumi("preview")).toMatch(/3 to create/);
  site.write({ node: bonded({ mode: "1" }) });
  await site.refuses(/Give the mode as `mode`/, "preview");
});
