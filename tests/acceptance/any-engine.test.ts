import { Driver, expectSettled } from "../support/driver";
import { GIB, siteTest } from "../support/vm-site";

siteTest("a VM and a disk go through their life", async ({ rest, stack }) => {
  const name = "web";
  const [tag, disk, vm, attachment] = ["Tag", "Disk", "Vm", "DiskAttachment"].map((type) => stack.resource(type, name));
  const storageDomain = "data";
  await tag.up({ name });
  await disk.up({ name, storageDomain, size: "1 GiB" });
  const inputs = {
    name,
    cluster: "Default",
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
  expect(await rest.get(`/vms/${vm.id}`)).toMatchObject({ memory: String(2 * GIB), comment: "<&> 007" });

  const imported = await new Driver(stack.env).resource("Vm").import(name);
  await expectSettled(imported, imported.inputs);

  await vm.destroy();
  expect((await rest.request("GET", `/vms/${imported.id}`)).status).toBe(404);
  expect((await rest.get(`/disks/${disk.id}`)).status).toBe("ok");
});
