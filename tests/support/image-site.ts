import { connect, type OperationOptions } from "../../provider/api";
import type { SimulatorOptions } from "../../simulator";
import { MiB } from "./images";
import { RealStorage } from "./real-storage";
import { type Rest, startTestSimulator } from "./simulator";

export type ImageSite = Awaited<ReturnType<typeof startImageSite>>;

export interface DiskShape {
  name?: string;
  size?: number;
  format?: "cow" | "raw";
  sparse?: boolean;
  /** More of the disk's XML. */
  more?: string;
}

export function diskXml({ name = "root", size = 16 * MiB, format = "cow", sparse = true, more = "" }: DiskShape) {
  const shape = `<format>${format}</format><sparse>${sparse}</sparse><provisioned_size>${size}</provisioned_size>`;
  return `<disk><name>${name}</name>${shape}${more}<storage_domains><storage_domain><name>data</name></storage_domain></storage_domains></disk>`;
}

/** A simulator with a client of the provider's, and raw calls for what the tests of images keep needing. */
export async function startClientSite(options: SimulatorOptions = {}) {
  const sim = await startTestSimulator(options);
  const connection = connect({}, sim.env);
  const warnings: string[] = [];
  return {
    sim,
    rest: sim.rest,
    warnings,
    engine: (more: OperationOptions = {}) =>
      connection.operation({ onWarning: (text) => warnings.push(text), ...more }),
    ...fixturesOn(sim.rest),
    async close() {
      await connection.close();
      await sim.close();
    },
  };
}

export function fixturesOn(rest: Rest) {
  const unlocked = (id: string) => rest.waitFor(`/disks/${id}`, (disk) => disk.status === "ok");
  return {
    async addDisk(shape: DiskShape = {}): Promise<string> {
      return (await unlocked((await rest.post("/disks", diskXml(shape))).id)).id;
    },
    async addVm(name: string, shapes: DiskShape[] = [{}], { running = false, template = "Blank" } = {}) {
      const vm = `<vm><name>${name}</name><cluster><name>Default</name></cluster><template><name>${template}</name></template></vm>`;
      const { id } = await rest.post("/vms", vm);
      await rest.waitFor(`/vms/${id}`, ({ status }) => status === "down");
      for (const [index, shape] of shapes.entries()) {
        const flags = `<interface>virtio_scsi</interface><active>true</active><bootable>${index === 0}</bootable>`;
        await unlocked(
          (
            await rest.post(
              `/vms/${id}/diskattachments`,
              `<disk_attachment>${flags}${diskXml(shape)}</disk_attachment>`,
            )
          ).id,
        );
      }
      if (running) {
        await rest.post(`/vms/${id}/start`);
        await rest.waitFor(`/vms/${id}`, ({ status }) => status === "up");
      }
      return {
        id: id as string,
        diskIds: (await rest.list(`/vms/${id}/diskattachments`)).map(({ id }) => id as string),
      };
    },
    /** An active NFS domain. */
    async addDomain(name: string, type: "data" | "export"): Promise<string> {
      const storage = `<storage><type>nfs</type><address>storage.example.com</address><path>/exports/${name}</path></storage>`;
      const { id } = await rest.post(
        "/storagedomains",
        `<storage_domain><name>${name}</name><type>${type}</type><host><name>host1</name></host>${storage}</storage_domain>`,
      );
      const attached = `/datacenters/${(await rest.find("/datacenters", "Default")).id}/storagedomains`;
      await rest.post(attached, `<storage_domain id="${id}"/>`);
      return (await rest.waitFor(`${attached}/${id}`, ({ status }) => status === "active")).id;
    },
    /** A host that is up. */
    async addHost(name: string, cluster = "Default"): Promise<string> {
      const login = `<address>${name}.example.com</address><root_password>unused</root_password>`;
      const { id } = await rest.post(
        "/hosts",
        `<host><name>${name}</name>${login}<cluster><name>${cluster}</name></cluster></host>`,
      );
      return (await rest.waitFor(`/hosts/${id}`, ({ status }) => status === "up")).id;
    },
    async openTransfers() {
      return (await rest.list("/imagetransfers")).filter(({ phase }) => !/^finished_(success|failure)$/.test(phase));
    },
  };
}

/** A client site with the disks' data in real files behind the real image daemon. */
export async function startImageSite(options: SimulatorOptions = {}) {
  const site = await startClientSite(options);
  const storage = await RealStorage.behind(site.sim).catch((error) => site.close().then(() => Promise.reject(error)));
  return { ...site, storage };
}
