import { expectSettled } from "../support/driver";
import { Program } from "../support/program";
import type { Rest } from "../support/simulator";
import { bareSite, hostInputs, infrastructureTest, inventory, iscsiLun, nfs, TARGET } from "../support/site";

const iscsi = { address: "192.0.2.20", target: TARGET, luns: [iscsiLun(1)] };
const domainsIn = async (rest: Rest, name: string) =>
  rest.list(`/datacenters/${(await rest.find("/datacenters", name)).id}/storagedomains`);

async function addDisk(rest: Rest, alias: string, domain: string) {
  const { id } = await rest.post(
    "/disks",
    `<disk><alias>${alias}</alias><format>cow</format><provisioned_size>1073741824</provisioned_size>
      <storage_domains><storage_domain id="${domain}"/></storage_domains></disk>`,
  );
  await rest.waitFor(`/disks/${id}`, ({ status }) => status === "ok");
  return id;
}

function declareSite(program: Program, dataCenterInputs = {}) {
  const dataCenter = program.declare("DataCenter", "lab", { name: "lab", ...dataCenterInputs });
  const cluster = program.declare("Cluster", "lab", { name: "lab", dataCenter: dataCenter.id });
  const host = program.declare("Host", "node1", hostInputs("node1", cluster.id));
  const domain = (name: string, more = {}) =>
    program.declare("StorageDomain", name, { name, dataCenter: dataCenter.id, host: host.id, nfs: nfs(name), ...more });
  return { dataCenter, cluster, host, domain };
}

infrastructureTest(
  "three domains for a new data center yield one master, and none is formatted unasked",
  async ({ simulator, rest, stack }) => {
    const asFound = await inventory(rest);
    const program = new Program(stack);
    const { domain } = declareSite(program);
    domain("one");
    domain("two");
    domain("three", { formatOnDelete: true });
    await program.up();
    const domains = await domainsIn(rest, "lab");
    expect(domains.map(({ master, status }) => `${master} ${status}`).sort()).toEqual([
      "false active",
      "false active",
      "true active",
    ]);
    await program.destroy();
    expect(await inventory(rest)).toEqual(asFound);
    const { site } = simulator;
    expect(["one", "two", "three"].map((name) => site.holdsDomain(`/exports/${name}`))).toEqual([true, true, false]);
  },
  { fresh: true, operationMs: { attachDomain: 500 } },
);

infrastructureTest("domains that cannot be the master wait for one, and a site in maintenance can go", async (site) => {
  const asFound = await inventory(site.rest);
  const program = new Program(site.stack);
  const { domain, host } = declareSite(program);
  const wanting = { resting: { state: "maintenance" }, vault: { backup: true }, iso: { type: "iso" } };
  for (const [name, inputs] of Object.entries(wanting)) domain(name, inputs);
  // The only possible master is held back by a chain of others.
  const tags = program.declare("Tag", "inner", {
    parent: program.declare("Tag", "outer", { description: host.id }).id,
  });
  domain("main", { comment: tags.id });
  await program.up();
  expect((await domainsIn(site.rest, "lab")).find(({ master }) => master === "true").name).toBe("main");

  for (const [name, inputs] of Object.entries(wanting)) domain(name, { ...inputs, state: "maintenance" });
  domain("main", { comment: tags.id, state: "maintenance" });
  await program.up();
  expect(new Set((await domainsIn(site.rest, "lab")).map(({ status }) => status))).toEqual(new Set(["maintenance"]));
  expect(await program.changes()).toEqual({});
  await program.destroy({ eagerly: true });
  expect(await inventory(site.rest)).toEqual(asFound);
});

infrastructureTest("a master that must go before its ISO domain detaches that, and says so", async (site) => {
  const { rest, stack, simulator } = site;
  const { domainInputs } = await bareSite(stack, "lab");
  const data = await stack.create("StorageDomain", "data", domainInputs("lab-data"));
  const iso = await stack.create("StorageDomain", "iso", domainInputs("iso", { type: "iso" }));
  await data.destroy();
  expect((await rest.get(`/storagedomains/${iso.id}`)).status).toBe("unattached");
  expect(stack.logs.join()).toMatch(/Detached the iso domain iso/);
  await iso.destroy();
  expect(simulator.site.holdsDomain("/exports/iso")).toBe(true);
});

infrastructureTest("an ISO domain alone says what it needs, and a later run finishes it", async ({ stack }) => {
  const { domainInputs } = await bareSite(stack, "lab");
  const [iso, inputs] = [stack.resource("StorageDomain"), domainInputs("iso", { type: "iso" })];
  await expect(iso.up(inputs)).rejects.toThrow(/data center lab has no data domain/);
  await stack.create("StorageDomain", "data", domainInputs("lab-data"));
  expect((await iso.up(inputs)).op).toBe("update");
  expect(iso.outputs.status).toBe("active");
});

