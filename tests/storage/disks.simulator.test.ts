import { roundVolumeSizes } from "../../simulator/storage/disks/layers";
import { GIB, VmSite } from "../simulator/vm-site";

const site = VmSite.forFile();

async function snapshot(vmPath: string, xml = ""): Promise<string> {
  return (await site.run("post", `${vmPath}/snapshots`, `<snapshot><description>s</description>${xml}</snapshot>`)).id;
}

test("a size that the host rounded up makes the original a shrink", async () => {
  roundVolumeSizes(site.engine, 2 ** 20);
  const { id } = await site.run("post", "/disks", site.diskXml("<format>raw</format>", 1_000_001));
  expect((await site.rest.get(`/disks/${id}`)).provisioned_size).toBe(`${2 ** 20}`);
  const again = "<disk><provisioned_size>1000001</provisioned_size></disk>";
  expect(await site.refusal("PUT", `/disks/${id}`, again)).toMatch(/^400 .*must be larger/);
});

test("a failed move or grow ends in ok, with nothing changed", async () => {
  const target = await site.addDomain("second");
  const { id } = await site.run("post", "/disks", site.diskXml());
  const before = await site.rest.get(`/disks/${id}`);
  site.engine.hostFailures.arm("moveImage");
  site.engine.hostFailures.arm("extendVolume");
  await site.run("post", `/disks/${id}/move`, `<action><storage_domain id="${target}"/></action>`);
  await site.run("put", `/disks/${id}`, `<disk><provisioned_size>${2 * GIB}</provisioned_size></disk>`);
  expect(await site.rest.get(`/disks/${id}`)).toEqual({ ...before, status: "ok" });
});

test("a running VM's disk moves live", async () => {
  const [target, { diskId }] = [await site.addDomain("third"), await site.addRunningVm()];
  await site.run("post", `/disks/${diskId}/move`, `<action><storage_domain id="${target}"/></action>`);
  expect((await site.rest.get(`/disks/${diskId}`)).storage_domains.storage_domain.id).toBe(target);
});

test("a new disk whose hot-plug fails is made, and stays inactive", async () => {
  const { path } = await site.addRunningVm();
  site.engine.hostFailures.arm("hotPlugDisk");
  const id = await site.addDisk(path, "<active>true</active>");
  expect(await site.rest.get(`${path}/diskattachments/${id}?follow=disk`)).toMatchObject({
    active: "false",
    disk: { status: "ok" },
  });
  expect(await site.rest.list("/events?search=type%3D2001")).toHaveLength(1);
});

test("a restore loses newer snapshots and newer disks", async () => {
  const { path, diskId } = await site.addVm();
  const first = await snapshot(path);
  const newer = await site.addDisk(path);
  await snapshot(path);
  await site.run("post", `${path}/snapshots/${first}/restore`);
  expect(await site.rest.list(`${path}/snapshots`)).toMatchObject([{ snapshot_type: "active" }, { id: first }]);
  expect(await site.rest.list(`${path}/diskattachments`)).toMatchObject([{ id: diskId }]);
  expect((await site.rest.request("GET", `/disks/${newer}`)).status).toBe(404);
});

test("removing the older of two snapshots keeps the newer one's layer chain whole", async () => {
  const { path, diskId } = await site.addVm();
  const [first, second] = [await snapshot(path), await snapshot(path)];
  await site.run("delete", `${path}/snapshots/${first}`);
  const [bottom, top, ...rest] = await site.rest.list(`/disks/${diskId}/disksnapshots?include_active=true`);
  expect([bottom.snapshot.id, top.parent.id, rest]).toEqual([second, bottom.id, []]);
});

test("a snapshot's disk that is lent to another VM holds the snapshot, and outlives that VM", async () => {
  const [owner, proxy] = [await site.addVm(), await site.addVm()];
  const id = await snapshot(owner.path);
  const disk = `<disk id="${owner.diskId}"><snapshot id="${id}"/></disk>`;
  await site.run(
    "post",
    `${proxy.path}/diskattachments`,
    `<disk_attachment><interface>virtio</interface>${disk}</disk_attachment>`,
  );
  expect(await site.refusal("DELETE", `${owner.path}/snapshots/${id}`)).toMatch(/^409 .*attached to other VMs/);
  await site.run("delete", proxy.path);
  await site.run("delete", `${owner.path}/snapshots/${id}`);
  expect((await site.rest.get(`/disks/${owner.diskId}`)).status).toBe("ok");
});

test("a template cannot go while a removed thin VM's disks are still there", async () => {
  const source = await site.addVm();
  const { id } = await site.run("post", "/templates", `<template><name>base</name><vm id="${source.id}"/></template>`);
  await site.rest.delete((await site.addVm("", "<name>base</name>")).path);
  expect(await site.refusal("DELETE", `/templates/${id}`)).toMatch(/^409 .*The following Disk\(s\) are based on it/);
  site.pass();
  await site.run("delete", `/templates/${id}`);
});

test("a template that is added with an id stays locked and empty", async () => {
  const source = await site.addVm();
  const xml = `<template id="11111111-1111-4111-8111-111111111111"><name>stuck</name><vm id="${source.id}"/></template>`;
  const { id } = await site.run("post", "/templates", xml);
  expect(await site.rest.get(`/templates/${id}?follow=nics,disk_attachments`)).toMatchObject({
    status: "locked",
    nics: "",
    disk_attachments: "",
  });
});
