import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { expandHome } from "../../api/transfer/source";
import { ifPresent, namesIn } from "./files";
import { type Manifest, uuid } from "./manifest";
import { VmFolder } from "./vm-folder";

export interface StoredBackup {
  folder: VmFolder;
  manifest: Manifest;
}

export interface BackupChoice {
  backup?: string;
  /** The name or id of the VM that was backed up. Alone, it chooses that VM's newest backup. */
  vm?: string;
}

/** A folder of backups. It has no index: each backup describes itself, so folders can be copied in and out. */
export class Repository {
  readonly path: string;

  constructor(path: string) {
    if (path.trim() === "") throw new Error("The repository's path is empty.");
    if (/^[a-z][a-z0-9+]+:\/\//i.test(path)) throw new Error(`A repository is a local or mounted folder, not ${path}.`);
    this.path = resolve(expandHome(path));
  }

  async exists(): Promise<boolean> {
    return (await ifPresent(stat(this.path)))?.isDirectory() ?? false;
  }

  folderOf(vmId: string): VmFolder {
    return new VmFolder(this.path, uuid.parse(vmId));
  }

  async folders(): Promise<VmFolder[]> {
    if (!(await this.exists())) throw new Error(`There is no backup repository at ${this.path}.`);
    const names = await namesIn(this.path);
    return names.filter((name) => uuid.safeParse(name).success).map((name) => this.folderOf(name));
  }

  async find(id: string): Promise<StoredBackup | undefined> {
    for (const folder of await this.folders()) {
      if ((await folder.ids()).includes(id)) return { folder, manifest: await folder.read(id) };
    }
    return undefined;
  }

  async choose({ backup, vm }: BackupChoice): Promise<StoredBackup> {
    const hint = `"pulumi-ovirt backup list --repository ${this.path}" shows what there is.`;
    const isOfVm = ({ vm: { id, name } }: Manifest): boolean =>
      vm === undefined || vm === name || vm.toLowerCase() === id;
    if (backup !== undefined) {
      const found = await this.find(backup);
      if (!found) throw new Error(`There is no backup ${backup} in ${this.path}. ${hint}`);
      if (!isOfVm(found.manifest))
        throw new Error(`Backup ${backup} is of VM ${found.manifest.vm.name}, not of ${vm}.`);
      return found;
    }
    const newest: StoredBackup[] = [];
    for (const folder of await this.folders()) {
      const { backups, unreadable } = await folder.list();
      const manifest = backups.findLast(isOfVm);
      if (!manifest) continue;
      const newer = unreadable.find(({ id }) => id.slice(0, 16) >= manifest.id.slice(0, 16));
      if (newer) throw new Error(`The newest backup of VM ${vm} is unreadable: ${newer.problem}. Name an older one.`);
      newest.push({ folder, manifest });
    }
    // Namesakes in one cluster followed each other. In different clusters they may be different machines.
    if (new Set(newest.map(({ manifest }) => manifest.vm.clusterId)).size > 1) {
      const ids = newest.map(({ folder }) => folder.vmId).join(", ");
      throw new Error(`${this.path} has backups of several VMs that match: ${ids}. Give the VM's id or a backup's.`);
    }
    const [found] = newest.sort((a, b) => b.manifest.createdAt.localeCompare(a.manifest.createdAt));
    if (!found) throw new Error(`There is no backup of VM ${vm} in ${this.path}. ${hint}`);
    return found;
  }
}
