import type { Rest } from "../../support/simulator";
import { CHAIN_DISKS, CHAIN_VM, DISK_SIZE, WRITES } from "../contents";
import { transfer } from "../transfers";

/** Makes the chain's VM, and calls `backUp` after each round of writes. */
export async function writeChain(site: { rest: Rest; caCertificate: string }, backUp: () => Promise<unknown>) {
  const { rest } = site;
  const vm = await rest.post("/vms", blankVm(CHAIN_VM));
  await rest.waitFor(`/vms/${vm.id}`, ({ status }) => status === "down");
  const ids: Record<string, string> = {};
  for (const [name, format] of Object.entries(CHAIN_DISKS)) {
    const { id } = await rest.post(
      `/vms/${vm.id}/diskattachments`,
      `<disk_attachment><interface>virtio</interface><active>true</active><disk>
        <name>${name}</name><format>${format}</format><provisioned_size>${DISK_SIZE}</provisioned_size>
        <backup>${format === "cow" ? "incremental" : "none"}</backup>
        <storage_domains><storage_domain><name>data</name></storage_domain></storage_domains>
      </disk></disk_attachment>`,
    );
    ids[name] = (await rest.waitFor(`/disks/${id}`, ({ status }) => status === "ok")).id;
  }
  for (const writes of WRITES) {
    for (const { disk, offset, bytes } of writes) {
      const range = { "content-range": `bytes ${offset}-${offset + bytes.length - 1}/*` };
      await transfer(site, ids[disk]!, "upload", (send) => send("PUT", range, bytes));
    }
    await backUp();
  }
}

export const blankVm = (name: string) =>
  `<vm><name>${name}</name><cluster><name>Default</name></cluster><template><name>Blank</name></template></vm>`;
