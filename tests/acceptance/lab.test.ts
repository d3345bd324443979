import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SHARED } from "../support/shared";
import { many, type Rest, startTestSimulator } from "../support/simulator";
import { inlineStack, programIn } from "../support/stack";

const ENTRY = join(__dirname, "../../examples/lab/index.ts");
const ROOT_PASSWORD = "planted-root-password";
const GiB = 2 ** 30;

async function inventory(rest: Rest) {
  const collections = [
    "datacenters",
    "clusters",
    "hosts",
    "storagedomains",
    "storageconnections",
    "networks",
    "vnicprofiles",
    "vms",
    "disks",
    "templates",
  ];
  return Promise.all(collections.map(async (name) => [name, await rest.list(`/${name}`)]));
}

const design = join(SHARED, "design.md");
(existsSync(design) ? test : test.skip)("the lab example is the design's program", () => {
  const program = /```ts\nimport .*\n\n([^`]+)```/.exec(readFileSync(design, "utf8"))![1];
  expect(readFileSync(ENTRY, "utf8")).toContain(program);
});

test("the lab example goes up, settles, drifts, is repaired and goes down under the real CLI", async () => {
  const simulator = await startTestSimulator({ fresh: true, timeScale: 0.03, jitter: 0.5, seed: 3 });
  const { rest } = simulator;
  try {
    const asFound = await inventory(rest);
    const stack = await inlineStack(simulator.env, programIn(ENTRY), { project: "lab" });
    await stack.setConfig("rootPassword", { value: ROOT_PASSWORD, secret: true });

    expect((await stack.preview()).changeSummary).toEqual({ create: 9 });
    expect(await inventory(rest)).toEqual(asFound);
    const up = await stack.up();
    expect(up.stdout).toMatch(/waiting for/i);

    const db = await rest.find("/vms", "db");
    expect(db).toMatchObject({ status: "up", memory: String(8 * GiB), cpu: { topology: { sockets: "4" } } });
    const { disk_attachments, nics } = await rest.get(`/vms/${db.id}?follow=disk_attachments.disk,nics`);
    const disks = many(disk_attachments.disk_attachment).map(({ active, bootable, disk }) => [
      disk.provisioned_size / GiB,
      active,
      bootable,
    ]);
    expect(disks.sort()).toEqual([
      [100, "true", "false"],
      [20, "true", "true"],
    ]);
    const profile = await rest.get(`/vnicprofiles/${nics.nic.vnic_profile.id}`);
    expect((await rest.get(`/networks/${profile.network.id}`)).vlan.id).toBe("100");

    await stack.refresh({ expectNoChanges: true });
    await stack.preview({ expectNoChanges: true });

    await rest.put(`/networks/${profile.network.id}`, "<network><description>not declared</description></network>");
    await rest.put(`/vms/${db.id}`, `<vm><name>renamed</name></vm>`);
    const refresh = await stack.refresh();
    expect(refresh.summary.resourceChanges).toEqual({ same: 8, update: 1 });
    expect(refresh.stdout).toContain("[diff: ~name]");
    await stack.up();
    expect(await rest.get(`/vms/${db.id}`)).toMatchObject({ name: "db", status: "up" });
    expect((await rest.get(`/networks/${profile.network.id}`)).description).toBe("not declared");

    await stack.destroy();
    expect(await inventory(rest)).toEqual(asFound);
    expect(simulator.openSessions()).toBe(0);
  } finally {
    await simulator.close();
  }
}, 600_000);
