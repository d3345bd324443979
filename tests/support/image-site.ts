import { connect, type OperationOptions } from "../../provider/api";
import type { SimulatorOptions } from "../../simulator";
import { MiB } from "./images";
import { RealStorage } from "./real-storage";
import { startTestSimulator } from "./simulator";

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
  const { rest } = sim;
  const unlocked = (id: string) => rest.waitFor(`/disks/${id}`, (disk) => disk.status === "ok");
  return {
    sim,
    rest,
    warnings,
    engine: (more: OperationOptions = {}) =>
      connection.operation({ onWarning: (text) => warnings.push(text), ...more }),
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
    async openTransfers() {
      return (await rest.list("/imagetransfers")).filter(({ phase }) => !/^finished_(success|failure)$/.test(phase));
    },
    async close() {
      await connection.close();
      await sim.close();
    },
  };
}

/** The same, with the disks' data in real files behind the real image daemon. */
export async function startImageSite(options: SimulatorOptions = {}) {
  const site = await startClientSite(options);
  const storage = await RealStorage.behind(site.sim).catch((error) => site.close().then(() => Promise.reject(error)));
  return { ...site, storage };
}