infrastructureTest("someone else's VM, template and disk stop a destroy, by name", async (site) => {
  const { rest, stack, simulator } = site;
  const { dataCenter, cluster, host, domainInputs } = await bareSite(stack, "lab");
  const data = await stack.create("StorageDomain", "data", domainInputs("lab-data", { formatOnDelete: true }));
  const disks = { root: { size: "1 GiB", storageDomain: data.id } };
  const vm = await stack.create("Vm", "theirs", { name: "payroll", cluster: cluster.id, disks });
  await rest.post("/templates", `<template><name>golden</name><vm id="${vm.id}"/></template>`);
  simulator.settle();
  await addDisk(rest, "ledger", data.id);
  const before = await inventory(rest);
  await Promise.all([
    expect(data.destroy()).rejects.toThrow(/VM payroll, template golden, .*disk ledger/),
    expect(dataCenter.destroy()).rejects.toThrow(/VM payroll, template golden, .*disk ledger/),
    expect(cluster.destroy()).rejects.toThrow(/VM payroll, template golden, host lab1/),
    expect(host.destroy()).rejects.toThrow(/last working host for storage domain lab-data/),
    expect(data.preview(domainInputs("lab-data", { dataCenter: "Default" }))).rejects.toThrow(/dataCenter: .*ledger/),
  ]);
  expect(await inventory(rest)).toEqual(before);
  expect(await domainsIn(rest, "lab")).toMatchObject([{ status: "active" }]);
});

infrastructureTest("a data center keeps someone else's network and quota", async ({ rest, stack }) => {
  const dataCenter = await stack.create("DataCenter", "lab", { name: "lab" });
  const { id } = dataCenter;
  await rest.post(`/datacenters/${id}/networks`, "<network><name>theirs</name></network>");
  await rest.post(`/datacenters/${id}/quotas`, "<quota><name>sales</name></quota>");

  await expect(dataCenter.destroy()).rejects.toThrow(/holds network theirs, quota sales\./);
});

for (const [backing, storage, place] of [
  ["nfs", nfs("old"), "/exports/old"],
  ["iscsi", { ...iscsi, username: "ovirt", password: "chap" }, iscsiLun(1)],
] as const) {
  infrastructureTest(`a domain on ${backing} is adopted only when asked`, async ({ simulator, rest, stack }) => {
    const inputs = { name: "old", dataCenter: "Default", [backing]: storage };
    const domain = await stack.create("StorageDomain", "old", inputs);
    const { id } = domain;
    await expect(stack.resource("StorageDomain").preview({ ...inputs, name: "twin" })).rejects.toThrow(
      /belongs to the engine's domain "old"/,
    );
    await domain.destroy();
    const asFound = await inventory(rest);
    await expect(domain.up(inputs)).rejects.toThrow(/adopt: true/);
    expect(domain.state).toBeUndefined();
    expect(await inventory(rest)).toEqual(asFound);

    const adopting = { ...inputs, name: "again", adopt: true };
    await domain.up(adopting);
    expect(domain.outputs).toMatchObject({ name: "again", status: "active" });
    expect([domain.id, simulator.site.wasFormatted(place)]).toEqual([id, false]);
    await expectSettled(domain, adopting);
  });
}

infrastructureTest("a domain whose host reports another portal says what to declare, and takes that", async (site) => {
  site.simulator.site.reportPortalAs("san.example.com", { address: "192.0.2.21", port: 3261 });
  const declaring = (portal: object) => ({ name: "san", dataCenter: "Default", iscsi: { ...iscsi, ...portal } });
  const domain = site.stack.resource("StorageDomain");
  const wayOn = /another portal.*Set iscsi.address to "192.0.2.21", iscsi.port to 3261/;
  await expect(domain.up(declaring({ address: "san.example.com" }))).rejects.toThrow(wayOn);
  await expect(domain.up(declaring({ address: "san.example.com" }))).rejects.toThrow(wayOn);
  await expect(domain.preview(declaring({ address: "192.0.2.22" }))).rejects.toThrow(/cannot be changed/);

  const [{ id }, reported] = [domain, declaring({ address: "192.0.2.21", port: 3261 })];
  await domain.preview(reported);
  expect(await domain.up(reported)).toMatchObject({ op: "update", outputs: { status: "active" } });
  expect(domain.id).toBe(id);
  await expectSettled(domain, reported);
});

infrastructureTest("LUNs are overwritten only when asked", async ({ simulator, stack }) => {
  const inputs = { name: "old", dataCenter: "Default", iscsi };
  await (await stack.create("StorageDomain", "old", inputs)).destroy();
  await stack.create("StorageDomain", "new", { ...inputs, overwriteLuns: true });
  expect(simulator.site.wasFormatted(iscsiLun(1))).toBe(true);
});

infrastructureTest("an adopted domain is not formatted over its unregistered disks", async (site) => {
  const { simulator, rest, stack } = site;
  const inputs = { name: "old", dataCenter: "Default", nfs: nfs("old") };
  const domain = await stack.create("StorageDomain", "old", inputs);
  await addDisk(rest, "ledger", domain.id);
  const place = `/datacenters/${domain.outputs.dataCenter}/storagedomains/${domain.id}`;
  await rest.post(`${place}/deactivate`);
  simulator.settle();
  await rest.delete(place);
  await rest.delete(`/storagedomains/${domain.id}?host=host1`);
  const adopted = await stack.create("StorageDomain", "again", { ...inputs, adopt: true, formatOnDelete: true });
  await expect(adopted.destroy()).rejects.toThrow(/unregistered disk ledger/);
  expect(simulator.site.holdsDomain("/exports/old")).toBe(true);
});

