/** Refusals that no recording shows, as the engine's commands validate them. */
import { site as hardware } from "../../simulator/inventory/infrastructure/hardware";
import { nfs, useSite } from "./site";

const site = useSite();

const vmXml = (inner: string) =>
  `<vm><name>vm</name><cluster><name>Default</name></cluster><template><name>Blank</name></template>${inner}</vm>`;
const onHost = (affinity: string) =>
  `<placement_policy><affinity>${affinity}</affinity><hosts><host><name>host1</name></host></hosts></placement_policy>`;
const PINS =
  "<cpu><cpu_tune><vcpu_pins><vcpu_pin><vcpu>0</vcpu><cpu_set>1</cpu_set></vcpu_pin></vcpu_pins></cpu_tune></cpu>";
const DEDICATED = "<cpu_pinning_policy>dedicated</cpu_pinning_policy>";

test("settings of a VM that do not go together", async () => {
  const { id: data } = await site.rest.find("/storagedomains", "data");
  for (const [inner, refusal] of [
    [`<lease><storage_domain id="${data}"/></lease>`, /^409 .*high availability option is set to false/],
    [PINS, /^400 .*when a host is not selected/],
    [PINS + DEDICATED + onHost("pinned"), /^400 .*Policy is not set to Manual/],
    ["<cpu_pinning_policy>manual</cpu_pinning_policy>", /^400 .*no cpu pinning string/],
    ["<os><type>windows_xp</type></os>", /^409 .*Q35 chipset is not supported/],
  ] as const) {
    expect(await site.outcome("POST", "/vms", vmXml(inner))).toMatch(refusal);
  }
  const { id } = await site.rest.post("/vms", vmXml("<bios><type>q35_sea_bios</type></bios>"));
  const bochs = "<vm><display><video_type>bochs</video_type></display></vm>";
  expect(await site.outcome("PUT", `/vms/${id}`, bochs)).toMatch(/^400 .*firmware/);
  await site.rest.delete(`/vms/${id}`);
});

test("a running VM takes no cores that its host lacks, and no CPUs at all if they are dedicated", async () => {
  const path = `/vms/${await site.startVm("web")}`;
  const topology = (inner: string) => `<vm><cpu><topology>${inner}</topology></cpu></vm>`;
  expect(await site.outcome("PUT", path, topology("<cores>32</cores>"))).toMatch(/^400 .*not available on the host/);
  await site.rest.put(path, `<vm>${DEDICATED}</vm>`);
  for (const action of ["stop", "start"]) {
    await site.rest.post(`${path}/${action}`);
    site.sim.settle();
  }
  expect(await site.outcome("PUT", path, topology("<sockets>2</sockets>"))).toMatch(/^400 .*policy DEDICATED/);
});

test("NUMA nodes need a host that has several, and a preferred one needs its pin", async () => {
  const { id } = await site.rest.post("/vms", vmXml(onHost("pinned")));
  const add = (mode: string) =>
    site.outcome(
      "POST",
      `/vms/${id}/numanodes`,
      `<vm_numa_node><index>0</index><memory>512</memory><cpu><cores><core><index>0</index></core></cores></cpu>
        <numa_tune_mode>${mode}</numa_tune_mode></vm_numa_node>`,
    );
  expect(await add("preferred")).toMatch(/^400 .*single pinned Virtual NUMA Node/);
  hardware(site.sim.engine).numaNodes = 1;
  expect(await add("strict")).toMatch(/^400 .*has no NUMA architecture/);
});

test("affinity, and not the list of hosts, keeps a host out of maintenance", async () => {
  const path = `/vms/${await site.startVm("web")}`;
  await site.addHost("node");
  await site.rest.put(path, "<vm><placement_policy><affinity>pinned</affinity></placement_policy></vm>");
  expect(await site.outcome("POST", `/hosts/${site.host}/deactivate`)).toMatch(/^409 .*non-migratable/s);
  await site.rest.put(path, `<vm>${onHost("migratable")}</vm>`);
  expect(await site.outcome("POST", `/hosts/${site.host}/deactivate`)).toBe("200");
});

test("a host that is up keeps its SSH port, and a fence agent has no port 0", async () => {
  const path = `/hosts/${site.host}`;
  expect(await site.outcome("PUT", path, "<host><ssh><port>2222</port></ssh></host>")).toMatch(/^409 .*operational/);
  const agent = `<agent><address>pdu</address><order>1</order><type>apc</type><username>u</username>
    <password>p</password><port>0</port></agent>`;
  expect(await site.outcome("POST", `${path}/fenceagents`, agent)).toMatch(/^400 .*between 1 and 65535/);
});

test("mount options that the engine manages", async () => {
  const xml = site.domainXml("a", `${nfs("/a")}<mount_options>ro,NFSVERS=3</mount_options>`);
  expect(await site.outcome("POST", "/storagedomains", xml)).toMatch(/^400 .*managed options: nfsvers/);
});

