import { many, startTestSimulator, type TestSimulator, type Xml } from "../support/simulator";

export const GIB = 2 ** 30;

/** The default site on a manual clock, with raw REST calls for what most VM tests need. */
export class VmSite {
  sim!: TestSimulator;
  private count = 0;

  /** One simulator for the calling test file. */
  static forFile() {
    const site = new VmSite();
    beforeAll(async () => {
      site.sim = await startTestSimulator({ timeScale: 1 });
      site.engine.clock.manual = true;
    });
    afterAll(() => site.sim.close());
    return site;
  }

  get engine() {
    return this.sim.engine;
  }

  get rest() {
    return this.sim.rest;
  }

  pass(seconds = 120) {
    this.engine.clock.advance(seconds * 1000);
  }

  /** Sends a request that must succeed, and lets the engine finish. */
  async run(method: "post" | "put" | "delete", path: string, xml?: string): Promise<Xml> {
    const reply = await this.rest[method](path, xml!);
    this.pass();
    return reply;
  }

  /** The status and fault text of a request. */
  async refusal(method: string, path: string, xml = method === "POST" ? "<action/>" : "") {
    const { status, body } = await this.rest.request(method, path, xml);
    return `${status} ${body?.fault?.detail ?? body?.detail}`;
  }

  /** A stopped VM from Blank with a bootable disk and a NIC. */
  async addVm(xml = "", template = "<name>Blank</name>") {
    const name = `vm${++this.count}`;
    const { id } = await this.run(
      "post",
      "/vms",
      `<vm><name>${name}</name><cluster><name>Default</name></cluster><template>${template}</template>${xml}</vm>`,
    );
    const path = `/vms/${id}`;
    if (template.includes("Blank")) {
      await this.addDisk(path, "<bootable>true</bootable>");
      const profile = await this.rest.find("/vnicprofiles", "ovirtmgmt");
      await this.rest.post(`${path}/nics`, `<nic><name>nic1</name><vnic_profile id="${profile.id}"/></nic>`);
    }
    const [{ id: diskId }] = await this.rest.list(`${path}/diskattachments`);
    return { id, name, path, diskId };
  }

  async addRunningVm(xml = "") {
    const vm = await this.addVm(xml);
    await this.run("post", `${vm.path}/start`);
    return vm;
  }

  diskXml(xml = "<format>cow</format>", size = GIB) {
    const domain = "<storage_domains><storage_domain><name>data</name></storage_domain></storage_domains>";
    return `<disk><provisioned_size>${size}</provisioned_size>${domain}${xml}</disk>`;
  }

  async addDisk(vmPath: string, xml = ""): Promise<string> {
    const body = `<disk_attachment><interface>virtio</interface>${xml}${this.diskXml()}</disk_attachment>`;
    return (await this.run("post", `${vmPath}/diskattachments`, body)).id;
  }

  async addDomain(name: string): Promise<string> {
    const storage = `<storage><type>nfs</type><address>nas.example.com</address><path>/${name}</path></storage>`;
    const xml = `<storage_domain><name>${name}</name><type>data</type><host><name>host1</name></host>${storage}</storage_domain>`;
    const { id } = await this.run("post", "/storagedomains", xml);
    const dataCenter = await this.rest.find("/datacenters", "Default");
    await this.run("post", `/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${id}"/>`);
    return id;
  }

  async addresses(vmPath: string) {
    const devices = await this.rest.list(`${vmPath}/reporteddevices`);
    return devices.flatMap((device) => many(device.ips?.ip).map((ip) => ip.address));
  }
}
