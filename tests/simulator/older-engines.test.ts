import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Front } from "../../simulator";
import { parseXml, type XmlElement } from "../../simulator/xml/parse";
import { describeWithRecordings, SHARED } from "../support/shared";
import { Rest, startTestSimulator, type TestSimulator } from "../support/simulator";

let sim: TestSimulator;
afterEach(() => sim.close());

/** `old` calls the engine as a client of that version would; `sim.rest` looks behind the front. */
async function start(engineVersion: string) {
  let front!: Front;
  sim = await startTestSimulator({ engineVersion, wrapFront: (versioned) => (front = versioned) });
  const authorization = `Basic ${btoa(`${sim.username}:${sim.password}`)}`;
  const at = (base: string) =>
    new Rest((method, path, body, headers) =>
      front({ method, path: base + path, body, headers: { ...headers, authorization } }),
    );
  const old = at(engineVersion < "4" ? "/api" : "/ovirt-engine/api");
  const [dataCenter, cluster, host, domain] = await Promise.all(
    ["datacenters", "clusters", "hosts", "storagedomains"].map(async (path) => (await sim.rest.list(`/${path}`))[0].id),
  );
  const addVm = (name: string) =>
    old.post("/vms", `<vm><name>${name}</name><cluster id="${cluster}"/><template><name>Blank</name></template></vm>`);
  async function addDisk(vm: string) {
    const content = `<size>1073741824</size><interface>virtio</interface><format>cow</format><storage_domains><storage_domain id="${domain}"/></storage_domains>`;
    const { id } = await old.post(`/vms/${vm}/disks`, `<disk>${content}</disk>`);
    sim.settle();
    return id;
  }
  return { old, at, dataCenter, cluster, host, domain, addVm, addDisk };
}

test("3.1 lives under /api alone, has no single sign-on, and refuses with 400", async () => {
  const { old, at, addVm, cluster } = await start("3.1");
  expect((await old.get("")).product_info.version).toMatchObject({ major: "3", minor: "1" });
  expect((await at("/ovirt-engine/api").request("GET", "")).status).toBe(404);
  expect((await at("/ovirt-engine").request("POST", "/sso/oauth/token")).status).toBe(404);
  expect((await old.request("GET", "/vnicprofiles")).status).toBe(404);
  await addVm("twin");
  await expect(addVm("twin")).rejects.toThrow(/answered 400.*already in use/s);
  expect((await old.get(`/clusters/${cluster}`)).version).toEqual({ major: "3", minor: "1" });
});

test("3.6 refuses v4's shapes, and takes options only as matrix parameters", async () => {
  const { old, addVm } = await start("3.6");
  const [{ id }] = [await addVm("a"), await addVm("b")];
  expect(
    (await old.request("PUT", `/vms/${id}`, "<vm><cpu><topology><cores>2</cores></topology></cpu></vm>")).status,
  ).toBe(400);
  expect((await old.put(`/vms/${id}`, '<vm><cpu><topology cores="2"/></cpu></vm>')).cpu.topology.cores).toBe("2");
  expect(await old.list("/vms?max=1")).toHaveLength(2);
  expect(await old.list("/vms;max=1")).toHaveLength(1);
  expect((await old.get(`/vms/${id}?follow=nics`)).nics).toBeUndefined();
  expect((await old.request("GET", `/vms/${id}/diskattachments`)).status).toBe(404);
});

test.each(["3.1", "3.6"])("%s destroys a VM's disk unless the DELETE says detach", async (version) => {
  const { old, addVm, addDisk } = await start(version);
  const { id: vm } = await addVm("holder");
  const [kept, lost] = [await addDisk(vm), await addDisk(vm)];
  await old.delete(`/vms/${vm}/disks/${kept}`, "<action><detach>true</detach></action>");
  await old.delete(`/vms/${vm}/disks/${lost}?detach_only=true`);
  sim.settle();
  const ids = (await old.list("/disks")).map(({ id }) => id);
  expect([ids.includes(kept), ids.includes(lost)]).toEqual([true, false]);
});

