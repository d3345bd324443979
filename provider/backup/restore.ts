import { randomUUID } from "node:crypto";
import { open, readFile, type FileHandle } from "node:fs/promises";
import type { Disk, StorageDomain, Vm } from "../../model";
import type { Engine } from "../api/engine";
import { messageOf } from "../api/transfer/failure";
import { fileBytes } from "../api/transfer/image";
import { Qcow2Image } from "../api/transfer/qcow2-image";
import { measureAsQcow2 } from "../api/transfer/source";
import { CLEAN_UP_MS, uninterrupted } from "../api/transfer/transfer";
import { discardDisk, uploadImage } from "../api/transfer/upload";
import { atLeast } from "../api/versions";
import { inputName } from "../lifecycle";
import type { DiskEntry } from "./repository/manifest";
import type { StoredBackup } from "./repository/repository";
import { imagesOf, Verifier, type StoredImage } from "./repository/verify";
import { chainOf, OVF_FILE } from "./repository/vm-folder";

export interface RestoreTarget {
  name: string;
  clusterId: string;
  dataCenterId: string;
  /** Without it, a disk returns to its old domain, or else goes to the data center's only one. */
  storageDomainId?: string;
}

/**
 * Makes a new VM, powered off, from a backup, and gives its id. The VM, its disks and its NICs get new identities.
 * The VM appears only once all data is there, so none ever boots from half a disk. A failure leaves nothing.
 */
export async function restoreBackup(engine: Engine, backup: StoredBackup, target: RestoreTarget): Promise<string> {
  const { folder, manifest } = backup;
  const disks = [];
  for (const entry of manifest.disks) {
    disks.push({ entry, id: randomUUID(), domain: await dataDomainFor(engine, target, entry.storageDomainId) });
  }
  if (await findVmNamed(engine, target)) throw new Error(`A VM named ${target.name} already exists in the cluster.`);
  const { backups } = await folder.list();
  const problems = await new Verifier(engine).problemsOf(folder, manifest, backups);
  if (problems.length > 0)
    throw new Error(`Backup ${manifest.id} is damaged, and was not restored: ${problems.join("; ")}.`);
  // The engine attaches the OVF's disks to the VM that it names, which would give the original back those it has let go.
  const stored = await readFile(folder.pathOf(manifest.id, OVF_FILE), "utf8");
  const ovf = stored.replaceAll(`ovf:id="${manifest.vm.id}"`, `ovf:id="${randomUUID()}"`);
  for (const { name, reason } of manifest.omittedDisks)
    engine.warn(`VM ${target.name} is restored without disk ${name}, which backup ${manifest.id} lacks (${reason}).`);

  let vmId: string | undefined;
  try {
    for (const { entry, id, domain } of disks) {
      await withChain(imagesOf(folder, chainOf(manifest, backups), entry.id), async (image) => {
        await addDisk(engine, { ...(await layoutOf(engine, entry, image, domain)), id });
        await uploadImage(engine, id, { name: `backup ${manifest.id}`, image });
      });
    }
    vmId = await addVm(uninterrupted(engine), ovf, target);
    for (const { entry, id } of disks) await attach(engine, vmId, id, entry);
    return vmId;
  } catch (error) {
    await undo(engine.detached(CLEAN_UP_MS), vmId, disks).catch((failure: unknown) =>
      engine.warn(`Parts of the failed restore of VM ${target.name} remain: ${messageOf(failure)}`),
    );
    throw error;
  }
}

export async function findVmNamed(
  engine: Engine,
  target: Pick<RestoreTarget, "name" | "clusterId">,
): Promise<Vm | undefined> {
  return (await engine.named("Vm", "vms", target.name)).find((vm) => vm.cluster?.id === target.clusterId);
}

