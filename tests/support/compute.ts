/** Raw REST fixtures for the tests of disks, templates and the other resources around VMs. */
import type { SimulatorOptions } from "../../simulator";
import { Driver } from "./driver";
import { fixturesOn } from "./image-site";
import { type Rest, startTestSimulator } from "./simulator";

export function computeFixtures(rest: Rest) {
  const fixtures = fixturesOn(rest);
  const dataCenter = async () => `/datacenters/${(await rest.find("/datacenters", "Default")).id}`;
  const freeLuns = async () => {
    const storage = await rest.list(`/hosts/${(await rest.find("/hosts", "host1")).id}/storage`);
    return storage
      .filter((it) => it.type === "fcp" && it.logical_units.logical_unit.status === "free")
      .map(({ id }) => id as string);
  };
  return {
    ...fixtures,
    dataCenter,
    freeLuns,
    /** An active Fibre Channel domain. */
    async addBlockDomain(name: string) {
      const [lun] = await freeLuns();
      const storage = `<storage><type>fcp</type><logical_units><logical_unit id="${lun}"/></logical_units></storage>`;
      const { id } = await rest.post(
        "/storagedomains",
        `<storage_domain><name>${name}</name><type>data</type><host><name>host1</name></host>${storage}</storage_domain>`,
      );
      await rest.post(`${await dataCenter()}/storagedomains`, `<storage_domain id="${id}"/>`);
      await rest.waitFor(`${await dataCenter()}/storagedomains/${id}`, ({ status }) => status === "active");
      return { id: id as string, lun: lun! };
    },
    async addCluster(name: string): Promise<string> {
      const settings = `<data_center><name>Default</name></data_center><cpu><type>Intel Nehalem Family</type></cpu>`;
      return (await rest.post("/clusters", `<cluster><name>${name}</name>${settings}</cluster>`)).id;
    },
    async addSnapshot(vmId: string, description: string): Promise<string> {
      const path = `/vms/${vmId}/snapshots`;
      const { id } = await rest.post(path, `<snapshot><description>${description}</description></snapshot>`);
      return (await rest.waitFor(`${path}/${id}`, (it) => it.snapshot_status === "ok")).id;
    },
    async addTemplate(name: string): Promise<string> {
      const vm = await fixtures.addVm(`${name}-source`);
      const { id } = await rest.post("/templates", `<template><name>${name}</name><vm id="${vm.id}"/></template>`);
      return (await rest.waitFor(`/templates/${id}`, ({ status }) => status === "ok")).id;
    },
    attach: (vmId: string, diskId: string) =>
      rest.post(
        `/vms/${vmId}/diskattachments`,
        `<disk_attachment><interface>virtio</interface><active>true</active><disk id="${diskId}"/></disk_attachment>`,
      ),
    ids: async (path: string) => (await rest.list(path)).map(({ id }) => id as string).sort(),
    names: async (path: string) => (await rest.list(path)).map(({ name }) => name as string).sort(),
  };
}

/** Gives each test of a file a function that starts a site, and closes the site after the test. */
export function computeSites() {
  const open: { close(): Promise<void> }[] = [];
  afterEach(() => Promise.all(open.splice(0).map((it) => it.close())));
  return async (options: SimulatorOptions = {}) => {
    const sim = await startTestSimulator(options);
    open.push(sim);
    return { sim, rest: sim.rest, stack: new Driver(sim.env), ...computeFixtures(sim.rest) };
  };
}