test("the old setupnetworks removes what it is not sent", async () => {
  const { old, dataCenter, cluster, host } = await start("3.1");
  const { id } = await old.post(
    "/networks",
    `<network><name>app</name><data_center id="${dataCenter}"/><vlan id="7"/></network>`,
  );
  await old.post(`/clusters/${cluster}/networks`, `<network id="${id}"><name>app</name></network>`);
  const nic = (name: string, network: string) =>
    `<host_nic><name>${name}</name><network><name>${network}</name></network><boot_protocol>dhcp</boot_protocol></host_nic>`;
  const setUp = async (nics: string) => {
    await old.post(
      `/hosts/${host}/nics/setupnetworks`,
      `<action><host_nics>${nic("eth0", "ovirtmgmt")}${nics}</host_nics></action>`,
    );
    return (await old.list(`/hosts/${host}/nics`))
      .filter(({ network }) => network)
      .map(({ name }) => name)
      .sort();
  };
  expect(await setUp(nic("eth1.7", "app"))).toEqual(["eth0", "eth1.7"]);
  expect(await setUp("")).toEqual(["eth0"]);
});

test.each([
  ["3.6", 409],
  ["4.1", 409],
  ["4.3", 200],
])("detaching the last master on %s gives %i", async (version, status) => {
  const { old, dataCenter, domain } = await start(version);
  await old.post(`/datacenters/${dataCenter}/storagedomains/${domain}/deactivate`);
  sim.settle();
  expect((await old.request("DELETE", `/datacenters/${dataCenter}/storagedomains/${domain}`)).status).toBe(status);
});

test("4.3 neither shows nor takes what came later, until it is upgraded", async () => {
  const { old, addVm } = await start("4.3");
  const vm = await addVm("a");
  const change = "<vm><virtio_scsi_multi_queues_enabled>true</virtio_scsi_multi_queues_enabled></vm>";
  expect(vm.virtio_scsi_multi_queues_enabled).toBeUndefined();
  expect((await old.request("PUT", `/vms/${vm.id}`, change)).body.reason).toBe("Request syntactically incorrect.");
  sim.upgrade("4.5");
  expect((await old.put(`/vms/${vm.id}`, change)).virtio_scsi_multi_queues_enabled).toBe("true");
});

describeWithRecordings("beside recorded v3 engines", () => {
  const NOT_WRITTEN = [
    // A guest agent reports these, and the VM here is down.
    /reported_devices|logical_name/,
    // The simulated hosts do not report these, in any version.
    /host_nic\/(status|ip@gateway)|fingerprint|live_snapshot_support|power_management\/options/,
    // The simulator offers only the actions that it has, and its Blank is in no cluster.
    /actions\/link|template\/cluster/,
  ];

  /** Each element's path with the names of its attributes, and whether it has children. */
  const formsOf = ({ name, attributes, children }: XmlElement, above = ""): string[] => [
    ...Object.keys(attributes)
      .filter((key) => key !== "href")
      .map((key) => `${above}/${name}@${key}`),
    ...(children.length > 0 ? children.flatMap((child) => formsOf(child, `${above}/${name}`)) : [`${above}/${name}`]),
  ];

  test.each([
    ["3.1", "manageiq-3.1"],
    ["3.6", "manageiq-3.6.8"],
  ])("%s writes what every recorded object of a type has", async (version, source) => {
    const { old, addVm, addDisk, host } = await start(version);
    const { id: vm } = await addVm("a");
    await addDisk(vm);
    const network = (await old.list("/networks"))[0].id;
    await old.post(`/vms/${vm}/nics`, `<nic><name>nic1</name><network id="${network}"/></nic>`);
    const folder = join(SHARED, "recorded/v3", source);
    const paths: Record<string, string> = {
      "vm-disks.xml": `/vms/${vm}/disks`,
      "vm-nics.xml": `/vms/${vm}/nics`,
      "host-nics.xml": `/hosts/${host}/nics`,
    };
    for (const name of ["vms", "hosts", "clusters", "datacenters", "networks", "storagedomains", "templates"])
      paths[`${name}.xml`] = `/${name}`;

    const lacking: string[] = [];
    for (const file of readdirSync(folder).filter((name) => name in paths)) {
      const recorded = parseXml(readFileSync(join(folder, file), "utf8"))
        .children.filter(({ name }) => name !== "actions")
        .map((item) => formsOf(item));
      const written = parseXml((await old.request("GET", paths[file])).text).children.flatMap((item) => formsOf(item));
      lacking.push(
        ...new Set(
          recorded[0].filter((form) => recorded.every((forms) => forms.includes(form)) && !written.includes(form)),
        ),
      );
    }
    expect(lacking.filter((form) => !NOT_WRITTEN.some((known) => known.test(form)))).toEqual([]);
  });
});
