import { FC_LUN, ISCSI_LUN, nfs, useSite } from "../simulator/site";

const site = useSite();

const units = (type: string, id: string, more = "") =>
  `<type>${type}</type><logical_units><logical_unit id="${id}">${more}</logical_unit></logical_units>`;

const remove = (id: string, format: boolean) =>
  site.outcome("DELETE", `/storagedomains/${id}?host=host1&format=${format}`);

test("three first attaches at once make three masters, and the data center does not work", async () => {
  const { id } = await site.addDataCenter("lab");
  const domains = [await site.addDomain("a"), await site.addDomain("b"), await site.addDomain("c")];
  await Promise.all(domains.map((domain) => site.attach(domain, id)));
  const attached = await site.rest.list(`/datacenters/${id}/storagedomains`);
  expect(attached.map(({ master }) => master)).toEqual(["true", "true", "true"]);
  expect(await site.status(`/datacenters/${id}`)).toBe("problematic");
});

test("attaches at once to a data center that is up make no second master", async () => {
  const domains = [await site.addDomain("a"), await site.addDomain("b")];
  const paths = await Promise.all(domains.map((domain) => site.attach(domain)));
  for (const path of paths) expect(await site.rest.get(path)).toMatchObject({ master: "false", status: "active" });
});

test("a path keeps its domain until it is formatted", async () => {
  const first = await site.addDomain("a");
  await remove(first, false);
  expect([site.sim.site.wasFormatted("/a"), site.sim.site.holdsDomain("nas:/a")]).toEqual([false, true]);
  expect(await site.addDomain("b", nfs("/a"))).toBe(first);
  await remove(first, true);
  expect([site.sim.site.wasFormatted("/a"), site.sim.site.holdsDomain("nas:/a")]).toEqual([true, false]);
  expect(await site.addDomain("a")).not.toBe(first);
});

test("a domain that was destroyed while attached cannot be formatted after its import", async () => {
  const id = await site.addDomain("a");
  await site.deactivate(await site.attach(id));
  await site.rest.delete(`/storagedomains/${id}?destroy=true`);
  await site.addDomain("a");
  expect(await remove(id, true)).toMatch(/^409 .*cannot be formatted/s);
});

test("a path can be made unmountable", async () => {
  site.sim.site.setMountable("/a", false);
  expect(await site.outcome("POST", "/storagedomains", site.domainXml("a"))).toMatch(/^400 .*mount target/);
});

test("a Gluster path is split when it is read", async () => {
  const id = await site.addDomain("a", "<type>glusterfs</type><path>gl:/vol</path><vfs_type>glusterfs</vfs_type>");
  expect((await site.rest.get(`/storagedomains/${id}`)).storage).toMatchObject({ address: "gl", path: "/vol" });
});

test("iSCSI needs the CHAP account, and never shows its password", async () => {
  site.sim.site.requireChap("san", "user", "chap-secret");
  const lun = (password: string) =>
    units(
      "iscsi",
      ISCSI_LUN(1),
      `<address>san</address><target>iqn.t</target><username>user</username><password>${password}</password>`,
    );
  expect(await site.outcome("POST", "/storagedomains", site.domainXml("a", lun("wrong")))).toMatch(
    /^400 .*authorization/,
  );
  const id = await site.addDomain("a", lun("chap-secret"));
  for (const path of [`/storagedomains/${id}`, "/storageconnections"]) {
    const { text } = await site.rest.request("GET", path);
    expect([text.includes("iqn.t"), text.includes("chap-secret")]).toEqual([true, false]);
  }
});

test("a LUN that holds a domain is imported only by id, and reused only with override_luns", async () => {
  const lun = units("fcp", FC_LUN(1));
  const id = await site.addDomain("a", lun);
  await remove(id, false);
  expect(await site.outcome("POST", "/storagedomains", site.domainXml("b", lun))).toMatch(/^400 .*device is empty/);
  const importing = site.domainXml("a", "<type>fcp</type>", "<type>data</type><import>true</import>");
  expect((await site.rest.post("/storagedomains", importing.replace(">", ` id="${id}">`))).id).toBe(id);
  await remove(id, false);
  expect(await site.addDomain("b", `${lun}<override_luns>true</override_luns>`)).not.toBe(id);
  expect(site.sim.site.wasFormatted(FC_LUN(1))).toBe(true);
});

test("an ISO domain joins many data centers, each of which takes one, and lists its files", async () => {
  const lab = await site.addDataCenter("lab");
  await site.attach(await site.addDomain("a"), lab.id);
  const [iso, second] = [
    await site.addDomain("iso", undefined, "<type>iso</type>"),
    await site.addDomain("two", undefined, "<type>iso</type>"),
  ];
  await site.attach(iso);
  await site.attach(iso, lab.id);
  await expect(site.attach(second)).rejects.toThrow(/409.*more than one ISO/s);
  site.sim.site.addIsoFile("iso", "boot.iso");
  expect(await site.rest.list(`/storagedomains/${iso}/files`)).toMatchObject([{ id: "boot.iso" }]);
});