infrastructureTest("a local domain is formatted only when asked", async ({ simulator, rest, stack }) => {
  const asFound = await inventory(rest);
  const program = new Program(stack);
  const { domain } = declareSite(program, { local: true });
  domain("kept", { nfs: undefined, local: { path: "/kept" } });
  domain("erased", { nfs: undefined, local: { path: "/erased" }, formatOnDelete: true });
  await program.up();
  await program.destroy();
  expect([simulator.site.wasFormatted("/kept"), simulator.site.wasFormatted("/erased")]).toEqual([false, true]);
  expect(await inventory(rest)).toEqual(asFound);
});

infrastructureTest("a failed activation or deactivation is noticed", async ({ simulator, stack }) => {
  const inputs = { name: "more", dataCenter: "Default", nfs: nfs("more") };
  const domain = stack.resource("StorageDomain");
  simulator.engine.hostFailures.arm("activateDomain", { times: 2 });
  await expect(domain.up(inputs)).rejects.toThrow(/After activating storage domain more, it is inactive/);
  await domain.up(inputs);
  simulator.engine.hostFailures.arm("deactivateDomain");
  await expect(domain.destroy()).rejects.toThrow(/Failed to deactivate Storage Domain more/);
  await domain.destroy();
  simulator.site.setMountable("/exports/wrong", false);
  await expect(domain.up({ ...inputs, nfs: nfs("wrong") })).rejects.toThrow(/Problem while trying to mount/);
});

for (const eagerly of [true, false]) {
  infrastructureTest(`diskless VMs go beside domains and hosts, ${eagerly ? "eagerly" : "in waves"}`, async (site) => {
    const asFound = await inventory(site.rest);
    const program = new Program(site.stack, 7);
    const { cluster, domain } = declareSite(program);
    program.declare("Host", "node2", hostInputs("node2", cluster.id));
    domain("one");
    domain("two");
    await program.up();
    for (const name of ["a", "b", "c"]) {
      const nics = { nic1: { vnicProfile: "ovirtmgmt" } };

      program.declare("Vm", name, { name, cluster: cluster.id, nics, bootOrder: ["network"], state: "running" });
    }
    await program.up();
    await program.destroy({ eagerly });
    expect(await inventory(site.rest)).toEqual(asFound);
  });
}

for (const engineVersion of ["3.1", "3.6", "4.1", "4.2"]) {
  infrastructureTest(
    `a site with three domains comes and goes on ${engineVersion}`,
    async ({ simulator, rest, stack }) => {
      const asFound = await inventory(rest);
      const program = new Program(stack);
      const { domain } = declareSite(program);
      domain("one");
      domain("two");
      domain("iso", { type: "iso" });
      await program.up();
      expect(await program.changes()).toEqual({});
      await program.destroy();
      expect(await inventory(rest)).toEqual(asFound);
      expect(["one", "two"].filter((name) => simulator.site.wasFormatted(`/exports/${name}`))).toEqual([]);
      expect(/keeps its last domain/.test(stack.logs.join())).toBe(engineVersion !== "4.2");
    },
    { engineVersion, fresh: true },
  );
}

infrastructureTest("a site survives the loss of every first reply to a write", async ({ simulator, rest, stack }) => {
  const asFound = await inventory(rest);
  const program = new Program(stack);
  const { dataCenter, cluster, domain } = declareSite(program);
  const clusters = [{ cluster: cluster.id }];
  const app = program.declare("Network", "app", { name: "app", dataCenter: dataCenter.id, label: "a", clusters });
  const fenceAgents = [{ address: "bmc", type: "ipmilan", username: "admin", password: "bmc" }];
  const networks = [{ network: app.id, nic: "bond0" }];
  const bonds = { bond0: { nics: ["eth1", "eth2"] } };
  program.declare("Host", "node1", hostInputs("node1", cluster.id, { bonds, networks, fenceAgents }));
  domain("one");
  const loseFirst = (method: string, ...ends: string[]) => {
    for (const end of ends) simulator.faults.inject({ kind: "cut-after", method, path: new RegExp(`${end}$`) });
  };
  const collections = ["datacenters", "clusters", "networks", "hosts", "storagedomains"];
  loseFirst("POST", ...collections.map((name) => `^/${name}`), "clusters/.*/networks", "datacenters/.*/storagedomains");
  loseFirst("POST", "networklabels", "fenceagents", "setupnetworks", "/activate");
  loseFirst("POST", "^/storagedomains", "hosts/.*/deactivate", "storagedomains/.*/deactivate");
  loseFirst("DELETE", ...collections.map((name) => `^/${name}/[^/]+`), "datacenters/.*/storagedomains/.*");
  await program.up();
  expect(await program.changes()).toEqual({});
  await program.destroy();
  expect(await inventory(rest)).toEqual(asFound);
  expect(simulator.requests.filter(({ fault }) => fault)).toHaveLength(20);
});
