import type { Disk, DiskAttachment, Vm, VmStatus } from "../../model";
import type { Engine } from "../api/engine";
import { awaitRollBack, runsOnStatelessSnapshot } from "../api/stateless";
import type { Manifest } from "./repository/manifest";

const PASSING: readonly (VmStatus | undefined)[] = [
  "image_locked",
  "wait_for_launch",
  "powering_up",
  "powering_down",
  "reboot_in_progress",
  "migrating",
  "saving_state",
  "restoring_state",
];

export interface SubjectDisk {
  id: string;
  name: string;
  disk: Disk;
  attachment: DiskAttachment;
}

/** A VM as it is about to be backed up. */
export interface Subject {
  id: string;
  name: string;
  vm: Vm;
  /** Its disks go back when it stops, and until then the engine takes no snapshot of it. */
  runsStateless: boolean;
  ovf: string;
  disks: SubjectDisk[];
  omittedDisks: Manifest["omittedDisks"];
}

/** Waits for work on the VM to end, so that the guest is not kept frozen while the engine refuses. */
export async function readSubject(engine: Engine, id: string, excludeDisks: readonly string[]): Promise<Subject> {
  const probe = async (): Promise<SubjectDisk[] | false> => {
    const vm = await engine.find("Vm", `vms/${id}`, { follow: ["disk_attachments.disk"] });
    if (!vm) throw new Error(`There is no VM ${id} to back up.`);
    if (vm.status === "down") await awaitRollBack({ engine, path: `vms/${id}` }, vm);
    const disks = (vm.disk_attachments ?? []).map(({ disk = {}, ...attachment }) => ({
      id: disk.id ?? "",
      name: disk.alias ?? disk.name ?? "",
      disk,
      attachment,
    }));
    return !PASSING.includes(vm.status) && disks.every(({ disk }) => disk.status !== "locked") && disks;
  };
  const all = await engine.waitFor(probe, { doing: "waiting for work on the VM and its disks to end" });
  const vm = await engine.get("Vm", `vms/${id}`, { allContent: true });
  const name = vm.name ?? id;
  const ovf = vm.initialization?.configuration?.data;
  if (!ovf) throw new Error(`The engine gave no OVF for VM ${name}, so it could not be restored.`);

  const runsStateless = await runsOnStatelessSnapshot(engine, vm);
  const subject: Subject = { id, name, vm, runsStateless, ovf, disks: [], omittedDisks: [] };
  for (const disk of all) {
    const excluded = excludeDisks.some((text) => isNamed(disk, text));
    const reason = excluded ? "excluded" : obstacleOf(disk.disk);
    if (!reason) subject.disks.push(disk);
    else subject.omittedDisks.push({ id: disk.id, name: disk.name, reason });
    if (reason && !excluded) engine.warn(`Disk ${disk.name} of VM ${name} is not backed up: it is ${reason}.`);
  }
  return subject;
}

export function isNamed(disk: { id: string; name: string }, nameOrId: string): boolean {
  return nameOrId === disk.name || nameOrId.toLowerCase() === disk.id;
}

/** The engine can take neither a snapshot nor a checkpoint of these. */
function obstacleOf(disk: Disk): string | undefined {
  if (disk.lun_storage) return "a direct LUN";
  if (disk.storage_type && disk.storage_type !== "image") return `on ${disk.storage_type.replaceAll("_", " ")}`;
  return disk.shareable ? "shareable" : undefined;
}