export async function dataDomainFor(
  engine: Engine,
  { dataCenterId, storageDomainId }: Pick<RestoreTarget, "dataCenterId" | "storageDomainId">,
  formerId?: string,
): Promise<StorageDomain> {
  const domains = await engine.list("StorageDomain", `datacenters/${dataCenterId}/storagedomains`);
  const usable = domains.filter(({ type, status, backup }) => type === "data" && status === "active" && !backup);
  const found = storageDomainId
    ? domains.find(({ id }) => id === storageDomainId)
    : (usable.find(({ id }) => id === formerId) ?? (usable.length === 1 ? usable[0] : undefined));
  if (found) return found;
  const names = usable.map(({ name }) => name).join(", ") || "none";
  throw new Error(
    `Set ${inputName("storageDomain")} to a data domain of the cluster's data center. The active ones are: ${names}.`,
  );
}

async function withChain(images: StoredImage[], use: (image: Qcow2Image) => Promise<void>): Promise<void> {
  const files: FileHandle[] = [];
  try {
    let top: Qcow2Image | undefined;
    for (const { path, entry } of images.toReversed()) {
      const file = await open(path, "r");
      files.push(file);
      const image = await Qcow2Image.open(fileBytes(file, path), entry.image.bytes, path);
      image.below = top;
      top = image;
    }
    if (top) await use(top);
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

/** The old disk's format, unless the new domain or an old engine rules it out. */
async function layoutOf(engine: Engine, entry: DiskEntry, image: Qcow2Image, domain: StorageDomain): Promise<Disk> {
  const onBlocks = domain.storage?.type === "iscsi" || domain.storage?.type === "fcp";
  const disk: Disk = {
    alias: entry.name,
    description: entry.description,
    provisioned_size: entry.size,
    wipe_after_delete: entry.wipeAfterDelete,
    storage_domains: [{ id: domain.id }],
  };
  if (!atLeast(await engine.version(), "4.3")) return { ...disk, format: "raw", sparse: entry.sparse && !onBlocks };
  if (entry.format === "raw" && !(entry.sparse && onBlocks)) return { ...disk, format: "raw", sparse: entry.sparse };
  return {
    ...disk,
    format: "cow",
    sparse: entry.sparse || !entry.incrementalBackup,
    backup: entry.incrementalBackup ? "incremental" : undefined,
    initial_size: onBlocks && entry.sparse ? await measureAsQcow2(image) : undefined,
  };
}

async function addDisk(engine: Engine, disk: Disk): Promise<void> {
  const doing = `creating disk ${disk.alias}`;
  const find = (from: Engine): Promise<Disk | undefined> => from.find("Disk", `disks/${disk.id}`);
  const opener = uninterrupted(engine);
  const after = await opener.add("Disk", "disks", disk, { doing, lookUp: () => find(opener) });
  await engine.waitFor(async () => (await find(engine))?.status !== "locked", { doing, after });
}

async function addVm(engine: Engine, ovf: string, target: RestoreTarget): Promise<string> {
  const doing = `creating VM ${target.name} from its backup`;
  const vm: Vm = {
    name: target.name,
    cluster: { id: target.clusterId },
    initialization: { configuration: { type: "ovf", data: ovf }, regenerate_ids: true },
  };
  const { body } = await engine.add("Vm", "vms", vm, { doing, lookUp: () => findVmNamed(engine, target) });
  if (!body.id) throw new Error(`The engine gave no id while ${doing}.`);
  return body.id;
}

async function attach(engine: Engine, vmId: string, diskId: string, entry: DiskEntry): Promise<void> {
  const path = `vms/${vmId}/diskattachments`;
  const { interface: bus, bootable, active, readOnly, passDiscard } = entry;
  await engine.add(
    "DiskAttachment",
    path,
    {
      disk: { id: diskId },
      interface: bus,
      bootable,
      active,
      read_only: readOnly,
      pass_discard: passDiscard || undefined,
    },
    { doing: `attaching disk ${entry.name}`, lookUp: () => engine.find("DiskAttachment", `${path}/${diskId}`) },
  );
}

async function undo(engine: Engine, vmId: string | undefined, disks: { id: string }[]): Promise<void> {
  if (vmId) {
    const doing = "removing the partly restored VM";
    await engine.update("Vm", `vms/${vmId}`, { delete_protected: false }, { doing });
    await engine.remove(`vms/${vmId}`, { doing });
  }
  for (const { id } of disks) await discardDisk(engine, id);
}
