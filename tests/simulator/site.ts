import { startTestSimulator, type TestSimulator } from "../support/simulator";

export const ISCSI_LUN = (number: number) => `36001405${String(number).padStart(24, "0")}`;
export const FC_LUN = (number: number) => `3600a098${String(number).padStart(24, "0")}`;

export const nfs = (path: string) => `<type>nfs</type><address>nas</address><path>${path}</path>`;

/** The default site on a clock that moves only when told to, with short ways to build on it. */
export class Site {
  sim!: TestSimulator;
  dataCenter!: string;
  cluster!: string;
  host!: string;

  get rest() {
    return this.sim.rest;
  }

  async open() {
    this.sim = await startTestSimulator();
    this.sim.engine.clock.manual = true;
    this.dataCenter = (await this.rest.find("/datacenters", "Default")).id;
    this.cluster = (await this.rest.find("/clusters", "Default")).id;
    this.host = (await this.rest.find("/hosts", "host1")).id;
  }

  /** `409 [text]` for a refusal, and the bare status otherwise. */
  async outcome(method: string, path: string, xml = method === "POST" ? "<action/>" : "") {
    const { status, body } = await this.rest.request(method, path, xml);
    return status < 300 ? `${status}` : `${status} ${(body?.fault ?? body)?.detail}`;
  }

  async status(path: string) {
    return (await this.rest.get(path)).status;
  }

  hostXml(name: string, cluster = this.cluster, password = "secret") {
    return `<host><name>${name}</name><address>${name}.example.com</address>
      <root_password>${password}</root_password><cluster id="${cluster}"/></host>`;
  }

  async addHost(name: string, cluster = this.cluster): Promise<string> {
    const { id } = await this.rest.post("/hosts", this.hostXml(name, cluster));
    this.sim.settle();
    return id;
  }

  async addCluster(name: string, dataCenter = this.dataCenter, more = ""): Promise<string> {
    const xml = `<cluster><name>${name}</name><data_center id="${dataCenter}"/>${more}</cluster>`;
    return (await this.rest.post("/clusters", xml)).id;
  }

  /** A data center with a cluster and a host, and no storage. */
  async addDataCenter(name: string, more = "") {
    const xml = `<data_center><name>${name}</name><local>false</local>${more}</data_center>`;
    const { id } = await this.rest.post("/datacenters", xml);
    const cluster = await this.addCluster(name, id);
    return { id, cluster, host: await this.addHost(name, cluster) };
  }

  domainXml(name: string, storage = nfs(`/${name}`), more = "<type>data</type>") {
    return `<storage_domain><name>${name}</name><host id="${this.host}"/>${more}<storage>${storage}</storage></storage_domain>`;
  }

  async addDomain(...parts: Parameters<Site["domainXml"]>): Promise<string> {
    return (await this.rest.post("/storagedomains", this.domainXml(...parts))).id;
  }

  /** Returns the domain's path in the data center. */
  async attach(domain: string, dataCenter = this.dataCenter) {
    await this.rest.post(`/datacenters/${dataCenter}/storagedomains`, `<storage_domain id="${domain}"/>`);
    return `/datacenters/${dataCenter}/storagedomains/${domain}`;
  }

  async deactivate(path: string) {
    await this.rest.post(`${path}/deactivate`);
    this.sim.settle();
  }

  /** An optional network of the default cluster. */
  async addNetwork(name: string, more = ""): Promise<string> {
    const xml = `<network><name>${name}</name><data_center id="${this.dataCenter}"/>${more}</network>`;
    const { id } = await this.rest.post("/networks", xml);
    await this.rest.post(
      `/clusters/${this.cluster}/networks`,
      `<network id="${id}"><required>false</required></network>`,
    );
    this.sim.settle();
    return id;
  }

  /** A running VM with a disk on the domain `data`. */
  async startVm(name: string): Promise<string> {
    const xml = `<vm><name>${name}</name><cluster id="${this.cluster}"/><template><name>Blank</name></template></vm>`;
    const { id } = await this.rest.post("/vms", xml);
    const domain = await this.rest.find("/storagedomains", "data");
    await this.rest.post(
      `/vms/${id}/diskattachments`,
      `<disk_attachment><interface>virtio</interface><bootable>true</bootable><active>true</active>
        <disk><format>cow</format><provisioned_size>1073741824</provisioned_size>
        <storage_domains><storage_domain id="${domain.id}"/></storage_domains></disk></disk_attachment>`,
    );
    this.sim.settle();
    await this.rest.post(`/vms/${id}/start`);
    this.sim.settle();
    return id;
  }
}

/** A new site for each test. */
export function useSite() {
  const site = new Site();
  beforeEach(() => site.open());
  afterEach(() => site.sim.close());
  return site;
}
