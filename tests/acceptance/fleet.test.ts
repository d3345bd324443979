import { join } from "node:path";
import { makeQcow2, MiB } from "../support/images";
import { many } from "../support/simulator";
import { inlineStack, programIn, scratchFolder } from "../support/stack";
import { GIB, siteTest } from "../support/vm-site";

const ENTRY = join(__dirname, "../../examples/fleet/index.ts");
const KEY = "ssh-ed25519 AAAA admin";

siteTest(
  "the fleet example goes from a qcow2 file to three VMs with static addresses, settles and goes",
  async (site) => {
    const { rest, simulator } = site;
    const inventory = () => Promise.all(["/vms", "/templates", "/disks"].map((path) => rest.list(path)));
    const asFound = await inventory();
    const image = makeQcow2(join(scratchFolder(), "cloud.qcow2"), 64 * MiB, [[0, MiB]]);
    const stack = await inlineStack(simulator.env, programIn(ENTRY), { project: "fleet" });
    await stack.setAllConfig({ image: { value: image }, sshKey: { value: KEY } });

    expect((await stack.preview()).changeSummary).toEqual({ create: 7 });
    const { outputs } = await stack.up();
    expect(outputs.addresses?.value).toEqual(["192.0.2.11", "192.0.2.12", "192.0.2.13"]);

    const vms = await rest.list("/vms");
    const template = (await rest.list("/templates")).find(({ name }) => name.startsWith("base"));
    expect(vms).toMatchObject(Array(3).fill({ status: "up", template: { id: template.id } }));
    for (const vm of vms) {
      expect(Object.values(await site.disks(vm))).toMatchObject([
        { bootable: "true", disk: { provisioned_size: `${20 * GIB}` } },
      ]);
      expect(site.boots(vm)).toMatchObject([{ kind: "cloud_init", initialization: { authorized_ssh_keys: KEY } }]);
    }
    const [group] = await rest.list(`/clusters/${vms[0].cluster.id}/affinitygroups`);
    expect(group.vms_rule).toMatchObject({ enabled: "true", positive: "false" });
    expect(
      many(group.vms.vm)
        .map(({ id }) => id)
        .sort(),
    ).toEqual(vms.map(({ id }) => id).sort());

    await stack.refresh({ expectNoChanges: true });
    await stack.preview({ expectNoChanges: true });
    await stack.destroy();
    expect(await inventory()).toEqual(asFound);
  },
  { timeScale: 0.02 },
);
