import { mkdtempSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { OperationOptions } from "../../provider/api";
import { createBackup } from "../../provider/backup/create";
import type { StoredBackup } from "../../provider/backup/repository/repository";
import { restoreBackup, type RestoreTarget } from "../../provider/backup/restore";
import type { BackupSettings } from "../../provider/backup/settings";
import type { SimulatorOptions } from "../../simulator";
import { frozenRuns } from "../../simulator/backup/freezing";
import { hosts } from "../../simulator/inventory/infrastructure/tables";
import { vms } from "../../simulator/inventory/vms/tables";
import { startImageSite } from "../support/image-site";
import { startSshd } from "../support/sshd";

export type BackupSite = Awaited<ReturnType<typeof startBackupSite>>;

export const NOTHING = { transfers: [], backups: [], snapshots: [], frozen: false, onProxy: [] };

export function imageIn({ folder, manifest }: StoredBackup, diskId: string) {
  return folder.pathOf(manifest.id, `${diskId}.qcow2`);
}

/** A simulator with real storage, whose host is a real sshd on loopback, and with a running proxy VM. */
export async function startBackupSite(options: SimulatorOptions = {}) {
  const site = await startImageSite(options);
  const { sim, rest, storage } = site;
  const sshd = await startSshd(storage.folder);
  sim.engine.onClose(sshd.stop);
  const [host] = hosts(sim.engine).all();
  host.address = "127.0.0.1";
  host.settings.ssh = { port: sshd.port, public_key: sshd.hostKey.publicKey };
  const proxyVm = await site.addVm("proxy", [{}], { running: true });
  const cluster = await rest.find("/clusters", "Default");
  const access = {
    proxy: { vm: "proxy", deviceFolder: storage.deviceFolder },
    ssh: { user: sshd.user, identityFile: sshd.clientKey.file, storageRoot: storage.storageRoot },
  };
  let count = 0;

  const isFrozen = (vmId: string) => {
    const { run } = vms(sim.engine).require(vmId);
    return run !== undefined && frozenRuns(sim.engine).has(run);
  };

  return {
    ...site,
    sshd,
    host,
    access,
    isFrozen,

    /** A VM with noise at the start of each disk, and a repository of its own. */
    async subject(
      shapes: Parameters<typeof site.addVm>[1] = [{}],
      state: Parameters<typeof site.addVm>[2] = { running: true },
    ) {
      const name = `vm${++count}`;
      const vm = await site.addVm(name, shapes, state);
      for (const diskId of vm.diskIds) storage.write(diskId, 0, 2 ** 21, diskId);
      const repository = mkdtempSync(join(storage.folder, "my backups "));
      return {
        ...vm,
        name,
        repository,
        diskId: vm.diskIds[0],
        backUp: (settings: Partial<BackupSettings> = {}, operation?: OperationOptions) =>
          createBackup(site.engine(operation), vm.id, { repository, ...access, ...settings }),
        files: () => readdirSync(join(repository, vm.id)).sort(),
      };
    },

    /** Gives the new VM's id, and the files of its disks by name. */
    async restore(backup: StoredBackup, target: Partial<RestoreTarget> = {}) {
      const place = { name: `restored${++count}`, clusterId: cluster.id, dataCenterId: cluster.data_center.id };
      const id = await restoreBackup(site.engine(), backup, { ...place, ...target });
      const attachments = await rest.list(`/vms/${id}/diskattachments?follow=disk`);
      return {
        id,
        attachments,
        images: Object.fromEntries(attachments.map(({ disk }) => [disk.name, storage.imageOf(disk.id)])),
      };
    },

    /** What is open on the engine, to compare with `NOTHING`. */
    async leftovers(vmId: string) {
      const snapshots = await rest.list(`/vms/${vmId}/snapshots`);
      const attachments = await rest.list(`/vms/${proxyVm.id}/diskattachments`);
      return {
        transfers: await site.openTransfers(),
        backups: (await rest.list(`/vms/${vmId}/backups`)).filter(({ phase }) => !/succeeded|failed/.test(phase)),
        snapshots: snapshots.filter(({ snapshot_type }) => snapshot_type !== "active").map(({ id }) => id),
        frozen: isFrozen(vmId),
        onProxy: attachments.filter(({ id }) => id !== proxyVm.diskIds[0]),
      };
    },
  };
}