test("a Gluster connection is edited only through a host, which leaves the domain in maintenance", async () => {
  const id = await site.addDomain("g", "<type>glusterfs</type><path>nas:/g</path><vfs_type>glusterfs</vfs_type>");
  const attached = await site.attach(id);
  const [connection] = await site.rest.list(`/storagedomains/${id}/storageconnections`);
  const edit = (inner: string) =>
    site.outcome(
      "PUT",
      `/storageconnections/${connection.id}?force=true`,
      `<storage_connection>${inner}</storage_connection>`,
    );
  expect(await edit("")).toMatch(/^500 .*General command validation failure/);
  expect(await edit(`<host id="${site.host}"/>`)).toBe("200");
  expect(await site.status(attached)).toBe("maintenance");
});

test("a hyper-converged cluster keeps replicas on different hosts", async () => {
  await site.rest.put(`/clusters/${site.cluster}`, "<cluster><gluster_service>true</gluster_service></cluster>");
  const bricks = ["/a", "/b"].map(
    (dir) => `<brick><server_id>${site.host}</server_id><brick_dir>${dir}</brick_dir></brick>`,
  );
  const xml = `<gluster_volume><name>v</name><volume_type>replicate</volume_type><replica_count>2</replica_count>
    <bricks>${bricks.join("")}</bricks></gluster_volume>`;
  expect(await site.outcome("POST", `/clusters/${site.cluster}/glustervolumes`, xml)).toMatch(/^409 .*same server/);
});

test("a disk with incremental backup becomes raw only if the backup mode goes too", async () => {
  const { id } = await site.rest.post(
    "/disks",
    `<disk><format>cow</format><backup>incremental</backup><provisioned_size>1048576</provisioned_size>
      <storage_domains><storage_domain><name>data</name></storage_domain></storage_domains></disk>`,
  );
  site.sim.settle();
  const convert = (more: string) =>
    site.outcome("POST", `/disks/${id}/convert`, `<action><disk><format>raw</format>${more}</disk></action>`);
  expect(await convert("")).toMatch(/^409 .*backup-Incremental/);
  expect(await convert("<backup>none</backup>")).toMatch(/^20/);
});

test("an export domain holds one VM of a name", async () => {
  const domain = await site.addDomain("out", nfs("/out"), "<type>export</type>");
  await site.attach(domain);
  const outcomes = [];
  for (let round = 0; round < 2; round++) {
    const { id } = await site.rest.post("/vms", vmXml(""));
    outcomes.push(
      await site.outcome(
        "POST",
        `/vms/${id}/export`,
        `<action><storage_domain id="${domain}"/><exclusive>true</exclusive></action>`,
      ),
    );
    site.sim.settle();
    await site.rest.delete(`/vms/${id}`);
  }
  expect(outcomes).toEqual([expect.stringMatching(/^20/), expect.stringMatching(/^409 .*name is already in use/)]);
});

test("a SATA disk cannot be read-only", async () => {
  const { id } = await site.rest.post("/vms", vmXml(""));
  const xml = `<disk_attachment><interface>sata</interface><read_only>true</read_only>
    <disk><format>cow</format><provisioned_size>1048576</provisioned_size></disk></disk_attachment>`;
  expect(await site.outcome("POST", `/vms/${id}/diskattachments`, xml)).toMatch(/^400 .*SATA disks can't be read-only/);
});

async function addTemplate(): Promise<string> {
  const vm = await site.rest.post("/vms", vmXml("<os><boot><devices><device>network</device></devices></boot></os>"));
  const profile = await site.rest.find("/vnicprofiles", "ovirtmgmt");
  await site.rest.post(`/vms/${vm.id}/nics`, `<nic><name>nic1</name><vnic_profile id="${profile.id}"/></nic>`);
  const { id } = await site.rest.post("/templates", `<template><name>t</name><vm id="${vm.id}"/></template>`);
  site.sim.settle();
  return id;
}

test("a template moves to another cluster only with a CPU profile of that cluster", async () => {
  const path = `/templates/${await addTemplate()}`;
  const cluster = await site.addCluster("other", site.dataCenter, "<cpu><type>Intel Nehalem Family</type></cpu>");
  const [profile] = await site.rest.list(`/clusters/${cluster}/cpuprofiles`);
  const move = (more: string) => site.outcome("PUT", path, `<template><cluster id="${cluster}"/>${more}</template>`);
  expect(await move("")).toMatch(/^400 .*CPU Profile doesn't match/);
  expect(await move(`<cpu_profile id="${profile.id}"/>`)).toBe("200");
  expect((await site.rest.get(path)).cluster.id).toBe(cluster);
});

test("a pool with running VMs outlasts its DELETE", async () => {
  const { id } = await site.rest.post(
    "/vmpools",
    `<vm_pool><name>p</name><cluster id="${site.cluster}"/><template id="${await addTemplate()}"/><prestarted_vms>1</prestarted_vms></vm_pool>`,
  );
  site.sim.settle();
  await site.rest.delete(`/vmpools/${id}`);
  expect(await site.outcome("DELETE", `/vmpools/${id}`)).toMatch(/^409 .*is being removed/);
  site.sim.settle();
  expect(await site.rest.list("/vmpools")).toEqual([]);
});
