/** Runs on the simulator, or with OVIRT_LIVE_TEST=1 on the engine of OVIRT_URL. It touches only what it makes. */
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { Agent, request } from "undici";
import { Driver, expectSettled } from "../support/driver";
import { Rest, startTestSimulator } from "../support/simulator";

const GiB = 2 ** 30;
const live = process.env.LIVE_ENGINE && JSON.parse(process.env.LIVE_ENGINE);

test(`a VM and a disk go through their life on ${live ? "a real engine" : "the simulator"}`, async () => {
  const simulator = live ? undefined : await startTestSimulator();
  const env = live ?? { ...simulator!.env, OVIRT_TEST_CLUSTER: "Default", OVIRT_TEST_DOMAIN: "data" };
  const needed = ["URL", "USERNAME", "PASSWORD", "CAFILE", "TEST_CLUSTER", "TEST_DOMAIN"].map(
    (name) => `OVIRT_${name}`,
  );
  expect({ unset: needed.filter((name) => !env[name]) }).toEqual({ unset: [] });

  const dispatcher = new Agent({ connect: { ca: readFileSync(env.OVIRT_CAFILE) } });
  const authorization = `Basic ${Buffer.from(`${env.OVIRT_USERNAME}:${env.OVIRT_PASSWORD}`).toString("base64")}`;
  const rest = new Rest(async (method, path, body, headers) => {
    const reply = await request(env.OVIRT_URL + path, {
      method,
      body: body || undefined,
      headers: { ...headers, authorization },
      dispatcher,
    });
    return { status: reply.statusCode, body: await reply.body.text() };
  });

  const name = `pulumi-ovirt-test-${randomBytes(4).toString("hex")}`;
  const stack = new Driver(env);
  const [tag, disk, vm, attachment] = ["Tag", "Disk", "Vm", "DiskAttachment"].map((type) => stack.resource(type, name));
  const storageDomain = env.OVIRT_TEST_DOMAIN;
  try {
    await tag.up({ name });
    await disk.up({ name, storageDomain, size: "1 GiB" });
    const inputs = {
      name,
      cluster: env.OVIRT_TEST_CLUSTER,
      memory: "1 GiB",
      tags: [name],
      disks: { root: { name: `${name}-root`, size: "1 GiB", storageDomain, bootable: true } },
      nics: { nic1: {} },
    };
    await vm.up(inputs);
    await attachment.up({ vm: vm.id, disk: disk.id });
    await expectSettled(vm, inputs);
    expect(await rest.list(`/vms/${vm.id}/diskattachments`)).toHaveLength(2);

    const edited = { ...inputs, memory: "2 GiB", comment: "<&> 007" };
    expect((await vm.up(edited)).op).toBe("update");
    await rest.put(`/vms/${vm.id}`, "<vm><comment>by hand</comment></vm>");
    expect(await vm.refresh()).toEqual(["comment"]);
    await vm.up(edited);
    expect(await rest.get(`/vms/${vm.id}`)).toMatchObject({ memory: String(2 * GiB), comment: "<&> 007" });

    const imported = await new Driver(env).resource("Vm").import(name);
    await expectSettled(imported, imported.inputs);

    await vm.destroy();
    expect((await rest.request("GET", `/vms/${imported.id}`)).status).toBe(404);
    expect((await rest.get(`/disks/${disk.id}`)).status).toBe("ok");
  } finally {
    for (const resource of [attachment, vm, disk, tag]) await resource.destroy();
    await dispatcher.close();
    await simulator?.close();
  }
}, 1_800_000);
