/** What the infrastructure is told of VMs, templates and disks, and what it may do to them. */
import type { Engine, Part } from "../core";
import { disks, disksOf, unregisteredDisks } from "../inventory/disks/tables";
import { workloads } from "../inventory/infrastructure/tables";
import type { Workloads } from "../inventory/infrastructure/workloads";
import { isPreviewing } from "../inventory/vms/guards";
import type { Machine } from "../inventory/vms/records";
import { templates, vms, vmsOf } from "../inventory/vms/tables";
import { sizeOf } from "../storage/disks/layers";
import { dropDisk } from "../storage/disks/remove";
import { powerOff } from "./power/down";
import { destroyVm } from "./remove";

function uses(engine: Engine, machine: Machine): { name: string; vnicProfileIds: string[]; domainIds: string[] } {
  return {
    name: machine.settings.name,
    vnicProfileIds: machine.nics.flatMap((nic) => nic.vnicProfileId ?? []),
    domainIds: disksOf(engine, machine).flatMap((disk) => disk.domainIds),
  };
}

/** A VM or template goes with the first of its disks. Its disks on other domains stay behind. */
function dropDomain(engine: Engine, domainId: string): void {
  for (const disk of disks(engine).filter(({ domainIds }) => domainIds.includes(domainId))) {
    disk.domainIds = disk.domainIds.filter((id) => id !== domainId);
    if (disk.domainIds.length > 0) continue;
    if (!disk.shareable) for (const vm of vmsOf(engine, disk)) destroyVm(engine, vm, { keepDisks: true });
    unregisteredDisks(engine).put({ ...structuredClone(disk), domainIds: [domainId] });
    dropDisk(engine, disk);
    if (disk.templateId) templates(engine).delete(disk.templateId);
  }
}

function workloadsOf(engine: Engine): Partial<Workloads> {
  return {
    vms: (hostId) =>
      (hostId === undefined ? vms(engine).all() : vms(engine).by("host", hostId)).map((vm) => ({
        ...uses(engine, vm),
        id: vm.id,
        clusterId: vm.clusterId,
        status: vm.status,
        hostId: vm.run?.hostId,
        pinnedHostIds: vm.settings.pinnedHostIds,
        migratable: vm.settings.affinity !== "pinned",
        leaseDomainId: vm.settings.leaseDomainId,
        isoFile: vm.run ? vm.run.isoFile : vm.settings.isoFile,
        deleteProtected: vm.settings.deleteProtected,
        pooled: vm.poolId !== undefined,
        previewing: isPreviewing(vm),
        quotaId: vm.settings.quotaId,
      })),
    templates: () =>
      templates(engine)
        .all()
        .map((template) => ({ ...uses(engine, template), id: template.id, clusterId: template.clusterId })),
    disks: () =>
      disks(engine)
        .all()
        .map((disk) => ({
          id: disk.id,
          name: disk.alias,
          domainIds: disk.domainIds,
          provisionedSize: sizeOf(disk),
          task: disk.task,
          transferring: disk.transferring,
          lunId: disk.lun?.unit.id,
          quotaId: disk.quotaId,
        })),
    dropDomain: (domainId) => dropDomain(engine, domainId),
    dropClusterVms(clusterId) {
      for (const vm of vms(engine).filter((candidate) => candidate.clusterId === clusterId)) destroyVm(engine, vm);
      for (const { id } of templates(engine).filter((template) => template.clusterId === clusterId))
        templates(engine).delete(id);
    },
    moveVm(vmId, hostId) {
      const vm = vms(engine).require(vmId);
      if (vm.run) vm.run.hostId = hostId;
      vms(engine).put(vm);
    },
    powerOff: (vmId) => powerOff(engine, vms(engine).require(vmId)),
  };
}

export const part: Part = {
  install(engine) {
    Object.assign(workloads(engine), workloadsOf(engine));
  },
};
