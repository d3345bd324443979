/** A simulator with a stack, and the raw REST calls that the tests of `Vm` share. */
import type { SimulatorOptions } from "../../simulator";
import { bootsOf } from "../../simulator/vm/guest";
import { Driver, type Json, type Managed } from "./driver";
import { startTestSimulator, type Rest, type TestSimulator, type Xml } from "./simulator";

export const GIB = 2 ** 30;
export const MIB = 2 ** 20;

/** A `cdrom` that passes the preview, and fails an update half way. */
export const ABSENT_ISO = "0badc0de-0000-4000-8000-000000000000";

export const bootDisk = { root: { size: "1 GiB", storageDomain: "data", bootable: true } };
export const stoppedVm = { cluster: "Default", disks: bootDisk, nics: { nic1: { vnicProfile: "ovirtmgmt" } } };
export const runningVm = { ...stoppedVm, state: "running" };

export class VmSite {
  readonly rest: Rest;
  readonly stack: Driver;

  constructor(readonly simulator: TestSimulator) {
    this.rest = simulator.rest;
    this.stack = new Driver(simulator.env);
  }

  /** Sends a request that must succeed, and lets the engine finish. */
  async run(method: "post" | "put" | "delete", path: string, xml?: string): Promise<Xml> {
    const reply = await this.rest[method](path, xml!);
    this.simulator.settle();
    // A real engine answers a stop, and ends its job, before the host reports the VM as down.
    if (this.simulator.isReal && path.endsWith("/stop"))
      await this.rest.waitFor(path.replace(/\/stop$/, ""), ({ status }) => status === "down");
    return reply;
  }

  create(name: string, inputs: Json) {
    return this.stack.create("Vm", name, { name, ...inputs });
  }

  read({ id }: Pick<Managed, "id">, query = "") {
    return this.rest.get(`/vms/${id}${query}`);
  }

  /** The attachments with their disks, by the disk's name. */
  async disks({ id }: Pick<Managed, "id">): Promise<Record<string, Xml>> {
    const attachments = await this.rest.list(`/vms/${id}/diskattachments?follow=disk`);
    return Object.fromEntries(attachments.map((attachment) => [attachment.disk.alias, attachment]));
  }

  /** What the guest was given at each boot. */
  boots({ id }: Pick<Managed, "id">) {
    return bootsOf(this.simulator.engine, id);
  }

  /** The writes that arrive while `work` runs, as `PUT /vms/…`. */
  async writesOf(work: () => Promise<unknown>) {
    return (await this.requestsOf(work)).filter((line) => !line.startsWith("GET"));
  }

  async requestsOf(work: () => Promise<unknown>) {
    const from = this.simulator.requests.length;
    await work();
    const sent = this.simulator.requests.slice(from).filter(({ path }) => /\/api\/\w/.test(path));
    return sent.map(({ method, path }) => `${method} ${path.replace("/ovirt-engine/api", "")}`);
  }

  /** What the provider showed while `work` ran, without status lines. */
  async logsOf(work: () => Promise<unknown>) {
    const from = this.stack.logs.length;
    await work();
    return this.stack.logs.slice(from).join("\n");
  }

  async addDomain(name: string, type = "data"): Promise<string> {
    const storage = `<storage><type>nfs</type><address>nas.example.com</address><path>/${name}</path></storage>`;
    const xml = `<storage_domain><name>${name}</name><type>${type}</type><host><name>host1</name></host>${storage}</storage_domain>`;
    const { id } = await this.run("post", "/storagedomains", xml);
    const dataCenter = await this.rest.find("/datacenters", "Default");
    await this.run("post", `/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${id}"/>`);
    return id;
  }

  async addDisk(name: string, xml = "<format>cow</format>", size = GIB): Promise<string> {
    const domain = "<storage_domains><storage_domain><name>data</name></storage_domain></storage_domains>";
    const disk = `<disk><alias>${name}</alias><provisioned_size>${size}</provisioned_size>${domain}${xml}</disk>`;
    return (await this.run("post", "/disks", disk)).id;
  }

  async attach({ id }: Pick<Managed, "id">, diskId: string, xml = "") {
    const attachment = `<interface>virtio</interface><active>true</active>${xml}<disk id="${diskId}"/>`;
    await this.run("post", `/vms/${id}/diskattachments`, `<disk_attachment>${attachment}</disk_attachment>`);
  }

  async addSnapshot({ id }: Pick<Managed, "id">, description: string): Promise<string> {
    const xml = `<snapshot><description>${description}</description><persist_memorystate>false</persist_memorystate></snapshot>`;
    return (await this.run("post", `/vms/${id}/snapshots`, xml)).id;
  }

  /** A template with a bootable disk of 10 GiB named `root` and a NIC. Its source is the VM `NAME-source`. */
  async addTemplate(name: string, { disk = "<format>cow</format>", xml = "" } = {}) {
    const vm = `<vm><name>${name}-source</name><cluster><name>Default</name></cluster><template><name>Blank</name></template></vm>`;
    const source = await this.run("post", "/vms", vm);
    await this.attach(source, await this.addDisk("root", disk, 10 * GIB), "<bootable>true</bootable>");
    const profile = await this.rest.find("/vnicprofiles", "ovirtmgmt");
    await this.rest.post(`/vms/${source.id}/nics`, `<nic><name>nic1</name><vnic_profile id="${profile.id}"/></nic>`);
    const template = await this.run(
      "post",
      "/templates",
      `<template><name>${name}</name><vm id="${source.id}"/>${xml}</template>`,
    );
    return { id: template.id as string, sourceId: source.id as string };
  }
}

/** A test with a site of its own. */
export function siteTest(title: string, body: (site: VmSite) => Promise<void>, options: SimulatorOptions = {}) {
  test(
    title,
    async () => {
      const simulator = await startTestSimulator(options);
      try {
        await body(new VmSite(simulator));
      } finally {
        await simulator.close();
      }
    },
    600_000,
  );
}