test("a 4.2 data center needs format v4, and its upgrade raises the format", async () => {
  const version = (minor: number) => `<version><major>4</major><minor>${minor}</minor></version>`;
  const old = await site.addDataCenter("old", version(2));
  await expect(site.attach(await site.addDomain("a"), old.id)).rejects.toThrow(/format V5 is illegal/);
  const path = await site.attach(
    await site.addDomain("b", undefined, "<type>data</type><storage_format>v4</storage_format>"),
    old.id,
  );
  await site.rest.put(
    `/clusters/${old.cluster}`,
    `<cluster>${version(8)}<cpu><type>Intel Nehalem Family</type></cpu></cluster>`,
  );
  await site.rest.put(`/datacenters/${old.id}`, `<data_center>${version(8)}</data_center>`);
  expect((await site.rest.get(path)).storage_format).toBe("v5");
});

test("a failed deactivation shows only as a rollback", async () => {
  const path = await site.attach(await site.addDomain("a"));
  site.sim.engine.hostFailures.arm("deactivateDomain");
  expect(await site.outcome("POST", `${path}/deactivate`)).toBe("200");
  expect(await site.status(path)).toBe("locked");
  site.sim.settle();
  expect(await site.status(path)).toBe("active");
});

test("only a running VM protects its domain: removing the data center deletes a stopped one", async () => {
  const vm = await site.startVm("web");
  const { id } = await site.rest.find("/storagedomains", "data");
  const path = `/datacenters/${site.dataCenter}/storagedomains/${id}`;
  expect(await site.outcome("POST", `${path}/deactivate`)).toMatch(/^409 .*state other than "Down"/);
  await site.rest.post(`/vms/${vm}/stop`);
  site.sim.settle();
  await site.deactivate(path);
  await site.rest.delete(`/datacenters/${site.dataCenter}`);
  expect([await site.rest.list("/vms"), await site.status(`/storagedomains/${id}`)]).toEqual([[], "unattached"]);
});

test("a connection changes only while its domain is at rest", async () => {
  const id = await site.addDomain("a");
  const path = await site.attach(id);
  const [connection] = await site.rest.list(`/storagedomains/${id}/storageconnections`);
  const move = () =>
    site.outcome(
      "PUT",
      `/storageconnections/${connection.id}`,
      "<storage_connection><path>/b</path></storage_connection>",
    );
  expect(await move()).toMatch(/^400 .*should be in maintenance/);
  await site.deactivate(path);
  expect(await move()).toBe("200");
  expect((await site.rest.get(path)).storage.path).toBe("/b");
});

test("a disk profile loses a QoS that is removed, and a domain keeps its last profile", async () => {
  const { id: domain } = await site.rest.find("/storagedomains", "data");
  const [profile] = await site.rest.list(`/storagedomains/${domain}/diskprofiles`);
  const qos = await site.rest.post(
    `/datacenters/${site.dataCenter}/qoss`,
    "<qos><name>q</name><type>storage</type></qos>",
  );
  const path = `/diskprofiles/${profile.id}`;
  expect((await site.rest.put(path, `<disk_profile><qos id="${qos.id}"/></disk_profile>`)).qos.id).toBe(qos.id);
  await site.rest.delete(`/datacenters/${site.dataCenter}/qoss/${qos.id}`);
  expect((await site.rest.get(path)).qos).toBeUndefined();
  expect(await site.outcome("DELETE", path)).toMatch(/^400 .*last Disk profile/);
});

test("a Gluster volume needs the service, grows by whole replica sets, and goes only when stopped", async () => {
  const bricks = (...directories: string[]) =>
    `<bricks>${directories.map((dir) => `<brick><server_id>${site.host}</server_id><brick_dir>${dir}</brick_dir></brick>`).join("")}</bricks>`;
  const volumes = `/clusters/${site.cluster}/glustervolumes`;
  const xml = `<gluster_volume><name>v</name><volume_type>replicate</volume_type><replica_count>2</replica_count>${bricks("/a", "/b")}</gluster_volume>`;
  expect(await site.outcome("POST", volumes, xml)).toMatch(/^409 .*does not support Gluster/);
  await site.rest.put(
    `/clusters/${site.cluster}`,
    "<cluster><gluster_service>true</gluster_service><virt_service>false</virt_service></cluster>",
  );
  const path = `${volumes}/${(await site.rest.post(volumes, xml)).id}`;
  expect(await site.outcome("POST", `${path}/glusterbricks`, bricks("/c"))).toMatch(/^400 .*multiple of replica count/);
  await site.rest.post(`${path}/glusterbricks`, bricks("/c", "/d"));
  await site.rest.post(`${path}/start`);
  expect(await site.rest.get(path)).toMatchObject({ volume_type: "distributed_replicate", status: "up" });
  expect(await site.outcome("DELETE", path)).toMatch(/^409 .*is up/);
  await site.rest.post(`${path}/stop`);
  expect(await site.outcome("DELETE", path)).toBe("200");
});
