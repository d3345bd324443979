import { useSite } from "../simulator/site";

const site = useSite();

const agent = `<agent><address>bmc</address><order>1</order><type>ipmilan</type><username>u</username>
  <password>p</password><options><option><name>lanplus</name><value>1</value></option></options></agent>`;

test("a new host installs, reboots and initializes before it is up", async () => {
  const { id, status } = await site.rest.post("/hosts", site.hostXml("node"));
  const seen = new Set([status]);
  expect(await site.outcome("POST", `/hosts/${id}/deactivate`)).toMatch(/^409 .*Host is not operational/);
  while (site.sim.engine.clock.step(1000)) seen.add(await site.status(`/hosts/${id}`));
  expect([...seen]).toEqual(["installing", "reboot", "initializing", "up"]);
});

test("a host added with activate=false ends in maintenance, with its NICs", async () => {
  const { id } = await site.rest.post("/hosts?activate=false", site.hostXml("node"));
  site.sim.settle();
  expect(await site.status(`/hosts/${id}`)).toBe("maintenance");
  expect(await site.rest.list(`/hosts/${id}/nics`)).toHaveLength(4);
});

test("a failed installation leaves the host and the reason; a second one ends in maintenance", async () => {
  site.sim.site.failInstall("node");
  const id = await site.addHost("node");
  expect(await site.status(`/hosts/${id}`)).toBe("install_failed");
  const [event] = await site.rest.list("/events?search=host.name%3Dnode&max=1");
  expect(event.description).toMatch(/^Host node installation failed/);
  await site.rest.post(`/hosts/${id}/install`, "<action><root_password>secret</root_password></action>");
  site.sim.settle();
  expect(await site.status(`/hosts/${id}`)).toBe("maintenance");
});

test("a wrong root password creates nothing", async () => {
  site.sim.site.requireRootPassword("node.example.com", "other");
  expect(await site.outcome("POST", "/hosts", site.hostXml("node"))).toMatch(/^409 .*SSH authentication failed/);
  expect(await site.rest.find("/hosts", "node")).toBeUndefined();
});

test("maintenance needs another host for the running VMs, and moves them there", async () => {
  const vm = await site.startVm("web");
  expect(await site.outcome("POST", `/hosts/${site.host}/deactivate`)).toMatch(/^409 .*have running VMs/);
  const other = await site.addHost("node");
  await site.deactivate(`/hosts/${site.host}`);
  expect(await site.status(`/hosts/${site.host}`)).toBe("maintenance");
  expect((await site.rest.get(`/vms/${vm}`)).host.id).toBe(other);
});

test("a restart through a fence agent kills the host's VMs", async () => {
  const vm = await site.startVm("web");
  const restart = () =>
    site.outcome("POST", `/hosts/${site.host}/fence`, "<action><fence_type>restart</fence_type></action>");
  expect(await restart()).toMatch(/^409 .*fence is disabled/);
  await site.rest.post(`/hosts/${site.host}/fenceagents`, agent);
  await site.rest.put(
    `/hosts/${site.host}`,
    "<host><power_management><enabled>true</enabled></power_management></host>",
  );
  expect(await restart()).toBe("200");
  site.sim.settle();
  expect([await site.status(`/hosts/${site.host}`), await site.status(`/vms/${vm}`)]).toEqual(["up", "down"]);
});

test("giving a fence agent a port replaces its options", async () => {
  const { id } = await site.rest.post(`/hosts/${site.host}/fenceagents`, agent);
  const updated = await site.rest.put(`/hosts/${site.host}/fenceagents/${id}`, "<agent><port>623</port></agent>");
  expect(updated.options.option).toEqual({ name: "port", value: "623" });
  expect(updated.password).toBeUndefined();
});

test("a cluster with a running host keeps to what that host can do", async () => {
  const put = (xml: string) => site.outcome("PUT", `/clusters/${site.cluster}`, `<cluster>${xml}</cluster>`);
  expect(await put("<version><major>4</major><minor>7</minor></version>")).toMatch(/^400 .*can't be decreased/);
  expect(await put("<cpu><type>AMD EPYC</type></cpu>")).toMatch(/^409 .*are in Maintenance/);
  expect(await put("<cpu><type>Intel Icelake Server Family</type></cpu>")).toMatch(/^409 .*do not support/);
  expect(await put("<cpu><type></type></cpu>")).toMatch(/^409 .*Auto Detect/);
  expect(await put("<cpu><type>Intel Westmere Family</type></cpu>")).toBe("200");
});

test("two data centers of one name are both stored when they are added at once", async () => {
  const add = () => site.rest.post("/datacenters", "<data_center><name>twin</name><local>false</local></data_center>");
  await Promise.all([add(), add()]);
  expect(await site.rest.list("/datacenters?search=name%3Dtwin")).toHaveLength(2);
});
